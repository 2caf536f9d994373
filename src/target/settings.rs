//! The tables that need no more than their types to be right.

use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;
use std::time::Duration;

use jiff::{Span, SpanRelativeTo};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Environment {
    /// Nothing is created, changed or deleted.
    #[default]
    Production,
    Test,
}

impl Environment {
    /// Why a case that writes is not run in production.
    pub const HELD_BACK: &str =
        "it could change the registry, so it needs `environment = \"test\"` and no --read-only";
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub sessions: NonZeroU16,
    pub commands_per_second: Option<NonZeroU32>,
    pub names_per_check: NonZeroU16,
    pub command_bytes: NonZeroU32,
    #[serde(deserialize_with = "duration")]
    pub connect_timeout: Duration,
    #[serde(deserialize_with = "duration")]
    pub response_timeout: Duration,
    #[serde(deserialize_with = "duration")]
    pub poll_timeout: Duration,
    #[serde(deserialize_with = "duration")]
    pub clock_skew: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            sessions: const { NonZeroU16::new(4).unwrap() },
            commands_per_second: None,
            names_per_check: const { NonZeroU16::new(5).unwrap() },
            command_bytes: const { NonZeroU32::new(64 * 1024).unwrap() },
            connect_timeout: Duration::from_secs(5),
            response_timeout: Duration::from_secs(30),
            poll_timeout: Duration::from_secs(30),
            clock_skew: Duration::from_secs(5 * 60),
        }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Objects {
    pub contacts: Vec<ContactRole>,
    pub hosts: HostModel,
    #[serde(deserialize_with = "up_to_two")]
    pub name_servers: u8,
    pub external_domain: String,
}

impl Default for Objects {
    fn default() -> Self {
        Self {
            contacts: vec![
                ContactRole::Registrant,
                ContactRole::Admin,
                ContactRole::Tech,
            ],
            hosts: HostModel::Objects,
            name_servers: 0,
            external_domain: "example.net".into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ContactRole {
    Registrant,
    Admin,
    Tech,
    Billing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum HostModel {
    Objects,
    Attributes,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClearinghouseSettings {
    pub dir: PathBuf,
    #[serde(default = "a_year", deserialize_with = "duration")]
    pub notice_window: Duration,
    #[serde(default = "yes")]
    pub binding: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PollSettings {
    pub acknowledge_foreign: bool,
}

fn up_to_two<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
    match u8::deserialize(deserializer)? {
        count @ 0..=2 => Ok(count),
        _ => Err(D::Error::custom("a create carries 0, 1 or 2 name servers")),
    }
}

fn a_year() -> Duration {
    365 * DAY
}

fn yes() -> bool {
    true
}

/// Ten years at most, so that adding one to a date or a deadline cannot overflow.
pub(super) fn duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let text = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    // Months and years are counted from a fixed day, so that they always mean the same.
    let start = SpanRelativeTo::from(jiff::civil::date(2001, 1, 1));
    text.trim()
        .parse::<Span>()
        .and_then(|span| span.to_duration(start))
        .and_then(Duration::try_from)
        .ok()
        .filter(|duration| !duration.is_zero() && *duration <= 10 * a_year())
        .ok_or_else(|| {
            D::Error::custom(format!(
                "{text} is not a duration; write a number and a unit, as in \"30s\" or \"2 days\", up to ten years"
            ))
        })
}
