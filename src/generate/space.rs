//! Every case that one property has for one target, and how to draw and shrink them.

mod sampling;

use std::collections::BTreeSet;

pub use sampling::{Samples, Shrinker};

use super::build::{Choices, Grammars, build};
use super::case_steps::CaseSteps;
use super::form::Form;
use super::model::{SequenceCommand, sequence};
use super::mutation::{self, Change, Mutation};
use super::property::Property;
use super::scenario_text::ScenarioText;
use super::write::Style;
use crate::target::{Environment, Target, Zone};

pub struct Space<'t> {
    property: Property,
    target: &'t Target,
    grammars: Grammars,
    forms: Vec<FormMutations>,
}

/// The mutations of one form of a command in one zone.
struct FormMutations {
    form: Form,
    /// First the mutations that the property tests, then valid ones to combine them with.
    mutations: Vec<Mutation>,
    /// How many of them the property tests.
    tested: usize,
}

/// One case: a form and some of its mutations, each given by its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub region: usize,
    pub mutations: Vec<usize>,
}

/// Why a property has no case.
#[derive(Debug)]
pub enum Unfit {
    NotApplicable(String),
    NotTested(String),
}

pub struct GeneratedScenario {
    pub text: String,
    /// The sample without the mutations that could not be applied.
    pub sample: Sample,
}

impl Property {
    pub fn fits(self, target: &Target) -> Result<(), Unfit> {
        self.forms(target, &target.zones).map(drop)
    }

    fn forms(self, target: &Target, zones: &[Zone]) -> Result<Vec<Form>, Unfit> {
        let not_tested = |reason: &str| Err(Unfit::NotTested(reason.to_owned()));
        let mut forms = Form::all(self.verb(), target, zones);
        if let Self::Sequence(creates) = self {
            forms.retain(|form| form.zone.creates == creates);
        }
        if forms.is_empty() {
            let reason = "no zone offers these commands on what it creates";
            return Err(Unfit::NotApplicable(reason.into()));
        }
        if self.may_write() && target.environment != Environment::Test {
            return not_tested(Environment::HELD_BACK);
        }
        if matches!(self, Self::Sequence(_)) && target.other.is_none() {
            return not_tested("it needs a second `[[registrar]]`");
        }
        forms.retain(|form| target.clearinghouse.is_some() || !form.needs_clearinghouse());
        if forms.is_empty() {
            return not_tested("it needs `clearinghouse.dir`");
        }
        Ok(forms)
    }
}

impl<'t> Space<'t> {
    /// `zones`: the target's, with what the run has learned of them.
    pub fn new(property: Property, target: &'t Target, zones: &[Zone]) -> Result<Self, Unfit> {
        let forms = property.forms(target, zones)?;
        let grammars = Grammars::new(&property.verb().to_string(), target)
            .ok_or_else(|| Unfit::NotTested("the schemas cannot be read".into()))?;
        let group = |form| FormMutations::new(property, form, &grammars, target);
        Ok(Self {
            forms: forms.into_iter().map(group).collect(),
            property,
            target,
            grammars,
        })
    }

    pub fn regions(&self) -> usize {
        self.forms.len()
    }

    pub fn zone(&self, sample: &Sample) -> Option<&Zone> {
        Some(&self.forms.get(sample.region)?.form.zone)
    }

    /// The keys of everything that the property could try.
    pub fn extent(&self) -> BTreeSet<&str> {
        let mutations = self.forms.iter().flat_map(FormMutations::tested_mutations);
        mutations.map(|mutation| mutation.key.as_str()).collect()
    }

    pub fn keys(&self, sample: &Sample) -> Vec<&str> {
        self.mutations(sample)
            .map(|mutation| &*mutation.key)
            .collect()
    }

    pub fn kinds(&self, sample: &Sample) -> BTreeSet<&str> {
        self.mutations(sample)
            .map(|mutation| &*mutation.kind)
            .collect()
    }

    pub fn describe(&self, sample: &Sample) -> Vec<String> {
        let mutations = self.mutations(sample);
        mutations
            .map(|mutation| mutation.description.clone())
            .collect()
    }

    /// The sample without mutations of these kinds. `None` if it had none, or has nothing left to test.
    pub fn without(&self, sample: &Sample, kinds: &BTreeSet<&str>) -> Option<Sample> {
        let group = self.forms.get(sample.region)?;
        let mut rest = sample.clone();
        let is_kept = |mutation: &Mutation| !kinds.contains(mutation.kind.as_str());
        rest.mutations
            .retain(|index| group.mutations.get(*index).is_some_and(is_kept));
        let has_tested = rest.mutations.iter().any(|index| *index < group.tested);
        (has_tested && rest != *sample).then_some(rest)
    }

    pub fn scenario(&self, sample: &Sample) -> Option<GeneratedScenario> {
        let group = self.forms.get(sample.region)?;
        let (script, mutations) = match self.property {
            Property::Sequence(_) => (self.sequence(group, sample), sample.mutations.clone()),
            _ => self.command(group, sample),
        };
        let sample = Sample {
            region: sample.region,
            mutations,
        };
        let title = match self.describe(&sample).as_slice() {
            [] => self.property.title(),
            mutations => format!(
                "{}, when {}",
                self.property.title(),
                mutations.join(" and ")
            ),
        };
        let text = script.text(&title, &group.form.zone.id);
        Some(GeneratedScenario { text, sample })
    }

    fn mutations<'a, 's>(
        &'a self,
        sample: &'s Sample,
    ) -> impl Iterator<Item = &'a Mutation> + use<'a, 's, 't> {
        let group = self.forms.get(sample.region);
        let indices = sample.mutations.iter();
        indices.filter_map(move |index| group?.mutations.get(*index))
    }

    fn sequence(&self, group: &FormMutations, sample: &Sample) -> ScenarioText {
        let commands = self
            .mutations(sample)
            .filter_map(|mutation| match mutation.change {
                Change::SequenceCommand(each) => Some(each),
                _ => None,
            });
        sequence(&group.form, &commands.collect::<Vec<_>>())
    }

    /// Where mutations disagree about a choice, the earlier one wins.
    fn command(&self, group: &FormMutations, sample: &Sample) -> (ScenarioText, Vec<usize>) {
        let mut choices = Choices::new();
        for (choice_point, taken) in self
            .mutations(sample)
            .flat_map(|mutation| &mutation.choices)
        {
            choices.entry(choice_point.clone()).or_insert(*taken);
        }
        let form = &group.form;
        let message = build(&self.grammars, form, self.target, &choices);
        let is_taken = |(key, wanted): (&String, &usize)| {
            let mut choice_points = message.choice_points.iter();
            choice_points
                .any(|choice_point| choice_point.key == *key && choice_point.taken == *wanted)
        };

        let (mut root, mut style) = (message.root.clone(), Style::default());
        let (mut spellings, mut flaw, mut applied) = (Vec::new(), None, Vec::new());
        for (index, mutation) in sample.mutations.iter().zip(self.mutations(sample)) {
            let is_applied = match &mutation.change {
                _ if applied.contains(index) => false,
                Change::Spelling(each) if each.apply(&mut root, &mut style).is_some() => {
                    spellings.push(each);
                    true
                }
                Change::Flaw(each) if flaw.is_none() && each.apply(&mut root).is_some() => {
                    flaw = Some(each);
                    true
                }
                Change::Valid => mutation.choices.iter().all(is_taken),
                _ => false,
            };
            applied.extend(is_applied.then_some(*index));
        }
        // Build again without the mutations that could not be applied. Otherwise their choices would
        // stay in the command, and the report of a shrunk case would not name them.
        if applied.len() < sample.mutations.len() {
            let rest = Sample {
                region: sample.region,
                mutations: applied,
            };
            return self.command(group, &rest);
        }

        let steps = CaseSteps {
            form,
            message: &message,
        };
        let script = match flaw {
            Some(flaw) => steps.flawed(&root, flaw),
            None if spellings.is_empty() => steps.valid(),
            None => steps.respelt(&root, &style, &spellings),
        };
        (script, applied)
    }
}

impl FormMutations {
    fn new(property: Property, form: Form, grammars: &Grammars, target: &Target) -> Self {
        let commands = match property {
            Property::Sequence(_) => Vec::new(),
            _ => mutation::explore(|choices| build(grammars, &form, target, choices)),
        };
        let valid = commands
            .iter()
            .filter_map(|command| command.mutation.clone());
        let of_command = |each: SequenceCommand| {
            Mutation::new(each.describe(), None, Change::SequenceCommand(each))
        };
        let mut mutations = match property {
            Property::Valid(_) => valid.clone().collect(),
            Property::Spelling(_) => mutation::spellings(&commands),
            Property::Invalid(_) => mutation::flaws(&commands),
            Property::Sequence(_) => SequenceCommand::all(&form)
                .into_iter()
                .map(of_command)
                .collect(),
        };
        let tested = mutations.len();
        if !matches!(property, Property::Valid(_)) {
            mutations.extend(valid.filter(|mutation| !mutation.needs_own_case));
        }
        Self {
            form,
            mutations,
            tested,
        }
    }

    fn tested_mutations(&self) -> impl Iterator<Item = &Mutation> {
        self.mutations.iter().take(self.tested)
    }
}
