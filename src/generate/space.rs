//! Every case that one property has for one target, and how to draw and shrink them.

mod drawing;

use std::collections::BTreeSet;

pub use drawing::{Samples, Shrinker};

use super::build::{Choices, Grammars, build};
use super::form::Form;
use super::model::{Move, sequence};
use super::property::Property;
use super::scenario::Draft;
use super::script::Script;
use super::twist::{self, Change, Twist};
use super::write::Style;
use crate::target::{Environment, Target, Zone};

pub struct Space<'t> {
    property: Property,
    target: &'t Target,
    grammars: Grammars,
    regions: Vec<Region>,
}

/// One form in one zone.
struct Region {
    form: Form,
    /// First the `own` twists that the property is about, then valid ones to go with them.
    twists: Vec<Twist>,
    own: usize,
}

/// One case: a region, and some of its twists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub region: usize,
    pub twists: Vec<usize>,
}

/// Why a property has no case.
#[derive(Debug)]
pub enum Unfit {
    NotApplicable(String),
    NotTested(String),
}

pub struct Scenario {
    pub text: String,
    /// The sample without the twists for which its command had no place.
    pub sample: Sample,
}

impl Property {
    pub fn fits(self, target: &Target) -> Result<(), Unfit> {
        self.forms(target).map(drop)
    }

    fn forms(self, target: &Target) -> Result<Vec<Form>, Unfit> {
        let not_tested = |reason: &str| Err(Unfit::NotTested(reason.to_owned()));
        let mut forms = Form::all(self.verb(), target);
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
    pub fn new(property: Property, target: &'t Target) -> Result<Self, Unfit> {
        let forms = property.forms(target)?;
        let grammars = Grammars::new(&property.verb().to_string(), target)
            .ok_or_else(|| Unfit::NotTested("the schemas cannot be read".into()))?;
        let region = |form| Region::new(property, form, &grammars, target);
        Ok(Self {
            regions: forms.into_iter().map(region).collect(),
            property,
            target,
            grammars,
        })
    }

    pub fn regions(&self) -> usize {
        self.regions.len()
    }

    pub fn zone(&self, sample: &Sample) -> Option<&Zone> {
        Some(&self.regions.get(sample.region)?.form.zone)
    }

    /// The keys of everything that the property could try.
    pub fn extent(&self) -> BTreeSet<&str> {
        let twists = self.regions.iter().flat_map(Region::own_twists);
        twists.map(|twist| twist.key.as_str()).collect()
    }

    pub fn keys(&self, sample: &Sample) -> Vec<&str> {
        self.twists(sample).map(|twist| &*twist.key).collect()
    }

    pub fn kinds(&self, sample: &Sample) -> BTreeSet<&str> {
        self.twists(sample).map(|twist| &*twist.kind).collect()
    }

    pub fn describe(&self, sample: &Sample) -> Vec<String> {
        let twists = self.twists(sample);
        twists.map(|twist| twist.description.clone()).collect()
    }

    /// What is left of a sample without twists of these kinds, if that can still show anything.
    pub fn without(&self, sample: &Sample, kinds: &BTreeSet<&str>) -> Option<Sample> {
        let region = self.regions.get(sample.region)?;
        let mut rest = sample.clone();
        let is_kept = |twist: &Twist| !kinds.contains(twist.kind.as_str());
        rest.twists
            .retain(|index| region.twists.get(*index).is_some_and(is_kept));
        let has_own = rest.twists.iter().any(|index| *index < region.own);
        (has_own && rest != *sample).then_some(rest)
    }

    pub fn scenario(&self, sample: &Sample) -> Option<Scenario> {
        let region = self.regions.get(sample.region)?;
        let (script, twists) = match self.property {
            Property::Sequence(_) => (self.sequence(region, sample), sample.twists.clone()),
            _ => self.command(region, sample),
        };
        let sample = Sample {
            region: sample.region,
            twists,
        };
        let title = match self.describe(&sample).as_slice() {
            [] => self.property.title(),
            twists => format!("{}, when {}", self.property.title(), twists.join(" and ")),
        };
        let text = script.text(&title, &region.form.zone.id);
        Some(Scenario { text, sample })
    }

    fn twists<'a, 's>(
        &'a self,
        sample: &'s Sample,
    ) -> impl Iterator<Item = &'a Twist> + use<'a, 's, 't> {
        let region = self.regions.get(sample.region);
        let indices = sample.twists.iter();
        indices.filter_map(move |index| region?.twists.get(*index))
    }

    fn sequence(&self, region: &Region, sample: &Sample) -> Script {
        let moves = self.twists(sample).filter_map(|twist| match twist.change {
            Change::Move(each) => Some(each),
            _ => None,
        });
        sequence(&region.form, &moves.collect::<Vec<_>>())
    }

    /// Where twists disagree about a choice, the earlier one has its way.
    fn command(&self, region: &Region, sample: &Sample) -> (Script, Vec<usize>) {
        let mut choices = Choices::new();
        for (fork, taken) in self.twists(sample).flat_map(|twist| &twist.choices) {
            choices.entry(fork.clone()).or_insert(*taken);
        }
        let form = &region.form;
        let message = build(&self.grammars, form, self.target, &choices);
        let is_taken = |(key, wanted): (&String, &usize)| {
            let mut forks = message.forks.iter();
            forks.any(|fork| fork.key == *key && fork.taken == *wanted)
        };

        let (mut root, mut style) = (message.root.clone(), Style::default());
        let (mut spellings, mut flaw, mut applied) = (Vec::new(), None, Vec::new());
        for (index, twist) in sample.twists.iter().zip(self.twists(sample)) {
            let has_place = match &twist.change {
                _ if applied.contains(index) => false,
                Change::Spelling(each) if each.apply(&mut root, &mut style).is_some() => {
                    spellings.push(each);
                    true
                }
                Change::Flaw(each) if flaw.is_none() && each.apply(&mut root).is_some() => {
                    flaw = Some(each);
                    true
                }
                Change::Valid => twist.choices.iter().all(is_taken),
                _ => false,
            };
            applied.extend(has_place.then_some(*index));
        }
        // A twist without a place must leave no trace, or a shrunk case would not show all it holds.
        if applied.len() < sample.twists.len() {
            let rest = Sample {
                region: sample.region,
                twists: applied,
            };
            return self.command(region, &rest);
        }

        let draft = Draft {
            form,
            message: &message,
        };
        let script = match flaw {
            Some(flaw) => draft.flawed(&root, flaw),
            None if spellings.is_empty() => draft.valid(),
            None => draft.respelt(&root, &style, &spellings),
        };
        (script, applied)
    }
}

impl Region {
    fn new(property: Property, form: Form, grammars: &Grammars, target: &Target) -> Self {
        let variants = match property {
            Property::Sequence(_) => Vec::new(),
            _ => twist::explore(|choices| build(grammars, &form, target, choices)),
        };
        let valid = variants.iter().filter_map(|variant| variant.twist.clone());
        let of_move = |each: Move| Twist::new(each.describe(), None, Change::Move(each));
        let mut twists = match property {
            Property::Valid(_) => valid.clone().collect(),
            Property::Spelling(_) => twist::spellings(&variants),
            Property::Invalid(_) => twist::flaws(&variants),
            Property::Sequence(_) => Move::all(&form).into_iter().map(of_move).collect(),
        };
        let own = twists.len();
        if !matches!(property, Property::Valid(_)) {
            twists.extend(valid.filter(|twist| !twist.is_doubtful));
        }
        Self { form, twists, own }
    }

    fn own_twists(&self) -> impl Iterator<Item = &Twist> {
        self.twists.iter().take(self.own)
    }
}
