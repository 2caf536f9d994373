//! One outcome from those of a run's shards.

use std::collections::BTreeSet;

use super::is_runners_own;
use super::{Outcome, RunInfo};
use crate::golden::Comparison;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum MergeError {
    #[error("it is not the report of a shard, so it cannot be merged with others")]
    NotAShard,
    #[error("it is not a shard of the same run: its {0} differs from the first report's")]
    Differs(&'static str),
    #[error("shard {0} is given twice")]
    Repeated(String),
}

/// Shards gathered so far.
pub struct Merge {
    whole: Outcome,
    seen: BTreeSet<u16>,
}

impl Merge {
    pub fn new(first: Outcome) -> Result<Self, MergeError> {
        let shard = first.run.shard.ok_or(MergeError::NotAShard)?;
        Ok(Self {
            whole: first,
            seen: BTreeSet::from([shard.index()]),
        })
    }

    pub fn add(&mut self, part: Outcome) -> Result<(), MergeError> {
        let shard = part.run.shard.ok_or(MergeError::NotAShard)?;
        if let Some(what) = difference(&self.whole, &part) {
            return Err(MergeError::Differs(what));
        }
        if !self.seen.insert(shard.index()) {
            return Err(MergeError::Repeated(shard.to_string()));
        }
        let whole = &mut self.whole;
        for mut case in part.cases {
            if is_runners_own(&case.id) {
                case.id = format!("{}/shard-{}", case.id, shard.index());
            } else if whole.cases.iter().any(|known| known.id == case.id) {
                return Err(MergeError::Differs("list of cases"));
            }
            whole.cases.push(case);
        }
        add_run(&mut whole.run, part.run);
        whole.gate.fail_on_warning |= part.gate.fail_on_warning;
        whole.gate.fail_on_untested |= part.gate.fail_on_untested;
        if let (Some(whole), Some(part)) = (&mut whole.golden, part.golden) {
            add_golden(whole, part);
        }
        for requirement in part.requirements {
            if whole
                .requirements
                .iter()
                .all(|known| known.id != requirement.id)
            {
                whole.requirements.push(requirement);
            }
        }
        Ok(())
    }

    /// Without all of its shards, the run is incomplete.
    pub fn finish(self) -> Outcome {
        let Self { mut whole, seen } = self;
        let count = whole.run.shard.take().map_or(0, |shard| shard.count());
        let missing = (1..=count).filter(|index| !seen.contains(index));
        whole
            .run
            .problems
            .extend(missing.map(|index| format!("shard {index}/{count} is missing")));
        whole.conclude();
        whole
    }
}

/// Addresses and seeds may differ: each job may have a server of its own.
fn difference(first: &Outcome, next: &Outcome) -> Option<&'static str> {
    let count = |outcome: &Outcome| outcome.run.shard.map(|shard| shard.count());
    let blessed = |outcome: &Outcome| outcome.golden.as_ref().map(|golden| golden.blessed);
    let known = |outcome: &Outcome| -> Vec<_> {
        outcome
            .gate
            .known_failures
            .iter()
            .map(|excuse| excuse.entry.clone())
            .collect()
    };
    let (left, right) = (&first.run, &next.run);
    let checks = [
        ("number of shards", count(first) == count(next)),
        (
            "version of eppspec",
            left.tool_version == right.tool_version,
        ),
        ("edition", left.edition == right.edition),
        ("profile", left.profile == right.profile),
        ("list of filters", left.filters == right.filters),
        ("digest of suites and schemas", left.digest == right.digest),
        ("choice of binding policy", left.binding == right.binding),
        ("list of known failures", known(first) == known(next)),
        (
            "use of --golden and --bless",
            blessed(first) == blessed(next),
        ),
    ];
    checks
        .into_iter()
        .find(|(_, is_same)| !is_same)
        .map(|(what, _)| what)
}

fn add_run(whole: &mut RunInfo, part: RunInfo) {
    if !whole
        .address
        .split(", ")
        .any(|address| address == part.address)
    {
        whole.address = format!("{}, {}", whole.address, part.address);
    }
    whole.started = whole.started.min(part.started);
    whole.duration = whole.duration.max(part.duration);
    whole.greeting = whole.greeting.take().or(part.greeting);
    whole.tls = whole.tls.take().or(part.tls);
    whole.leftovers.extend(part.leftovers);
    whole.retained.extend(part.retained);
    whole.learned.extend(part.learned);
    for problem in part.problems {
        if !whole.problems.contains(&problem) {
            whole.problems.push(problem);
        }
    }
}

fn add_golden(whole: &mut Comparison, part: Comparison) {
    whole.matched = whole.matched.saturating_add(part.matched);
    whole.withheld.extend(part.withheld);
    // Every shard sees a snapshot whose case is gone.
    whole.changes.extend(part.changes);
    whole.changes.sort();
    whole.changes.dedup();
    whole.suite_changes.extend(part.suite_changes);
    whole.suite_changes.sort();
    whole.suite_changes.dedup();
}
