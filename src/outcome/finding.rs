//! Findings with their weight, counted once for each defect.

use serde::{Deserialize, Serialize};

use super::{
    CaseRecord, RequirementResult, RstError, RstSeverity, RunInfo, Severity, Specification,
    is_runners_own, symptom,
};
use crate::rules::{Basis, Catalogue, Level, RuleId, Source};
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
    /// The index of the step that explains it: the control, or the transform that was read back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beside: Option<usize>,
    pub count: usize,
    pub requirement: String,
    pub citation: String,
    /// What ICANN would call it, in the profile `rst`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rst: Option<RstError>,
    /// The reason that the target file gives for a known failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known: Option<String>,
    /// What tells it from another defect under the same rule and at the same place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distinction: Option<String>,
    /// What the server did, if that may keep other cases from being judged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symptom: Option<String>,
}

impl CaseFinding {
    pub(super) fn gather(case: &CaseRecord, run: &RunInfo, catalogue: &Catalogue) -> Vec<Self> {
        let mut gathered: Vec<Self> = Vec::new();
        for (step, record) in case.steps.iter().enumerate() {
            for (index, finding) in record.findings.iter().enumerate() {
                let labels = record.rst_labels.get(&index).map_or(&[][..], Vec::as_slice);
                let icann = Specification::get();
                let ids = match is_runners_own(&case.id) {
                    true => icann.ids_for(record.operation.as_deref()),
                    false => &case.rst,
                };
                let rst = run
                    .binding
                    .rst
                    .then(|| icann.error(ids, &finding.rule, labels))
                    .flatten();
                let place = finding
                    .location
                    .as_ref()
                    .map(|location| location.path.as_str());
                let distinction = symptom::distinction(finding, record);
                let same = |seen: &&mut Self| {
                    (&seen.rule, seen.place(), &seen.rst) == (&finding.rule, place, &rst)
                        && seen.distinction == distinction
                };
                if let Some(seen) = gathered.iter_mut().find(same) {
                    seen.count += 1;
                    continue;
                }
                let Some(mut requirement) = RequirementResult::of(&finding.rule, run, catalogue)
                else {
                    continue;
                };
                if record.advisory.contains(&finding.rule) {
                    (requirement.level, requirement.basis) = (Level::Should, Some(Basis::Reading));
                    requirement.severity = requirement.severity.max(Severity::Warning);
                }
                // ICANN fails some things that an RFC only advises against.
                let fails_icann = rst
                    .as_ref()
                    .is_some_and(|error| error.severity == RstSeverity::Error)
                    && !icann.is_advisory(&finding.rule);
                // Many of ICANN's cases ask the same, and the catalogue cites only the first.
                let is_icanns = requirement.document == Source::Rst.to_string();
                let citation = match rst.as_ref().map(|error| &error.case).or(ids.first()) {
                    Some(id) if is_icanns => format!("{} {id}", requirement.document),
                    _ => requirement.citation,
                };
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
                    beside: record.beside.and_then(|by| step.checked_add_signed(by)),
                    count: 1,
                    requirement: requirement.text,
                    citation,
                    rst,
                    known: None,
                    distinction,
                    symptom: symptom::of_finding(finding, record, &case.covers),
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
