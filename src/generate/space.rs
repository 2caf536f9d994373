//! Every case that one property has for one target, and how to draw and shrink them.

mod form_mutations;
mod packing;
mod sampling;
mod shrinker;

use std::collections::BTreeSet;

use form_mutations::FormMutations;
pub use sampling::Samples;
pub use shrinker::Shrinker;

use super::form::{Commands, Form};
use super::mutation::{Change, Mutation};
use super::property::Property;
use super::sequence::makes_contacts;
use crate::target::{Environment, Target, Zone};

/// A title names no more mutations than this.
const MOST_IN_TITLE: usize = 4;

pub struct Space<'t> {
    property: Property,
    target: &'t Target,
    forms: Vec<FormMutations>,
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
        let mut forms = Form::all(self.commands(), target, zones);
        if let Self::Sequence(creates) = self {
            forms.retain(|form| form.zone.creates == creates);
        }
        if forms.is_empty() {
            let reason = match self.commands() {
                Commands::Contact => "the registry has no contacts",
                Commands::Host => "name servers are attributes of the domain",
                Commands::Domain(_) => "no zone offers these commands on what it creates",
            };
            return Err(Unfit::NotApplicable(reason.into()));
        }
        if self.may_write() && target.environment != Environment::Test {
            return not_tested(Environment::HELD_BACK);
        }
        if self.needs_other_registrar() && target.other.is_none() {
            return not_tested("it needs a second `[[registrar]]`");
        }
        if self.commands() == Commands::Contact && !makes_contacts(target) {
            return not_tested("it creates contacts, and so needs `objects.contact_id_pattern`");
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
        let forms = property.forms(target, zones)?.into_iter();
        let forms = forms.map(|form| FormMutations::new(property, form, target));
        let forms: Option<Vec<_>> = forms.collect();
        Ok(Self {
            forms: forms.ok_or_else(|| Unfit::NotTested("the schemas cannot be read".into()))?,
            property,
            target,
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

    /// The kinds of its mutations, and of those that bring the elements which they are made on.
    pub fn implied_kinds(&self, sample: &Sample) -> BTreeSet<&str> {
        let group = self.forms.get(sample.region).into_iter();
        let implied = group.flat_map(|group| {
            let indices = sample.mutations.iter();
            indices.flat_map(|index| group.with_bases(*index))
        });
        implied.map(|mutation| &*mutation.kind).collect()
    }

    /// The kinds of mutation that ask the operator for a decision.
    pub fn decisions(&self) -> BTreeSet<&str> {
        let mutations = self.forms.iter().flat_map(FormMutations::tested_mutations);
        let decisions = mutations.filter(|mutation| {
            matches!(mutation.change, Change::SequenceCommand(each) if each.is_decision())
        });
        decisions.map(|mutation| &*mutation.kind).collect()
    }

    /// Whether it has a mutation of the sort that the property tests.
    pub fn has_tested(&self, sample: &Sample) -> bool {
        let tested = self.forms.get(sample.region).map_or(0, |it| it.tested);
        sample.mutations.iter().any(|index| *index < tested)
    }

    /// The sample without whatever implies these kinds. `None` if it had no such mutation.
    pub fn without(&self, sample: &Sample, kinds: &BTreeSet<&str>) -> Option<Sample> {
        let group = self.forms.get(sample.region)?;
        let mut rest = sample.clone();
        let is_kept = |mutation: &Mutation| !kinds.contains(mutation.kind.as_str());
        rest.mutations
            .retain(|index| group.with_bases(*index).all(is_kept));
        (rest != *sample).then_some(rest)
    }

    /// The sample with the mutation at this position replaced by its base, if it has one.
    pub fn with_base(&self, sample: &Sample, position: usize) -> Option<Sample> {
        let mut simpler = sample.clone();
        let index = simpler.mutations.get_mut(position)?;
        *index = self.forms.get(sample.region)?.base_of(*index)?;
        Some(simpler)
    }

    pub fn scenario(&self, sample: &Sample) -> Option<GeneratedScenario> {
        let group = self.forms.get(sample.region)?;
        let (script, mutations) = match self.property {
            Property::Sequence(_) => group.sequence(self.target, &sample.mutations),
            _ => group.command(self.property, self.target, &sample.mutations),
        };
        let sample = Sample {
            region: sample.region,
            mutations,
        };
        let (title, mutations) = (self.property.title(), self.describe(&sample));
        let title = match mutations.len() {
            0 => title,
            1..=MOST_IN_TITLE => format!("{title}, when {}", mutations.join(" and ")),
            count => format!("{title}, with {count} mutations"),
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
}
