//! From findings and the gate to the verdict.

use serde::{Deserialize, Serialize};

use super::{CaseStatus, Obstacle, Outcome, RequirementStatus, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Incomplete,
}

impl Verdict {
    /// What was found wrong outweighs what could not be done.
    pub fn of(objections: &[String], gaps: &[String]) -> Self {
        match (objections.is_empty(), gaps.is_empty()) {
            (false, _) => Self::Fail,
            (true, false) => Self::Incomplete,
            (true, true) => Self::Pass,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Compliance {
    /// In all that was tested.
    Compliant,
    /// A binding requirement was broken, known or not.
    NonCompliant,
    Undetermined,
}

pub(super) fn compliance(outcome: &Outcome) -> Compliance {
    let is_broken = outcome.requirements.iter().any(|requirement| {
        requirement.status == RequirementStatus::Fail
            || (requirement.severity == Severity::Failure && requirement.status.is_broken())
    });
    match (is_broken, outcome.is_complete()) {
        (true, _) => Compliance::NonCompliant,
        (false, true) => Compliance::Compliant,
        (false, false) => Compliance::Undetermined,
    }
}

pub(super) fn decide(outcome: &Outcome) -> (Verdict, Vec<String>) {
    let (objections, gaps) = (objections(outcome), gaps(outcome));
    let verdict = Verdict::of(&objections, &gaps);
    (verdict, [objections, gaps].concat())
}

fn objections(outcome: &Outcome) -> Vec<String> {
    let gate = &outcome.gate;
    let mut reasons = Vec::new();
    let mut object = |count: usize, noun: &str, what: &str| {
        if count > 0 {
            reasons.push(format!("{} {what}", counted(count, noun)));
        }
    };
    object(
        outcome.requirements_with(RequirementStatus::Fail).count(),
        "requirement",
        "broken",
    );
    if gate.fail_on_warning {
        let warnings = outcome
            .findings
            .iter()
            .filter(|found| found.severity == Severity::Warning);
        object(warnings.count(), "warning", "with --fail-on-warning");
    }
    // Another shard may test what this one did not, and a run that broke off is incomplete.
    if gate.fail_on_untested && outcome.run.shard.is_none() && outcome.run.problems.is_empty() {
        let untested = outcome
            .requirements_with(RequirementStatus::NotTested)
            .filter(|requirement| requirement.severity != Severity::Note);
        object(
            untested.count(),
            "requirement",
            "not tested, with --fail-on-untested",
        );
    }
    if let Some(golden) = outcome.golden.as_ref().filter(|golden| !golden.blessed) {
        object(
            golden.changes.len(),
            "golden snapshot",
            "drifted, missing or stale",
        );
    }
    let outdated = gate
        .known_failures
        .iter()
        .filter(|excuse| excuse.state.fails_the_build());
    reasons.extend(
        outdated.map(|excuse| format!("the known failure for {} {}", excuse.entry, excuse.state)),
    );
    reasons
}

pub(super) fn gaps(outcome: &Outcome) -> Vec<String> {
    let mut reasons = outcome.run.problems.clone();
    let errors = outcome
        .cases
        .iter()
        .filter(|case| case.obstacle() == Some(Obstacle::Error));
    match errors.count() {
        0 => {}
        count => reasons.push(format!("{} could not be judged", counted(count, "case"))),
    }
    if reasons.is_empty() && outcome.count_cases(CaseStatus::Skip) == outcome.cases.len() {
        reasons.push("no case was judged".to_owned());
    }
    reasons
}

/// "1 case", "2 cases".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
