//! Findings with their weight, counted once for each rule and place.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{CaseResult, RequirementResult, RstError, RstSeverity, RunInfo, Specification};
use crate::outcome::record::CaseRecord;
use crate::rules::{Catalogue, Level, RuleId};
use crate::xml::Location;

/// What a finding means for this target, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Failure,
    /// A failure or warning that the target file excuses.
    Known,
    Warning,
    Note,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseFinding {
    pub rule: RuleId,
    pub level: Level,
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

/// One rule broken at one place, over the whole run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Defect {
    pub rule: RuleId,
    pub level: Level,
    pub severity: Severity,
    pub place: Option<String>,
    pub message: String,
    pub count: usize,
    /// The case that shows it best comes first.
    pub cases: Vec<String>,
}

/// A finding with the case that it is in.
pub type Sighting<'a> = (&'a CaseResult, &'a CaseFinding);

/// The findings of all cases, a group for each defect, worst first.
pub fn sightings(cases: &[CaseResult]) -> Vec<Vec<Sighting<'_>>> {
    let mut groups: BTreeMap<_, Vec<Sighting>> = BTreeMap::new();
    for case in cases {
        for finding in &case.findings {
            let key = (finding.severity, &finding.rule, finding.place());
            groups.entry(key).or_default().push((case, finding));
        }
    }
    for group in groups.values_mut() {
        // A short case that was written for the rule is the clearest example.
        group.sort_by_key(|(case, finding)| {
            let scripted = case.steps.iter().filter(|step| step.scripted).count();
            let incidental = case
                .steps
                .get(finding.step)
                .is_none_or(|step| !step.scripted);
            (!case.covers.contains(&finding.rule), incidental, scripted)
        });
    }
    groups.into_values().collect()
}

impl Defect {
    pub fn new(group: &[Sighting]) -> Option<Self> {
        let (_, first) = group.first()?;
        let counts = group.iter().map(|(_, finding)| finding.count);
        Some(Self {
            rule: first.rule.clone(),
            level: first.level,
            severity: first.severity,
            place: first.place().map(str::to_owned),
            message: first.message.clone(),
            count: counts.fold(0, usize::saturating_add),
            cases: group.iter().map(|(case, _)| case.id.clone()).collect(),
        })
    }
}
