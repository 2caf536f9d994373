//! The findings of all cases, grouped so that one defect is reported once.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::symptom::{gist, is_about_spelling, spelling};
use super::{CaseFinding, CaseResult, Severity};
use crate::rules::{Basis, Level, RuleId};

/// One rule broken at one place and in one way, over the whole run.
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
                finding
                    .place()
                    .filter(|_| !is_about_spelling(&finding.rule)),
                &finding.citation,
            );
            groups.entry(key).or_default().push((case, finding));
        }
    }
    let mut groups = Vec::from_iter(groups.into_values().flat_map(tell_apart));
    for group in &mut groups {
        // A short case that was written for the rule is the clearest example.
        group.sort_by_key(|(case, finding)| {
            let scripted = case.steps.iter().filter(|step| step.scripted).count();
            let incidental = case
                .steps
                .get(finding.step)
                .is_none_or(|step| !step.scripted);
            let is_generated = case.generation.is_some();
            let is_aside = !case.covers.contains(&finding.rule);
            let is_unawaited = (case.steps.get(finding.step)).is_some_and(|step| step.unawaited);
            (
                is_unawaited,
                is_aside,
                incidental,
                is_generated,
                scripted,
                &case.id,
            )
        });
    }
    groups
}

/// Two sightings are of one defect if the server answered alike, or if one check failed in both.
fn tell_apart(group: Vec<Sighting>) -> Vec<Vec<Sighting>> {
    let mut defects: Vec<(BTreeSet<Option<String>>, Vec<Sighting>)> = Vec::new();
    for (case, finding) in group {
        let mut signs = BTreeSet::from([finding.distinction.clone(), Some(gist(&finding.message))]);
        if is_about_spelling(&finding.rule) {
            signs.extend(spelling(&finding.message).map(Some));
        }
        let mut members = Vec::new();
        let alike = defects.extract_if(.., |(known, _)| !known.is_disjoint(&signs));
        for (known, earlier) in Vec::from_iter(alike) {
            signs.extend(known);
            members.extend(earlier);
        }
        members.push((case, finding));
        defects.push((signs, members));
    }
    defects.into_iter().map(|(_, members)| members).collect()
}

/// Each case once, in the group's order.
pub(super) fn case_ids(group: &[Sighting]) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let ids = group.iter().map(|(case, _)| &case.id);
    ids.filter(|id| seen.insert(*id)).cloned().collect()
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
            cases: case_ids(group),
        })
    }
}
