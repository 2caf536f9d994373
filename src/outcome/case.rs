//! A case with its status.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{CaseFinding, Gate, Generation, RunInfo, Severity};
use super::{CaseRecord, Ending, Purpose, StepRecord};
use crate::golden::ReferenceAnswer;
use crate::rules::{Catalogue, RuleId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseResult {
    pub id: String,
    pub title: String,
    pub status: CaseStatus,
    /// Set when the case did not run to its end, whatever it found before that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unfinished: Option<Unfinished>,
    pub rst: Vec<String>,
    pub findings: Vec<CaseFinding>,
    pub covers: BTreeSet<RuleId>,
    pub checked: BTreeSet<RuleId>,
    #[serde(rename = "duration_ms", with = "super::millis")]
    pub duration: Duration,
    pub steps: Vec<StepResult>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generation: Option<Generation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum CaseStatus {
    Pass,
    Warn,
    Fail,
    Known,
    Skip,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unfinished {
    pub kind: Obstacle,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
pub enum Obstacle {
    #[strum(to_string = "not applicable")]
    NotApplicable,
    #[strum(to_string = "not tested")]
    NotTested,
    #[strum(to_string = "could not be judged")]
    Error,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StepResult {
    pub title: String,
    /// False for logins, retries, waiting and clean-up.
    pub scripted: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub registrar: Option<String>,
    /// Such as `domain:create`, for a well-formed command that was answered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
    #[serde(rename = "elapsed_ms", with = "super::millis")]
    pub elapsed: Duration,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub response: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<ReferenceAnswer>,
}

impl CaseResult {
    /// Of `run`, only the edition, the start time and the binding are read.
    pub fn new(record: CaseRecord, run: &RunInfo, catalogue: &Catalogue, gate: &Gate) -> Self {
        let findings = weighed_findings(&record, run, catalogue, gate);
        let binding = |mut rules: BTreeSet<RuleId>| {
            rules.retain(|rule| super::requirement::binds(rule, run, catalogue));
            rules
        };
        let checked = binding(record.checked);
        let unfinished = Unfinished::new(record.ending, checked.is_empty() && findings.is_empty());
        Self {
            id: record.id,
            title: record.title,
            status: status(&findings, unfinished.as_ref()),
            unfinished,
            rst: record.rst,
            findings,
            covers: binding(record.covers),
            checked,
            duration: record.duration,
            generation: record.generation,
            steps: record.steps.into_iter().map(StepResult::from).collect(),
        }
    }

    /// Whether the case's status will be `fail`.
    pub fn fails(record: &CaseRecord, run: &RunInfo, catalogue: &Catalogue, gate: &Gate) -> bool {
        status(&weighed_findings(record, run, catalogue, gate), None) == CaseStatus::Fail
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        self.unfinished.as_ref().map(|unfinished| unfinished.kind)
    }

    /// Whether a report shows frames of this case.
    pub fn has_evidence(&self) -> bool {
        !self.findings.is_empty() || self.status == CaseStatus::Error
    }
}

fn weighed_findings(
    record: &CaseRecord,
    run: &RunInfo,
    catalogue: &Catalogue,
    gate: &Gate,
) -> Vec<CaseFinding> {
    let mut findings = CaseFinding::gather(record, run, catalogue);
    for finding in &mut findings {
        gate.excuse(&record.id, finding, run.started);
    }
    findings
}

fn status(findings: &[CaseFinding], unfinished: Option<&Unfinished>) -> CaseStatus {
    let worst = findings.iter().map(|finding| finding.severity).min();
    match (worst, unfinished.map(|unfinished| unfinished.kind)) {
        (Some(Severity::Failure), _) => CaseStatus::Fail,
        (_, Some(Obstacle::Error)) => CaseStatus::Error,
        (Some(Severity::Known), _) => CaseStatus::Known,
        (_, Some(_)) => CaseStatus::Skip,
        (Some(Severity::Warning), None) => CaseStatus::Warn,
        (Some(Severity::Note) | None, None) => CaseStatus::Pass,
    }
}

impl Unfinished {
    fn new(ending: Ending, judged_nothing: bool) -> Option<Self> {
        let (kind, reason) = match ending {
            Ending::Judged if judged_nothing => (
                Obstacle::Error,
                "the case checked no requirement".to_owned(),
            ),
            Ending::Judged => return None,
            Ending::NotApplicable(reason) => (Obstacle::NotApplicable, reason),
            Ending::NotTested(reason) => (Obstacle::NotTested, reason),
            Ending::Error(reason) | Ending::Blocked(reason) => (Obstacle::Error, reason),
        };
        Some(Self { kind, reason })
    }
}

impl From<StepRecord> for StepResult {
    fn from(record: StepRecord) -> Self {
        Self {
            title: record.title,
            scripted: record.purpose == Purpose::Scripted,
            registrar: record.registrar,
            operation: record.operation,
            elapsed: record.elapsed,
            command: record.command,
            response: record.response,
            remark: record.remark,
            reference: None,
        }
    }
}
