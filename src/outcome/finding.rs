//! Findings with their weight, counted once for each rule and place.

use serde::{Deserialize, Serialize};

use super::{
    CaseRecord, RequirementResult, RstError, RstSeverity, RunInfo, Severity, Specification,
};
use crate::rules::{Basis, Catalogue, Level, RuleId};
use crate::xml::Location;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseFinding {
    pub rule: RuleId,
    pub level: Level,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
    pub severity: Severity,
    pub message: String,
    pub expected: Option<String>,
    pub actual: Option<String>,
    /// In the response.
    pub location: Option<Location>,
    /// The index of the first step that showed it.
    pub step: usize,
    pub count: usize,
    pub requirement: String,
    pub citation: String,
    /// What ICANN would call it, in the profile `rst`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rst: Option<RstError>,
    /// The reason that the target file gives for a known failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known: Option<String>,
}

impl CaseFinding {
    pub(super) fn gather(case: &CaseRecord, run: &RunInfo, catalogue: &Catalogue) -> Vec<Self> {
        let mut gathered: Vec<Self> = Vec::new();
        for (step, record) in case.steps.iter().enumerate() {
            for (index, finding) in record.findings.iter().enumerate() {
                let labels = record.rst_labels.get(&index).map_or(&[][..], Vec::as_slice);
                let rst = run
                    .binding
                    .rst
                    .then(|| Specification::get().error(&case.rst, &finding.rule, labels))
                    .flatten();
                let place = finding
                    .location
                    .as_ref()
                    .map(|location| location.path.as_str());
                let same = |seen: &&mut Self| {
                    seen.rule == finding.rule && seen.place() == place && seen.rst == rst
                };
                if let Some(seen) = gathered.iter_mut().find(same) {
                    seen.count += 1;
                    continue;
                }
                let Some(requirement) = RequirementResult::of(&finding.rule, run, catalogue) else {
                    continue;
                };
                // ICANN fails some things that an RFC only advises against.
                let fails_icann = rst
                    .as_ref()
                    .is_some_and(|error| error.severity == RstSeverity::Error);
                gathered.push(Self {
                    rule: finding.rule.clone(),
                    level: requirement.level,
                    basis: requirement.basis,
                    severity: if fails_icann {
                        Severity::Failure
                    } else {
                        requirement.severity
                    },
                    message: finding.message.clone(),
                    expected: finding.expected.clone(),
                    actual: finding.actual.clone(),
                    location: finding.location.clone(),
                    step,
                    count: 1,
                    requirement: requirement.text,
                    citation: requirement.citation,
                    rst,
                    known: None,
                });
            }
        }
        gathered.sort_by_key(|finding| finding.severity);
        gathered
    }

    pub fn place(&self) -> Option<&str> {
        self.location
            .as_ref()
            .map(|location| location.path.as_str())
    }
}
