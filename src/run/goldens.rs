//! Between a run's outcome and its golden snapshots.

use std::collections::BTreeMap;

use crate::golden::{Baseline, Exchange, Normaliser, Observation, ReferenceBaseline, Snapshot};
use crate::outcome::{CaseResult, CaseStatus, Obstacle, Outcome, StepResult};
use crate::scenario::HookName;
use crate::xml::Edition;

/// Gives each step with a finding the reference registry's answer to the same step.
pub fn add_reference_answers(outcome: &mut Outcome, normaliser: &Normaliser) {
    // The built-in baseline is of this edition alone.
    if outcome.findings.is_empty() || outcome.run.edition != Edition::Rfc8334 {
        return;
    }
    let baseline = ReferenceBaseline::embedded();
    for case in outcome
        .cases
        .iter_mut()
        .filter(|case| !case.findings.is_empty() && case.generation.is_none())
    {
        let snapshot = snapshot(case, normaliser);
        let recorded = case
            .steps
            .iter_mut()
            .enumerate()
            .filter(|(_, step)| is_recorded(step));
        for (position, (index, step)) in recorded.enumerate() {
            if case.findings.iter().any(|finding| finding.step == index) {
                step.reference = baseline.beside(&snapshot, position);
            }
        }
    }
}

/// Compares or blesses, and settles the verdict again. `not_run` are the ids of all other cases.
pub fn apply_baseline(
    outcome: &mut Outcome,
    normaliser: &Normaliser,
    baseline: &Baseline,
    not_run: impl IntoIterator<Item = String>,
    bless: bool,
) {
    let mut observations: BTreeMap<_, _> = not_run
        .into_iter()
        .map(|case| (case, Observation::NotRun))
        .collect();
    for case in &outcome.cases {
        match observe(case, normaliser) {
            Some(observation) => observations.insert(case.id.clone(), observation),
            None => observations.remove(&case.id),
        };
    }
    if !bless {
        outcome.golden = Some(baseline.compare(&observations));
    } else {
        match baseline.bless(&observations) {
            Ok(comparison) => outcome.golden = Some(comparison),
            Err(error) => outcome
                .run
                .problems
                .push(format!("the snapshots cannot be written: {error}")),
        }
    }
    outcome.conclude();
}

/// `None` for a case that has nothing to record.
fn observe(case: &CaseResult, normaliser: &Normaliser) -> Option<Observation> {
    match (case.obstacle(), case.status) {
        _ if case.generation.is_some() => None,
        (Some(Obstacle::Error), _) | (Some(_), CaseStatus::Fail) => Some(Observation::CutShort),
        (Some(_), _) => Some(Observation::Skipped(snapshot(case, normaliser))),
        (None, _) if !case.steps.iter().any(is_recorded) => None,
        (None, CaseStatus::Fail) => Some(Observation::Failed(snapshot(case, normaliser))),
        (None, _) => Some(Observation::Answered(snapshot(case, normaliser))),
    }
}

fn is_recorded(step: &StepResult) -> bool {
    step.scripted && (step.command.is_some() || step.response.is_some())
}

fn snapshot(case: &CaseResult, normaliser: &Normaliser) -> Snapshot {
    let (mut exchanges, mut hook_calls) = (Vec::new(), Vec::new());
    // Calls before the first recorded step may belong to an attempt that was given up.
    for step in case.steps.iter().skip_while(|step| !is_recorded(step)) {
        hook_calls.extend(change_by_hook(step));
        if is_recorded(step) {
            exchanges.push(Exchange {
                title: &step.title,
                registrar: step.registrar.as_deref(),
                hook_calls: hook_calls.clone(),
                command: step.command.as_deref(),
                response: step.response.as_deref(),
            });
        }
    }
    normaliser.snapshot(&case.id, exchanges)
}

/// The remark of a hook that changes the server starts with the hook's name.
fn change_by_hook(step: &StepResult) -> Option<&str> {
    let hooks = [HookName::SetStatus, HookName::SetPhase];
    let is_call = |remark: &&str| {
        hooks
            .iter()
            .any(|hook| remark.starts_with(&format!("{hook}: ")))
    };
    step.remark.as_deref().filter(is_call)
}
