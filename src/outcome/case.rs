//! A case with its status.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{CaseFinding, Gate, Generation, RunInfo, Severity, symptom};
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
    /// For an error, the number of its cause.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<usize>,
    /// What the server did that stopped the case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symptom: Option<String>,
    /// The index of the step at which it stopped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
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
    /// Whether it did not wait the whole time, because earlier waits were in vain.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unawaited: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<ReferenceAnswer>,
}

impl CaseResult {
    /// Of `run`, only the edition, the start time and the binding are read.
    pub fn new(record: CaseRecord, run: &RunInfo, catalogue: &Catalogue, gate: &Gate) -> Self {
        let (findings, unproven) = weighed_findings(&record, run, catalogue, gate);
        let binding = |mut rules: BTreeSet<RuleId>| {
            rules.retain(|rule| super::requirement::binds(rule, run, catalogue));
            rules
        };
        let mut checked = binding(record.checked);
        checked.retain(|rule| {
            let is_under = |finding: &CaseFinding| finding.rule == *rule;
            !unproven.iter().any(is_under) || findings.iter().any(is_under)
        });
        let unfinished = match (unproven.first(), record.ending) {
            (Some(finding), Ending::Judged) => Some(Unfinished::unawaited(finding)),
            (_, ending) => {
                let judged_nothing = checked.is_empty() && findings.is_empty();
                Unfinished::new(ending, judged_nothing, &record.steps)
            }
        };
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
        let (findings, _) = weighed_findings(record, run, catalogue, gate);
        status(&findings, None) == CaseStatus::Fail
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        self.unfinished.as_ref().map(|unfinished| unfinished.kind)
    }

    /// Whether a report shows frames of this case.
    pub fn has_evidence(&self) -> bool {
        !self.findings.is_empty() || self.status == CaseStatus::Error
    }
}

/// The findings, and apart from them the failures that a full wait might have averted.
fn weighed_findings(
    record: &CaseRecord,
    run: &RunInfo,
    catalogue: &Catalogue,
    gate: &Gate,
) -> (Vec<CaseFinding>, Vec<CaseFinding>) {
    let mut findings = CaseFinding::gather(record, run, catalogue);
    for finding in &mut findings {
        gate.excuse(&record.id, finding, run.started);
    }
    findings.into_iter().partition(|finding| {
        let step = record.steps.get(finding.step);
        let is_unawaited = finding.symptom.is_some() && step.is_some_and(|step| step.is_unawaited);
        !is_unawaited || finding.severity != Severity::Failure
    })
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
    fn new(ending: Ending, judged_nothing: bool, steps: &[StepRecord]) -> Option<Self> {
        // A property keeps the steps of several cases, of which some ended with a finding.
        let ends = steps.iter().enumerate().filter(|(_, step)| step.ends_case);
        let last = ends.max_by_key(|(index, step)| (step.findings.is_empty(), *index));
        let step = last.map(|(index, _)| index);
        Some(match ending {
            Ending::Judged if judged_nothing => {
                Self::of(Obstacle::Error, "the case checked no requirement".into())
            }
            Ending::Judged => return None,
            Ending::NotApplicable(reason) => Self::of(Obstacle::NotApplicable, reason),
            Ending::NotTested(reason) => Self::of(Obstacle::NotTested, reason),
            Ending::Error(reason) => Self {
                symptom: last.and_then(|(_, step)| symptom::of_step(step)),
                step,
                ..Self::of(Obstacle::Error, reason)
            },
            Ending::Blocked(reason) => Self {
                symptom: Some(reason.clone()),
                step,
                ..Self::of(Obstacle::Error, reason)
            },
        })
    }

    fn unawaited(finding: &CaseFinding) -> Self {
        let symptom = finding.symptom.as_deref().unwrap_or_default();
        let reason = format!("{symptom}. After two such waits, the other cases did not wait");
        Self {
            symptom: finding.symptom.clone(),
            step: Some(finding.step),
            ..Self::of(Obstacle::Error, reason)
        }
    }

    fn of(kind: Obstacle, reason: String) -> Self {
        Self {
            kind,
            reason,
            cause: None,
            symptom: None,
            step: None,
        }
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
            unawaited: record.is_unawaited,
            reference: None,
        }
    }
}
