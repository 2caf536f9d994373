//! The one result of a load. It is its `report.json`.

use std::collections::BTreeSet;

use super::Load;
use super::tally::{Example, Tally};
use crate::lock::locked;
use crate::outcome::load::{Latency, LoadOutcome};
use crate::outcome::{
    CaseRecord, CaseResult, Ending, Excuse, Gate, RunInfo, Severity, StepRecord, Verdict, counted,
};

const FORMAT: u32 = 1;

/// The id under which `[[known_failure]]` can name a load.
const CASE: &str = "load";

impl Load {
    /// `run` has the engine's problems and leftovers.
    pub fn outcome(&self, run: RunInfo) -> LoadOutcome {
        let tally = locked(&self.tally);
        let (case, latency) = (self.case(&tally, &run), tally.latencies());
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
            mix: self.workload.mix,
            workload: self.workload.description(),
            sessions: tally.sessions,
            rate: self.extent.rate,
            elapsed: tally.elapsed,
            commands: tally.sent,
            commands_per_second: (tally.sent as f64 / seconds * 10.0).round() / 10.0,
            refused: tally.refused.clone(),
            lost: tally.lost,
            latency,
            cases: [case],
        }
    }

    fn case(&self, tally: &Tally, run: &RunInfo) -> CaseResult {
        let step = |example: &Example| StepRecord {
            findings: vec![example.finding.clone()],
            ..example.step.clone()
        };
        let record = CaseRecord {
            id: CASE.into(),
            title: self.workload.description(),
            rst: Vec::new(),
            ending: run
                .problems
                .first()
                .cloned()
                .map_or(Ending::Judged, Ending::Error),
            covers: BTreeSet::new(),
            checked: tally.checked.clone(),
            steps: tally.examples.iter().map(step).collect(),
            duration: tally.elapsed,
            generation: None,
        };
        let known = self.engine.target.known_failures.iter();
        let gate = Gate {
            known_failures: known
                .map(|entry| Excuse::new(entry.clone(), true))
                .collect(),
            ..Gate::default()
        };
        let mut case = CaseResult::new(record, run, &self.engine.library.catalogue, &gate);
        for finding in &mut case.findings {
            finding.count = tally
                .examples
                .get(finding.step)
                .map_or(1, |example| example.count);
        }
        case
    }
}

fn objections(case: &CaseResult, latency: &[Latency]) -> Vec<String> {
    let failures = case
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Failure);
    let broken: BTreeSet<_> = failures.map(|finding| &finding.rule).collect();
    let broken =
        (!broken.is_empty()).then(|| format!("{} broken", counted(broken.len(), "requirement")));
    let missed = latency
        .iter()
        .filter(|class| !class.meets_limit)
        .map(|class| {
            format!(
                "{}% of {} commands succeeded within {:?}, and {}% must",
                class.percent_within(),
                class.class,
                class.limit,
                class.required_percent
            )
        });
    broken.into_iter().chain(missed).collect()
}
