//! What to fix, in order: each defect with the cases that it keeps from being judged, and whatever
//! else keeps cases from being judged.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::symptom::{gist, without_step};
use super::{
    CaseFinding, CaseResult, CaseStatus, HOUSEKEEPING, Obstacle, Severity, Sighting, Unfinished,
};
use crate::rules::{RuleId, ids};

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
    /// Why those cases could not go on.
    pub reason: Option<String>,
}

impl Cause {
    /// The cases that it kept from running to their end.
    pub fn stopped(&self) -> impl Iterator<Item = &String> {
        self.blocks.iter().chain(&self.cuts_short)
    }
}

/// The causes, most urgent first, and for each case the number of the one that stopped it.
pub(super) fn rank(
    cases: &[CaseResult],
    defects: &[Vec<Sighting>],
) -> (Vec<Cause>, Vec<Option<usize>>) {
    // The housekeeping is unfinished only when the whole run was halted.
    let housekeeping = cases.iter().filter(|it| it.id.starts_with(HOUSEKEEPING));
    let halts = Vec::from_iter(housekeeping.filter_map(|it| Some(&it.unfinished.as_ref()?.reason)));
    let mut causes = Vec::from_iter(defects.iter().enumerate().map(of_defect));
    tell_twins_apart(&mut causes, defects);
    let mut unexplained = BTreeMap::new();
    let mut stopped_by = Vec::new();
    for case in cases {
        let end = case.unfinished.as_ref();
        let Some(end) = end.filter(|end| end.kind == Obstacle::Error) else {
            stopped_by.push(None);
            continue;
        };
        let halt = halts.iter().copied().find(|it| end.reason.contains(*it));
        let explained = match halt {
            Some(_) => best(defects, prevents_sessions),
            None => explanation(case, end, defects),
        };
        let index = explained.unwrap_or_else(|| {
            let message = halt.or(end.symptom.as_ref());
            let key = message
                .cloned()
                .unwrap_or_else(|| gist(without_step(&end.reason)));
            *unexplained.entry(key).or_insert_with(|| {
                causes.push(Cause {
                    message: message.unwrap_or(&end.reason).clone(),
                    ..Cause::default()
                });
                causes.len() - 1
            })
        });
        add_stopped(&mut causes[index], case, end);
        stopped_by.push(Some(index));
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

/// Adds the place to each message that another cause under the same requirement has too.
fn tell_twins_apart(causes: &mut [Cause], defects: &[Vec<Sighting>]) {
    let mut places: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    let examples = || defects.iter().map(|group| group.first().map(|(_, it)| *it));
    for found in examples().flatten() {
        let twins = places.entry((&found.rule, &found.message)).or_default();
        twins.insert(found.place());
    }
    for (cause, found) in causes.iter_mut().zip(examples()) {
        let has_twin = |it: &&CaseFinding| {
            places
                .get(&(&it.rule, &it.message))
                .is_some_and(|it| it.len() > 1)
        };
        if let Some(place) = found.filter(has_twin).and_then(CaseFinding::place) {
            cause.message += &format!(", at {}", place.trim_start_matches("/epp/response/"));
        }
    }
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
    let Some(symptom) = &end.symptom else {
        return best(defects, |(seen_in, found)| {
            seen_in.id == case.id
                && end.step == Some(found.step)
                && found.severity != Severity::Note
        });
    };
    // A run has one finding for all its 2400s.
    let is_internal_error = |(_, found): &Sighting| {
        found.rule.as_str() == ids::CORE_RESULT_NO_INTERNAL_ERROR
            && symptom.contains(" with 2400 (")
    };
    best(defects, |(_, found)| {
        found.symptom.as_ref() == Some(symptom)
    })
    .or_else(|| best(defects, is_internal_error))
}

/// Whether it is a refusal of a sound login, or a greeting or an answer to a login that did not
/// come or could not be read.
fn prevents_sessions((case, found): &Sighting) -> bool {
    if found.rule.as_str() == ids::RST_SESSION_LOGIN {
        return true;
    }
    let step = case.steps.get(found.step);
    let step = step.filter(|_| case.id.starts_with(HOUSEKEEPING));
    step.is_some_and(|step| {
        step.command
            .as_ref()
            .is_none_or(|it| it.contains("<login>"))
            && (found.symptom.is_some()
                || step.response.is_none()
                || found.rule.as_str() == ids::TCP_FRAME_LENGTH)
    })
}

/// The worst defect that has such a sighting, and of equal ones the one that has the most.
fn best(defects: &[Vec<Sighting>], fits: impl Fn(&Sighting) -> bool) -> Option<usize> {
    let candidates = defects.iter().enumerate().filter_map(|(index, group)| {
        let (_, finding) = group.iter().find(|it| fits(it))?;
        let often = group.iter().filter(|it| fits(it)).count();
        Some((finding.severity, Reverse(often), index))
    });
    candidates.min().map(|(_, _, index)| index)
}

fn add_stopped(cause: &mut Cause, case: &CaseResult, end: &Unfinished) {
    match case.status {
        CaseStatus::Error => cause.blocks.push(case.id.clone()),
        _ if cause.seen_in.contains(&case.id) => return,
        _ => cause.cuts_short.push(case.id.clone()),
    }
    // A symptom holds for all of a finding's cases, and a reason may be about one step.
    let symptom =
        (end.symptom.as_ref()).filter(|it| cause.finding.is_some() && !end.reason.contains(*it));
    (cause.reason).get_or_insert_with(|| symptom.unwrap_or(&end.reason).clone());
}

/// Whatever keeps the run from passing comes first, within that whatever hides the most, and then
/// whatever is most often the first thing to go wrong in a case.
fn urgency(cause: &Cause, group: Option<&Vec<Sighting>>) -> impl Ord + use<> {
    let weight = match cause.severity {
        Some(Severity::Failure) => 0,
        None => 1,
        Some(Severity::Warning) => 2,
        Some(Severity::Known) => 3,
        Some(Severity::Note) => 4,
    };
    let tier = if weight > 1 && cause.blocks.is_empty() {
        weight
    } else {
        0
    };
    let hidden = match cause.finding {
        Some(_) => cause.stopped().count(),
        // A finding's own case is not among those that it blocks, so one is left out here too. What
        // stops a case that has already failed is most likely a result of that failure.
        None => cause.blocks.len().saturating_sub(1),
    };
    let sightings = group.map(Vec::as_slice).unwrap_or_default();
    let first_in = BTreeSet::from_iter(sightings.iter().filter(is_first).map(|(case, _)| &case.id));
    (
        tier,
        Reverse(hidden),
        weight,
        Reverse((first_in.len(), cause.seen_in.len())),
        (sightings.first()).map(|(case, found)| (case.id.clone(), position(case, found))),
    )
}

/// Whether no finding of the same severity comes before it in its case.
fn is_first((case, found): &&Sighting) -> bool {
    let mut alike = case
        .findings
        .iter()
        .filter(|it| it.severity == found.severity);
    alike.all(|other| position(case, found) <= position(case, other))
}

/// Of several findings in one case, later ones are mostly results of earlier ones, and so are those
/// outside its own steps. Data that is missing altogether explains whatever else is.
fn position(case: &CaseResult, found: &CaseFinding) -> impl Ord + use<> {
    let is_basic = found.rule.as_str() == ids::DATA_PRESENT;
    let is_aside = !is_basic && !case.covers.contains(&found.rule);
    let is_scripted = case.steps.get(found.step).is_some_and(|step| step.scripted);
    (is_aside && !is_scripted, found.step, !is_basic, is_aside)
}
