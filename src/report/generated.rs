//! What the properties tried and found, for every kind of report.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::outcome::{Counterexample, Generation, Outcome, counted};

/// A property that ran.
#[derive(Serialize)]
pub struct Reach<'a> {
    id: &'a str,
    #[serde(flatten)]
    generation: &'a Generation,
}

#[derive(Serialize)]
pub struct Failure<'a> {
    pub case: &'a str,
    pub rule: &'a str,
    pub summary: String,
    pub file: String,
    pub count: usize,
    pub message: Option<&'a str>,
    #[serde(skip)]
    pub scenario: &'a str,
}

fn generations(outcome: &Outcome) -> impl Iterator<Item = (&str, &Generation)> {
    let cases = outcome.cases.iter();
    cases.filter_map(|case| Some((case.id.as_str(), case.generation.as_ref()?)))
}

pub fn reach(outcome: &Outcome) -> Vec<Reach<'_>> {
    let reach = |(id, generation)| Reach { id, generation };
    generations(outcome).map(reach).collect()
}

pub fn failures(outcome: &Outcome) -> Vec<Failure<'_>> {
    fn failure<'a>(case: &'a str, found: &'a Counterexample) -> Failure<'a> {
        Failure {
            case,
            rule: found.rule.as_str(),
            summary: found.summary(),
            file: found.file(),
            count: found.count,
            message: found.message.as_deref(),
            scenario: &found.scenario,
        }
    }
    let mut failures = Vec::new();
    for (case, generation) in generations(outcome) {
        let found = generation.counterexamples.iter();
        failures.extend(found.map(|each| failure(case, each)));
    }
    failures
}

/// One for each rule and way to fail, however many properties met it.
pub fn distinct<'a>(failures: impl IntoIterator<Item = Failure<'a>>) -> Vec<Failure<'a>> {
    let mut distinct: BTreeMap<_, Failure> = BTreeMap::new();
    for failure in failures {
        let count = failure.count;
        distinct
            .entry((failure.rule, failure.summary.clone()))
            .and_modify(|first| first.count = first.count.saturating_add(count))
            .or_insert(failure);
    }
    distinct.into_values().collect()
}

/// `None` if no property ran.
pub fn summary(outcome: &Outcome) -> Option<String> {
    generations(outcome).next()?;
    let total = |count: fn(&Generation) -> usize| {
        let counts = generations(outcome).map(|(_, generation)| count(generation));
        counts.fold(0, usize::saturating_add)
    };
    Some(format!(
        "{} in {}, reaching {} of {} mutations of the grammar",
        counted(total(|each| each.cases), "case"),
        counted(total(|each| each.exchanges), "exchange"),
        total(|each| each.reached),
        total(|each| each.extent),
    ))
}
