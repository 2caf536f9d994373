//! The findings of all cases, grouped so that one defect is reported once.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{CaseFinding, CaseResult, Severity};
use crate::rules::{Basis, Level, RuleId};

/// One rule broken at one place, over the whole run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Defect {
    pub rule: RuleId,
    pub level: Level,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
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
            let key = (
                finding.severity,
                &finding.rule,
                finding.place(),
                &finding.citation,
            );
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
            basis: first.basis,
            severity: first.severity,
            place: first.place().map(str::to_owned),
            message: first.message.clone(),
            count: counts.fold(0, usize::saturating_add),
            cases: group.iter().map(|(case, _)| case.id.clone()).collect(),
        })
    }
}
