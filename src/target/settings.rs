//! The tables that need no more than their types to be right.

use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;
use std::time::Duration;

use jiff::{Span, SpanRelativeTo};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::contact_ids::ContactIdPattern;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Open connections per registrar.
    pub sessions: NonZeroU16,
    /// Over all connections.
    pub commands_per_second: Option<NonZeroU32>,
    /// The most names in one check.
    pub names_per_check: NonZeroU16,
    /// The largest command that the server takes.
    pub command_bytes: NonZeroU32,
    /// For each of TCP, TLS and the greeting, such as "30s".
    #[serde(deserialize_with = "duration")]
    #[cfg_attr(test, schemars(with = "String"))]
    pub connect_timeout: Duration,
    /// For each whole response, such as "30s".
    #[serde(deserialize_with = "duration")]
    #[cfg_attr(test, schemars(with = "String"))]
    pub response_timeout: Duration,
    /// For a poll message or a change of state, such as "30s".
    #[serde(deserialize_with = "duration")]
    #[cfg_attr(test, schemars(with = "String"))]
    pub poll_timeout: Duration,
    /// How far the server's clock may be off, such as "30s".
    #[serde(deserialize_with = "duration")]
    #[cfg_attr(test, schemars(with = "String"))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Objects {
    /// The roles that a domain create fills.
    pub contacts: Vec<ContactRole>,
    /// What name servers are.
    pub hosts: HostModel,
    /// How many every domain create carries.
    #[serde(deserialize_with = "up_to_two")]
    #[cfg_attr(test, schemars(range(max = 2)))]
    pub name_servers: u8,
    /// A domain outside the registry.
    pub external_domain: String,
    /// Whether a create carries a password. If not, its authInfo is empty (RFC 9154).
    pub create_password: bool,
    /// The form of contact ids, such as "[a-z]{6}[0-9]{4}-[0-9]{5}".
    #[cfg_attr(test, schemars(with = "Option<String>"))]
    pub contact_id_pattern: Option<ContactIdPattern>,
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
            create_password: true,
            contact_id_pattern: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ContactRole {
    Registrant,
    Admin,
    Tech,
    Billing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum HostModel {
    Objects,
    Attributes,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ClearinghouseSettings {
    /// A kit, or a folder of ICANN's test files.
    pub dir: PathBuf,
    /// How long ago a notice may have been accepted, such as "30s".
    #[serde(default = "a_year", deserialize_with = "duration")]
    #[cfg_attr(test, schemars(with = "String"))]
    pub notice_window: Duration,
    /// Whether the clearinghouse's rules fail a run.
    #[serde(default = "yes")]
    pub binding: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct PollSettings {
    /// Whether messages about other objects may be acknowledged.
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
