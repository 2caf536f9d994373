//! What a property has found: each defect once, with the mutations that bring it on.

use std::collections::BTreeSet;

use super::shrink::{Shrunk, Symptom, Trial, TrialRunner};
use crate::generate::{CONTROL, SUBJECT};
use crate::outcome::{Counterexample, Repetition, StepRecord};
use crate::rules::Finding;

/// A server that fails in more ways than this has enough to mend before the next run.
const MOST_FAILURES: usize = 10;

type Kinds<'a> = BTreeSet<&'a str>;

struct Cause<'a> {
    symptom: Symptom,
    kinds: Kinds<'a>,
    /// `None` if the plainest command fails too, so that no mutation is to blame.
    counterexample: Option<Counterexample>,
}

#[derive(Default)]
pub struct Causes<'a> {
    causes: Vec<Cause<'a>>,
    noted: Vec<Symptom>,
    /// The exchanges that show them.
    pub steps: Vec<StepRecord>,
    /// What shrinking has cost.
    pub exchanges: usize,
}

impl<'a> Causes<'a> {
    pub fn are_enough(&self) -> bool {
        self.causes.len() >= MOST_FAILURES
    }

    pub fn counterexamples(&self) -> Vec<Counterexample> {
        let causes = self.causes.iter();
        Vec::from_iter(causes.filter_map(|cause| cause.counterexample.clone()))
    }

    /// The kinds of mutation that bring a symptom on: those known already, or those left by shrinking.
    pub async fn explain(
        &mut self,
        trials: &TrialRunner<'a>,
        trial: &Trial,
        symptom: &Symptom,
    ) -> Result<Kinds<'a>, String> {
        let space = trials.space;
        if let Some(kinds) = self.count_known(symptom, &space.implied_kinds(&trial.sample)) {
            return Ok(kinds);
        }
        let shrunk = trials.shrink(&trial.sample, symptom).await?;
        self.exchanges += shrunk.exchanges;
        let smallest = shrunk.trial.as_ref().unwrap_or(trial);
        if symptom.is_of_spelling() && !space.has_tested(&smallest.sample) {
            return Err("the server answers the very same command in different ways, so its spellings cannot be compared".into());
        }
        let kinds = space.kinds(&smallest.sample);
        let is_plainest = kinds.is_empty() && shrunk.repetition == Repetition::Repeats;
        let counterexample =
            (self.counterexample(trials, smallest, &shrunk, symptom)).filter(|_| !is_plainest);
        // Without a remark, the finding reads as it does in any other case that meets the defect.
        let remark = counterexample.as_ref().map(Counterexample::remark);
        let remarked = |finding: &Finding| {
            (Symptom::of(finding) == *symptom).then(|| Finding {
                message: finding.message.clone() + remark.as_deref().unwrap_or_default(),
                ..finding.clone()
            })
        };
        let start = self.steps.len();
        self.keep(smallest, remarked);
        self.put_beside_control(start, shrunk.control);
        self.causes.push(Cause {
            symptom: symptom.clone(),
            kinds: kinds.clone(),
            counterexample,
        });
        Ok(kinds)
    }

    /// Makes a report show a generated command that has a finding beside its control. A transcript
    /// that has none gets the one that shrinking has sent.
    fn put_beside_control(&mut self, start: usize, sent: Option<StepRecord>) {
        let is_offending = |step: &StepRecord| step.title == SUBJECT && !step.findings.is_empty();
        let find = |test: &dyn Fn(&StepRecord) -> bool| {
            (start..self.steps.len()).rfind(|at| self.steps.get(*at).is_some_and(test))
        };
        let (Some(offending), own) = (find(&is_offending), find(&|step| step.title == CONTROL))
        else {
            return;
        };
        let control = own.or_else(|| {
            self.steps.push(sent?);
            Some(self.steps.len() - 1)
        });
        if let Some((step, control)) = self.steps.get_mut(offending).zip(control) {
            step.beside = Some(control.cast_signed() - offending.cast_signed());
        }
    }

    fn count_known(&mut self, symptom: &Symptom, kinds: &Kinds) -> Option<Kinds<'a>> {
        let mut causes = self.causes.iter_mut();
        let cause =
            causes.find(|cause| cause.symptom == *symptom && cause.kinds.is_subset(kinds))?;
        if let Some(counterexample) = &mut cause.counterexample {
            counterexample.count += 1;
        }
        Some(cause.kinds.clone())
    }

    fn counterexample(
        &self,
        trials: &TrialRunner,
        trial: &Trial,
        shrunk: &Shrunk,
        symptom: &Symptom,
    ) -> Option<Counterexample> {
        let finding = trial
            .findings()
            .find(|each| Symptom::of(each) == *symptom)?;
        let steps = &trial.record.steps;
        let found_at = (steps.iter()).position(|step| step.findings.contains(finding))?;
        let mut until_found = steps.iter().take(found_at + 1);
        let subject = until_found.rfind(|step| step.title == SUBJECT);
        let name = trials.id.trim_start_matches("generated/").replace('/', "-");
        let earlier = self.causes.iter().flat_map(|cause| &cause.counterexample);
        Some(Counterexample {
            rule: finding.rule.clone(),
            matters: trials.space.describe(&trial.sample),
            repetition: shrunk.repetition,
            is_minimal: shrunk.is_minimal,
            count: 1,
            message: subject.or(steps.get(found_at))?.command.clone(),
            name: format!("{name}-{}", earlier.count() + 1),
            scenario: trial.scenario.clone(),
        })
    }

    /// Keeps a transcript, with what `kept` makes of each finding.
    pub fn keep(&mut self, trial: &Trial, kept: impl Fn(&Finding) -> Option<Finding>) {
        let steps = trial.record.steps.iter().map(|step| StepRecord {
            findings: step.findings.iter().filter_map(&kept).collect(),
            ..step.clone()
        });
        self.steps.extend(steps);
    }

    /// For a finding that is not shrunk. Only its first exchange is kept.
    pub fn note(&mut self, step: &StepRecord, finding: &Finding) {
        let symptom = Symptom::of(finding);
        if !self.noted.contains(&symptom) && self.noted.len() < MOST_FAILURES {
            self.noted.push(symptom);
            self.steps.push(StepRecord {
                findings: vec![finding.clone()],
                beside: None,
                ..step.clone()
            });
        }
    }
}
