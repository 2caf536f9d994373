//! What to fix, in order: each defect with the cases that it keeps from being judged, and whatever
//! else keeps cases from being judged.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::symptom::gist;
use super::{CaseResult, CaseStatus, Obstacle, Severity, Sighting, Unfinished};
use crate::rules::RuleId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Cause {
    /// Its place in the list, from 1.
    pub number: usize,
    pub message: String,
    /// An index into the outcome's findings. Without it, no requirement is known to be broken.
    pub finding: Option<usize>,
    pub rule: Option<RuleId>,
    pub severity: Option<Severity>,
    /// The cases that have the finding.
    pub seen_in: Vec<String>,
    /// The cases with the status `error` that are put down to it.
    pub blocks: Vec<String>,
    /// The cases that it stopped after they had failed for something else.
    pub cuts_short: Vec<String>,
    /// Why the first of those cases could not go on.
    pub reason: Option<String>,
}

impl Cause {
    /// The cases whose `unfinished` points here, besides some that have the finding itself.
    pub fn stopped(&self) -> impl Iterator<Item = &String> {
        self.blocks.iter().chain(&self.cuts_short)
    }
}

/// The causes, most urgent first, and for each case the number of the one that stopped it.
pub(super) fn rank(
    cases: &[CaseResult],
    defects: &[Vec<Sighting>],
    problems: &[String],
) -> (Vec<Cause>, Vec<Option<usize>>) {
    let mut causes = Vec::from_iter(defects.iter().enumerate().map(of_defect));
    let mut unexplained = BTreeMap::new();
    let mut stopped_by = Vec::new();
    for case in cases {
        let end = case.unfinished.as_ref();
        stopped_by.push(end.filter(|end| end.kind == Obstacle::Error).map(|end| {
            let index = explanation(case, end, defects).unwrap_or_else(|| {
                let problem = problems.iter().find(|each| end.reason.contains(*each));
                let message = problem.or(end.symptom.as_ref());
                let key = message.cloned().unwrap_or_else(|| gist(&end.reason));
                *unexplained.entry(key).or_insert_with(|| {
                    causes.push(Cause {
                        message: message.unwrap_or(&end.reason).clone(),
                        ..Cause::default()
                    });
                    causes.len() - 1
                })
            });
            add_stopped(&mut causes[index], case, end);
            index
        }));
    }

    let mut ranked = Vec::from_iter(causes.into_iter().enumerate());
    ranked.sort_by_key(|(index, cause)| urgency(cause, defects.get(*index)));
    let mut numbers = vec![0; ranked.len()];
    for ((index, cause), number) in ranked.iter_mut().zip(1..) {
        (cause.number, numbers[*index]) = (number, number);
    }
    let pointers = stopped_by.into_iter().map(|index| Some(numbers[index?]));
    let causes = ranked.into_iter().map(|(_, cause)| cause);
    (causes.collect(), pointers.collect())
}

fn of_defect((index, group): (usize, &Vec<Sighting>)) -> Cause {
    let first = group.first().map(|(_, finding)| finding);
    Cause {
        message: first.map(|it| it.message.clone()).unwrap_or_default(),
        finding: Some(index),
        rule: first.map(|finding| finding.rule.clone()),
        severity: first.map(|finding| finding.severity),
        seen_in: super::defect::case_ids(group),
        ..Cause::default()
    }
}

/// The defect with the case's symptom. Without a symptom, one in the response that ended the case.
fn explanation(case: &CaseResult, end: &Unfinished, defects: &[Vec<Sighting>]) -> Option<usize> {
    let explains = |(seen_in, finding): &&Sighting| match &end.symptom {
        Some(symptom) => finding.symptom.as_ref() == Some(symptom),
        None => {
            seen_in.id == case.id
                && end.step == Some(finding.step)
                && finding.severity != Severity::Note
        }
    };
    let candidates = defects.iter().enumerate().filter_map(|(index, group)| {
        let (_, finding) = group.iter().find(explains)?;
        let often = group.iter().filter(explains).count();
        Some((finding.severity, Reverse(often), index))
    });
    candidates.min().map(|(_, _, index)| index)
}

fn add_stopped(cause: &mut Cause, case: &CaseResult, end: &Unfinished) {
    if case.status == CaseStatus::Error {
        if cause.blocks.is_empty() {
            cause.reason = Some(end.reason.clone());
        }
        cause.blocks.push(case.id.clone());
    } else if !cause.seen_in.contains(&case.id) {
        cause.reason.get_or_insert_with(|| end.reason.clone());
        cause.cuts_short.push(case.id.clone());
    }
}

/// Whatever keeps the run from passing comes first, and within that whatever hides the most.
fn urgency(cause: &Cause, group: Option<&Vec<Sighting>>) -> impl Ord + use<> {
    let weight = match cause.severity {
        Some(Severity::Failure) => 0,
        None => 1,
        Some(Severity::Warning) => 2,
        Some(Severity::Known) => 3,
        Some(Severity::Note) => 4,
    };
    let tier = if cause.blocks.is_empty() { weight } else { 0 };
    // A finding's own case is not among those that it blocks, so one is left out here too.
    let own = usize::from(cause.finding.is_none());
    let hidden = cause.blocks.len().saturating_sub(own);
    // Of two findings in one case, the later is often a result of the earlier.
    let first = group.and_then(|group| group.first());
    let order = first.map(|(case, found)| (found.step, !case.covers.contains(&found.rule)));
    let reach = cause.cuts_short.len() + cause.seen_in.len();
    (tier, Reverse(hidden), weight, Reverse(reach), order)
}
