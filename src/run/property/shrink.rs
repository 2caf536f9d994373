//! Running one generated case, and making a failing one as small as it can be.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::generate::{CONTROL, SUBJECT, Sample, Shrinker, Space, is_spelling_rule};
use crate::input::Source;
use crate::outcome::{CaseRecord, Ending, Repetition, StepRecord};
use crate::rules::{Finding, Level};
use crate::run::planned::Planned;
use crate::run::schedule::Scheduler;
use crate::scenario::ZoneValue;

/// What may be spent on shrinking one failure.
const MOST_EXCHANGES: usize = 500;
const MOST_TIME: Duration = Duration::from_secs(60);

/// How often a failure is given the chance to repeat.
const REPEATS: usize = 2;

/// What makes two findings the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symptom {
    rule: String,
    place: Option<String>,
}

impl Symptom {
    pub fn of(finding: &Finding) -> Self {
        let rule = finding.rule.as_str();
        Self {
            rule: if is_spelling_rule(rule) { "" } else { rule }.to_owned(),
            place: finding.location.as_ref().map(|at| at.path.clone()),
        }
    }

    pub fn is_of_spelling(&self) -> bool {
        self.rule.is_empty()
    }
}

/// A case as it was run, with new names.
pub struct Trial {
    pub sample: Sample,
    pub scenario: String,
    pub record: CaseRecord,
}

impl Trial {
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.record.steps.iter().flat_map(|step| &step.findings)
    }

    fn shows(&self, symptom: &Symptom) -> bool {
        self.findings().any(|each| Symptom::of(each) == *symptom)
    }

    pub fn step(&self, title: &str) -> Option<&StepRecord> {
        self.record.steps.iter().rfind(|step| step.title == title)
    }

    pub fn exchanges(&self) -> usize {
        let steps = self.record.steps.iter();
        steps.filter(|step| step.command.is_some()).count()
    }
}

pub struct Shrunk {
    /// `None`: the case as it first failed.
    pub trial: Option<Trial>,
    /// The command without its mutation, from a case that passed.
    pub control: Option<StepRecord>,
    pub repetition: Repetition,
    pub is_minimal: bool,
    pub exchanges: usize,
}

pub struct TrialRunner<'a> {
    pub scheduler: &'a Scheduler,
    pub space: &'a Space<'a>,
    pub id: &'a str,
}

impl TrialRunner<'_> {
    /// An error is a mistake in the generated scenario, and so ours.
    pub async fn run(&self, sample: &Sample) -> Result<Trial, String> {
        let (space, library) = (self.space, &self.scheduler.runner.context.library);
        let scenario = space.scenario(sample).ok_or("a case has no zone")?;
        let source = Arc::new(Source::new(self.id, scenario.text.as_str()));
        let case = library.lone_case(&source);
        let planned = Planned {
            zone: space.zone(sample).map(ZoneValue::wrap),
            ..Planned::new(
                self.id.to_owned(),
                case.map_err(|error| error.summary())?.into(),
            )
        };
        Ok(Trial {
            record: self.scheduler.run(&planned).await,
            sample: scenario.sample,
            scenario: scenario.text,
        })
    }

    /// `None` for a requirement that is not part of the target's edition.
    pub fn level(&self, finding: &Finding) -> Option<Level> {
        let context = &self.scheduler.runner.context;
        let requirement = context.library.catalogue.get(&finding.rule)?;
        Some(requirement.citation(context.target.edition)?.level)
    }

    pub async fn shrink(&self, failed: &Sample, symptom: &Symptom) -> Result<Shrunk, String> {
        let started = Instant::now();
        let mut shrunk = self.repeat(failed, symptom).await?;
        if shrunk.repetition != Repetition::Repeats {
            return Ok(shrunk);
        }
        shrunk.is_minimal = true;
        let (mut shrinker, mut smallest) = (Shrinker::new(failed.clone()), failed.clone());
        while let Some(smaller) = shrinker.smaller() {
            match self
                .still_fails(&smaller, symptom, &mut shrunk, started)
                .await?
            {
                Some(true) => smallest = smaller,
                Some(false) => shrinker.put_back(),
                None => return Ok(shrunk),
            }
        }
        // A mutation brings the element that it is made on, and that alone may be the cause.
        for position in 0..smallest.mutations.len() {
            while let Some(simpler) = self.space.with_base(&smallest, position)
                && self
                    .still_fails(&simpler, symptom, &mut shrunk, started)
                    .await?
                    == Some(true)
            {
                smallest = simpler;
            }
        }
        Ok(shrunk)
    }

    /// Tries a simpler case, and keeps it if it fails. `None` if the budget has run out.
    async fn still_fails(
        &self,
        simpler: &Sample,
        symptom: &Symptom,
        shrunk: &mut Shrunk,
        started: Instant,
    ) -> Result<Option<bool>, String> {
        if shrunk.exchanges >= MOST_EXCHANGES || started.elapsed() >= MOST_TIME {
            shrunk.is_minimal = false;
            return Ok(None);
        }
        let trial = self.run(simpler).await?;
        shrunk.exchanges += trial.exchanges();
        let fails = trial.shows(symptom);
        shrunk.is_minimal &= fails || trial.record.ending == Ending::Judged;
        if fails {
            shrunk.trial = Some(trial);
        } else if !self.space.has_tested(simpler) {
            let control = trial.step(CONTROL).or(trial.step(SUBJECT));
            shrunk.control = control.map(|step| StepRecord {
                title: CONTROL.to_owned(),
                findings: Vec::new(),
                ..step.clone()
            });
        }
        Ok(Some(fails))
    }

    async fn repeat(&self, failed: &Sample, symptom: &Symptom) -> Result<Shrunk, String> {
        let mut shrunk = Shrunk {
            trial: None,
            control: None,
            repetition: Repetition::Untried,
            is_minimal: false,
            exchanges: 0,
        };
        for _ in 0..REPEATS {
            let trial = self.run(failed).await?;
            shrunk.exchanges += trial.exchanges();
            if trial.shows(symptom) {
                shrunk.repetition = Repetition::Repeats;
                break;
            }
            if trial.record.ending == Ending::Judged {
                shrunk.repetition = Repetition::DoesNotRepeat;
            }
        }
        Ok(shrunk)
    }
}
