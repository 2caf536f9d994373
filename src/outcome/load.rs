//! The one result of a load. It is its `report.json`.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::time::Duration;

use serde::Serialize;

use super::{CaseResult, RunInfo, Verdict, millis};

#[derive(Debug, Serialize)]
pub struct LoadOutcome {
    pub format: u32,
    /// Tells this report from a run's.
    pub kind: &'static str,
    pub verdict: Verdict,
    /// Why the verdict is not `pass`.
    pub reasons: Vec<String>,
    pub run: RunInfo,
    pub mix: Mix,
    pub workload: String,
    /// As many as the server allowed.
    pub sessions: usize,
    pub rate: Option<NonZeroU32>,
    /// Without the logins before and the clean-up after.
    #[serde(rename = "elapsed_ms", with = "millis")]
    pub elapsed: Duration,
    pub commands: u64,
    pub commands_per_second: f64,
    /// By result code.
    pub refused: BTreeMap<u16, u64>,
    pub lost: u64,
    pub latency: Vec<Latency>,
    /// The findings, as a run's report has them. The steps are their first examples.
    pub cases: [CaseResult; 1],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Mix {
    /// Claims checks of one name each
    #[default]
    Checks,
    /// Six checks, one create, two infos and one delete in every ten commands
    Launch,
}

/// As the gTLD registry agreement sorts commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Class {
    Session,
    Query,
    Transform,
}

#[derive(Debug, Serialize)]
pub struct Latency {
    pub class: Class,
    pub commands: u64,
    /// The percentiles and the bands are of these alone.
    pub succeeded: u64,
    pub within_limit: u64,
    #[serde(rename = "limit_ms", with = "millis")]
    pub limit: Duration,
    pub required_percent: u8,
    pub meets_limit: bool,
    #[serde(rename = "p50_ms", with = "millis")]
    pub p50: Duration,
    #[serde(rename = "p90_ms", with = "millis")]
    pub p90: Duration,
    #[serde(rename = "p99_ms", with = "millis")]
    pub p99: Duration,
    #[serde(rename = "max_ms", with = "millis")]
    pub max: Duration,
    pub bands: Vec<Band>,
}

/// The commands that took longer than the band before allows, and no longer than `up_to`.
#[derive(Debug, Serialize)]
pub struct Band {
    #[serde(rename = "up_to_ms", with = "millis")]
    pub up_to: Duration,
    pub count: u64,
}

impl Latency {
    /// Rounded down, so that a miss never reads as the required share.
    pub fn percent_within(&self) -> f64 {
        (self.within_limit as f64 * 1000.0 / self.commands as f64).floor() / 10.0
    }
}
