//! From what was counted to the result of a load.

use std::collections::BTreeSet;

use super::schedule::Extent;
use super::tally::{Example, Tally};
use super::workload::Workload;
use crate::outcome::load::{Latency, LoadOutcome};
use crate::outcome::{
    CaseRecord, CaseResult, Ending, Excuse, Gate, RunInfo, Severity, StepRecord, Verdict, counted,
};
use crate::session::Context;

const FORMAT: u32 = 1;

/// The id under which `[[known_failure]]` can name a load.
const CASE: &str = "load";

pub fn outcome(
    context: &Context,
    workload: &Workload,
    extent: Extent,
    tally: &Tally,
    run: RunInfo,
) -> LoadOutcome {
    let (case, latency) = (case(context, workload, tally, &run), tally.latencies());
    let objections = objections(&case, &latency);
    let mut gaps = run.problems.clone();
    if gaps.is_empty() && tally.sent == 0 {
        gaps.push("no command was sent".into());
    }
    let seconds = tally.elapsed.as_secs_f64().max(f64::MIN_POSITIVE);
    LoadOutcome {
        format: FORMAT,
        kind: CASE,
        verdict: Verdict::of(&objections, &gaps),
        reasons: [objections, gaps].concat(),
        run,
        mix: workload.mix,
        workload: workload.description(),
        sessions: tally.sessions,
        rate: extent.rate,
        elapsed: tally.elapsed,
        commands: tally.sent,
        commands_per_second: (tally.sent as f64 / seconds * 10.0).round() / 10.0,
        refused: tally.refused.clone(),
        lost: tally.lost,
        latency,
        cases: [case],
    }
}

fn case(context: &Context, workload: &Workload, tally: &Tally, run: &RunInfo) -> CaseResult {
    let step = |example: &Example| StepRecord {
        findings: vec![example.finding.clone()],
        ..example.step.clone()
    };
    let record = context.redactor.case(CaseRecord {
        id: CASE.into(),
        title: workload.description(),
        ending: (run.problems.first().cloned()).map_or(Ending::Judged, Ending::Error),
        checked: tally.checked.clone(),
        steps: tally.examples.iter().map(step).collect(),
        duration: tally.elapsed,
        ..CaseRecord::default()
    });
    let known = context.target.known_failures.iter().cloned();
    let gate = Gate {
        known_failures: known.map(|entry| Excuse::new(entry, true)).collect(),
        ..Gate::default()
    };
    let mut case = CaseResult::new(record, run, &context.library.catalogue, &gate);
    for finding in &mut case.findings {
        let example = tally.examples.get(finding.step);
        finding.count = example.map_or(1, |example| example.count);
    }
    case
}

fn objections(case: &CaseResult, latency: &[Latency]) -> Vec<String> {
    let failures = (case.findings.iter()).filter(|each| each.severity == Severity::Failure);
    let broken = BTreeSet::from_iter(failures.map(|finding| &finding.rule)).len();
    let broken = (broken > 0).then(|| format!("{} broken", counted(broken, "requirement")));
    let missed = latency.iter().filter(|class| !class.meets_limit);
    let missed = missed.map(|missed| {
        let (class, limit, within) = (missed.class, missed.limit, missed.percent_within());
        let required = missed.required_percent;
        format!("{within}% of {class} commands succeeded within {limit:?}, and {required}% must")
    });
    broken.into_iter().chain(missed).collect()
}
