//! One property from its first case to its last. Only what failed is kept, so memory stays flat.

use std::collections::BTreeSet;
use std::time::Instant;

use futures_util::future::join_all;

use super::shrink::{Shrunk, Symptom, Trial, TrialRunner};
use crate::generate::{SUBJECT, Sample, Samples, Space, Unfit};
use crate::outcome::{CaseRecord, Counterexample, Ending, Generation, StepRecord};
use crate::rules::{Finding, Level};
use crate::run::planned::{Job, Planned};
use crate::run::schedule::Scheduler;
use crate::session::Log;

/// A server that fails in more ways than this has enough to mend before the next run.
const MOST_FAILURES: usize = 10;
const MOST_ERRORS: usize = 3;

/// Not tied to the number of sessions, so that a seed gives the same cases with any.
const SIDE_BY_SIDE: usize = 3;

pub async fn search(scheduler: &Scheduler, planned: &Planned, job: Job) -> CaseRecord {
    let started = Instant::now();
    let target = &scheduler.runner.context.target;
    let mut zones = target.zones.clone();
    for zone in zones.iter_mut().filter(|_| job.property.creates_domains()) {
        *zone = (scheduler
            .first_contacts
            .of(&scheduler.runner, zone, true)
            .await)
            .zone;
    }
    let space = match Space::new(job.property, target, &zones) {
        Ok(space) => space,
        Err(unfit) => {
            let ending = match unfit {
                // It applied to the zones as the file has them.
                Unfit::NotApplicable(_) => Ending::NotTested(
                    "the target file does not set `operations`, and the server does not offer launch info".into(),
                ),
                other => other.into(),
            };
            return planned.record(ending, Log::default(), started.elapsed());
        }
    };
    let mut search = Search {
        trials: TrialRunner {
            scheduler,
            space: &space,
            id: &planned.id,
        },
        generation: Generation {
            seed: job.budget.seed,
            ..Generation::default()
        },
        log: Log::default(),
        reached: BTreeSet::new(),
        causes: Vec::new(),
        noted: Vec::new(),
        errors: Vec::new(),
        blocked: None,
        exhausted: BTreeSet::new(),
    };
    if let Err(cause) = search.run(job, started).await {
        search.errors.insert(0, cause);
    }
    let extent = space.extent();
    search.generation.extent = extent.len();
    search.generation.reached = extent.intersection(&search.reached).count();
    let ending = search.ending();
    CaseRecord {
        generation: Some(search.generation),
        ..planned.record(ending, search.log, started.elapsed())
    }
}

struct Search<'a> {
    trials: TrialRunner<'a>,
    generation: Generation,
    log: Log,
    reached: BTreeSet<&'a str>,
    /// For each counterexample, its symptom and the kinds of mutation that bring it on.
    causes: Vec<(Symptom, BTreeSet<&'a str>)>,
    noted: Vec<Symptom>,
    errors: Vec<String>,
    /// Why first contact kept some cases from being judged.
    blocked: Option<String>,
    /// The regions whose cases lack something, such as unused labels.
    exhausted: BTreeSet<usize>,
}

impl<'a> Search<'a> {
    async fn run(&mut self, job: Job, started: Instant) -> Result<(), String> {
        let space = self.trials.space;
        let mut samples = Samples::new(space, job.budget.seed);
        let mut digest = crc32fast::Hasher::new();
        while self.generation.cases < job.cases()
            && self.causes.len() < MOST_FAILURES
            && self.errors.len() < MOST_ERRORS
            && self.exhausted.len() < space.regions()
        {
            if let Some(cause) = self.trials.scheduler.runner.context.halted() {
                return Err(cause.to_owned());
            }
            let is_late = |limit| started.elapsed() >= limit;
            if self.generation.cases > 0 && job.budget.time.is_some_and(is_late) {
                break;
            }
            let wanted = job.cases() - self.generation.cases;
            let in_use = |sample: &Sample| !self.exhausted.contains(&sample.region);
            let round = samples
                .by_ref()
                .filter(in_use)
                .take(wanted.min(SIDE_BY_SIDE));
            let round: Vec<_> = round.collect();
            if round.is_empty() {
                break;
            }
            for trial in join_all(round.iter().map(|sample| self.trials.run(sample))).await {
                let trial = trial?;
                digest.update(trial.scenario.as_bytes());
                self.generation.digest = format!("{:08x}", digest.clone().finalize());
                self.generation.cases += usize::from(trial.record.ending == Ending::Judged);
                self.follow_up(trial).await?;
            }
        }
        Ok(())
    }

    /// One defect may hide another, so what came with a cause is tried again without it.
    async fn follow_up(&mut self, trial: Trial) -> Result<(), String> {
        let mut rest = self.take_in(trial).await?;
        while let Some(sample) = rest.filter(|_| self.causes.len() < MOST_FAILURES) {
            let trial = self.trials.run(&sample).await?;
            rest = self.take_in(trial).await?;
        }
        Ok(())
    }

    /// Gives what is left of a failing case without its causes.
    async fn take_in(&mut self, trial: Trial) -> Result<Option<Sample>, String> {
        let space = self.trials.space;
        self.generation.exchanges += trial.exchanges();
        self.log
            .checked
            .extend(trial.record.checked.iter().cloned());
        let mut causes = BTreeSet::new();
        let mut symptoms = Vec::new();
        for finding in trial.findings() {
            let symptom = Symptom::of(finding);
            match self.trials.level(finding) {
                None => {}
                Some(Level::Note) => self.note(&trial, symptom),
                Some(_) if symptoms.contains(&symptom) => {}
                Some(_) => {
                    causes.extend(self.explain(&trial, &symptom).await?);
                    symptoms.push(symptom);
                }
            }
        }
        match &trial.record.ending {
            Ending::Judged => self.reached.extend(space.keys(&trial.sample)),
            Ending::NotApplicable(reason) | Ending::NotTested(reason) => {
                self.exhausted.insert(trial.sample.region);
                self.generation.left_out.insert(reason.clone());
            }
            Ending::Blocked(reason) => {
                self.exhausted.insert(trial.sample.region);
                self.generation.left_out.insert(reason.clone());
                self.blocked = Some(reason.clone());
            }
            Ending::Error(cause) => {
                if self.errors.is_empty() {
                    self.keep(&trial, None);
                }
                self.errors.push(cause.clone());
            }
        }
        Ok(space.without(&trial.sample, &causes))
    }

    /// The kinds of mutation that bring a symptom on: those known already, or those left by shrinking.
    async fn explain(
        &mut self,
        trial: &Trial,
        symptom: &Symptom,
    ) -> Result<BTreeSet<&'a str>, String> {
        let space = self.trials.space;
        if let Some(kinds) = self.count_known(symptom, &space.kinds(&trial.sample)) {
            return Ok(kinds);
        }
        let shrunk = self.trials.shrink(&trial.sample, symptom).await?;
        self.generation.exchanges += shrunk.exchanges;
        let smallest = shrunk.trial.as_ref().unwrap_or(trial);
        let kinds = space.kinds(&smallest.sample);
        if let Some(counterexample) = self.counterexample(smallest, &shrunk, symptom) {
            self.generation.counterexamples.push(counterexample);
            self.causes.push((symptom.clone(), kinds.clone()));
        }
        Ok(kinds)
    }

    fn count_known(
        &mut self,
        symptom: &Symptom,
        kinds: &BTreeSet<&str>,
    ) -> Option<BTreeSet<&'a str>> {
        let mut known = self.causes.iter().zip(&mut self.generation.counterexamples);
        let ((_, cause), counterexample) =
            known.find(|((seen, cause), _)| seen == symptom && cause.is_subset(kinds))?;
        counterexample.count += 1;
        Some(cause.clone())
    }

    fn counterexample(
        &mut self,
        trial: &Trial,
        shrunk: &Shrunk,
        symptom: &Symptom,
    ) -> Option<Counterexample> {
        let finding = trial
            .findings()
            .find(|each| Symptom::of(each) == *symptom)?;
        let steps = &trial.record.steps;
        let subject = steps.iter().rfind(|step| step.title == SUBJECT);
        let shown = subject.or_else(|| steps.iter().find(|step| step.findings.contains(finding)));
        let name = self.trials.id.trim_start_matches("generated/");
        let number = self.causes.len() + 1;
        let counterexample = Counterexample {
            rule: finding.rule.clone(),
            matters: self.trials.space.describe(&trial.sample),
            repetition: shrunk.repetition,
            is_minimal: shrunk.is_minimal,
            count: 1,
            message: shown.and_then(|step| step.command.clone()),
            name: format!("{}-{number}", name.replace('/', "-")),
            scenario: trial.scenario.clone(),
        };
        self.keep(trial, Some((symptom, &counterexample.summary())));
        Some(counterexample)
    }

    /// Keeps a transcript, with the findings of one symptom and a remark on each.
    fn keep(&mut self, trial: &Trial, failure: Option<(&Symptom, &str)>) {
        let remarked = |finding: &Finding| {
            let (_, remark) = failure.filter(|(symptom, _)| Symptom::of(finding) == **symptom)?;
            Some(Finding {
                message: format!("{}; it {remark}", finding.message),
                ..finding.clone()
            })
        };
        let steps = trial.record.steps.iter().map(|step| StepRecord {
            findings: step.findings.iter().filter_map(remarked).collect(),
            ..step.clone()
        });
        self.log.steps.extend(steps);
    }

    /// A note is no failure. Its first exchange is kept, and nothing is shrunk.
    fn note(&mut self, trial: &Trial, symptom: Symptom) {
        if self.noted.contains(&symptom) || self.noted.len() >= MOST_FAILURES {
            return;
        }
        let with_note = |step: &StepRecord| {
            let mut findings = step.findings.iter();
            let note = findings.find(|each| Symptom::of(each) == symptom)?;
            Some(StepRecord {
                findings: vec![note.clone()],
                ..step.clone()
            })
        };
        let steps = &trial.record.steps;
        self.log.steps.extend(steps.iter().find_map(with_note));
        self.noted.push(symptom);
    }

    fn ending(&self) -> Ending {
        match (self.errors.first(), self.generation.left_out.first()) {
            (Some(cause), _) => Ending::Error(cause.clone()),
            (None, Some(reason)) if self.generation.cases == 0 => {
                (self.blocked.clone()).map_or(Ending::NotTested(reason.clone()), Ending::Blocked)
            }
            _ => Ending::Judged,
        }
    }
}
