//! The mutations of one form of a command in one zone, and the scenario for some of them.

use crate::generate::build::{BuiltCommand, Choices, Grammars, build};
use crate::generate::case_steps::{CaseSteps, FlawedCommand};
use crate::generate::form::Form;
use crate::generate::mutation::{self, Change, Mutation};
use crate::generate::property::Property;
use crate::generate::scenario_text::ScenarioText;
use crate::generate::sequence::{SequenceCommand, sequence};
use crate::generate::write::Style;
use crate::target::Target;

pub struct FormMutations {
    pub form: Form,
    grammars: Grammars,
    /// First the mutations that the property tests, then valid ones to combine them with.
    pub mutations: Vec<Mutation>,
    /// How many of them the property tests.
    pub tested: usize,
    /// Where the valid ones start.
    first_valid: usize,
}

/// A scenario, and the mutations that could be applied in it.
type Written = (ScenarioText, Vec<usize>);

impl FormMutations {
    pub fn new(property: Property, form: Form, target: &Target) -> Option<Self> {
        let grammars = Grammars::new(&form, target)?;
        let commands = match property {
            Property::Sequence(_) => Vec::new(),
            _ => mutation::explore(|choices| build(&grammars, &form, target, choices)),
        };
        let of_command = |each: SequenceCommand| {
            Mutation::new(each.describe(&form), None, Change::SequenceCommand(each))
        };
        let mut mutations = match property {
            Property::Valid(_) => Vec::new(),
            Property::Spelling(_) => mutation::spellings(&commands),
            Property::Invalid(_) => mutation::flaws(&commands),
            Property::Sequence(_) => {
                let commands = SequenceCommand::all(&form, target).into_iter();
                commands.map(of_command).collect()
            }
        };
        let first_valid = mutations.len();
        mutations.extend(commands.into_iter().filter_map(|command| command.mutation));
        let tested = match property {
            Property::Valid(_) => mutations.len(),
            _ => first_valid,
        };
        Some(Self {
            form,
            grammars,
            mutations,
            tested,
            first_valid,
        })
    }

    pub fn tested_mutations(&self) -> impl Iterator<Item = &Mutation> {
        self.mutations.iter().take(self.tested)
    }

    pub fn base_of(&self, index: usize) -> Option<usize> {
        Some(self.first_valid + self.mutations.get(index)?.base?)
    }

    /// A mutation, its base, the base of that, and so on.
    pub fn with_bases(&self, index: usize) -> impl Iterator<Item = &Mutation> {
        let indices = std::iter::successors(Some(index), |index| self.base_of(*index));
        indices.filter_map(|index| self.mutations.get(index))
    }

    pub fn sequence(&self, target: &Target, indices: &[usize]) -> Written {
        let commands = self
            .chosen(indices)
            .filter_map(|(_, each)| match each.change {
                Change::SequenceCommand(command) => Some(command),
                _ => None,
            });
        let script = sequence(&self.form, target, &Vec::from_iter(commands));
        (script, indices.to_vec())
    }

    /// A case keeps its property's steps even with no mutation left, so that a defect which those
    /// steps meet is not blamed on one.
    pub fn command(&self, property: Property, target: &Target, indices: &[usize]) -> Written {
        let shared = || {
            let chosen = self.chosen(indices).map(|(_, mutation)| mutation);
            chosen.filter(|mutation| !mutation.is_flaw())
        };
        let message = self.build(target, shared());
        let is_taken = |(key, wanted): (&String, &usize)| {
            let mut choice_points = message.choice_points.iter();
            choice_points.any(|each| each.key == *key && each.taken == *wanted)
        };

        let (mut root, mut style) = (message.root.clone(), Style::default());
        let (mut spellings, mut flawed, mut applied) = (Vec::new(), Vec::new(), Vec::new());
        for (index, mutation) in self.chosen(indices) {
            let is_applied = match &mutation.change {
                _ if applied.contains(&index) => false,
                Change::Spelling(each) if each.apply(&mut root, &mut style).is_some() => {
                    spellings.push(each);
                    true
                }
                // Each flaw has a command of its own.
                Change::Flaw(flaw) => {
                    let mut command = self.build(target, [mutation].into_iter().chain(shared()));
                    let has_place = flaw.apply(&mut command.root).is_some();
                    flawed.extend(has_place.then_some(FlawedCommand { flaw, command }));
                    has_place
                }
                Change::Valid => mutation.choices.iter().all(is_taken),
                _ => false,
            };
            applied.extend(is_applied.then_some(index));
        }
        // Build again without the mutations that could not be applied. Otherwise their choices would
        // stay in the command, and the report of a shrunk case would not name them.
        if applied.len() < indices.len() {
            return self.command(property, target, &applied);
        }

        flawed.sort_by_key(|each| each.flaw.is_ill_formed());
        let steps = CaseSteps {
            form: &self.form,
            message: &message,
        };
        let script = match property {
            Property::Invalid(_) => steps.flawed(&flawed),
            Property::Spelling(_) => steps.respelt(&root, &style, &spellings),
            Property::Valid(_) | Property::Sequence(_) => steps.valid(),
        };
        (script, applied)
    }

    fn chosen(&self, indices: &[usize]) -> impl Iterator<Item = (usize, &Mutation)> {
        let indices = indices.iter();
        indices.filter_map(|index| Some((*index, self.mutations.get(*index)?)))
    }

    /// Where mutations disagree about a choice, the earlier one wins.
    fn build<'m>(
        &self,
        target: &Target,
        mutations: impl Iterator<Item = &'m Mutation>,
    ) -> BuiltCommand {
        let mut choices = Choices::new();
        for (choice_point, taken) in mutations.flat_map(|mutation| &mutation.choices) {
            choices.entry(choice_point.clone()).or_insert(*taken);
        }
        build(&self.grammars, &self.form, target, &choices)
    }
}
