//! The order in which cases are tried: everything once, then at random.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet, VecDeque};

use proptest::collection::vec;
use proptest::strategy::{Just, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::packing::pack;
use super::{FormMutations, Sample, Space};
use crate::generate::form::{Shape, TransferOp};
use crate::generate::mutation::{Change, Mutation};
use crate::generate::property::Property;
use crate::generate::sequence::SequenceCommand;
use crate::generate::spelling::{Respelling, Spelling};

const LONGEST_SEQUENCE: usize = 10;

/// An endless series of cases, the same for the same seed and target file.
pub struct Samples<'a> {
    space: &'a Space<'a>,
    systematic: VecDeque<Sample>,
    runner: TestRunner,
}

impl<'a> Samples<'a> {
    pub fn new(space: &'a Space<'a>, seed: u64) -> Self {
        let id = crc32fast::hash(space.property.id().as_bytes());
        let key = [seed, id.into(), 0, 0].map(u64::to_le_bytes).concat();
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &key);
        let mut samples = Self {
            space,
            systematic: VecDeque::new(),
            runner: TestRunner::new_with_rng(Config::default(), random),
        };
        samples.systematic = match space.property {
            Property::Sequence(_) => samples.fixed_sequences().into(),
            _ => samples.everything_once().into(),
        };
        samples
    }

    fn draw<S: Strategy>(&mut self, strategy: S) -> Option<S::Value> {
        Some(strategy.new_tree(&mut self.runner).ok()?.current())
    }

    fn shuffled<T: Clone + std::fmt::Debug>(&mut self, items: Vec<T>) -> Vec<T> {
        self.draw(Just(items).prop_shuffle()).unwrap_or_default()
    }

    /// The forms in an order that the seed decides, but those first in which a case tells most.
    fn regions(&mut self) -> Vec<(usize, &'a FormMutations)> {
        let forms = &self.space.forms;
        let order = self.shuffled((0..forms.len()).collect()).into_iter();
        let mut regions = Vec::from_iter(order.filter_map(|at| Some((at, forms.get(at)?))));
        regions.sort_by_key(|(_, group)| drawbacks(group));
        regions
    }

    fn fixed_sequences(&mut self) -> Vec<Sample> {
        let mut regions = self.regions();
        regions.sort_by_key(|(_, group)| (drawbacks(group), Reverse(group.tested)));
        let sample = |(commands, (region, group)): (Vec<_>, &(usize, &FormMutations))| Sample {
            region: *region,
            mutations: Vec::from_iter(commands.iter().filter_map(|each| index_of(group, *each))),
        };
        let sequences = SequenceCommand::fixed_sequences().into_iter();
        sequences.zip(regions.iter().cycle()).map(sample).collect()
    }

    /// Tries every mutation in one of the forms that have it, and every form at least once. The cases
    /// that test most come first, so that a small budget reaches as much as it can.
    fn everything_once(&mut self) -> Vec<Sample> {
        let (regions, mut seen, mut tally) = (self.regions(), HashSet::new(), Tally::default());
        let mut samples = Vec::new();
        for (region, group) in regions.iter().copied() {
            let mutations = group.tested_mutations().enumerate();
            let unseen = mutations.filter(|(_, mutation)| seen.insert(&mutation.key));
            let unseen = self.shuffled(unseen.collect());
            let ranks: HashMap<_, _> = unseen
                .iter()
                .map(|(at, it)| (*at, tally.rank(it)))
                .collect();
            let mut indices = Vec::from_iter(unseen.iter().map(|(index, _)| *index));
            indices.sort_by_key(|index| ranks.get(index));
            for mutations in pack(group, &indices) {
                let novel = mutations
                    .iter()
                    .filter(|index| ranks.get(index) == Some(&0));
                let worth = mutations.len() + novel.count();
                samples.push((worth, Sample { region, mutations }));
            }
        }
        let mut samples = self.shuffled(samples);
        samples.sort_by_key(|(worth, _)| Reverse(*worth));
        let mut samples = Vec::from_iter(samples.into_iter().map(|(_, sample)| sample));

        let mut unused = regions.clone();
        unused.retain(|(region, _)| samples.iter().all(|sample| sample.region != *region));
        for sample in &mut samples {
            self.move_to_unused(sample, &mut unused);
        }
        samples.extend(unused.iter().filter_map(|(at, _)| self.random_in(*at)));
        samples
    }

    /// A mutation that has a case to itself can as well be tried in a form that has had no case.
    fn move_to_unused(&self, sample: &mut Sample, unused: &mut Vec<(usize, &FormMutations)>) {
        let [key] = self.space.keys(sample)[..] else {
            return;
        };
        let place_in = |(at, (region, group)): (usize, &(usize, &FormMutations))| {
            let index = group.tested_mutations().position(|each| each.key == key)?;
            (drawbacks(group) == [false; 3]).then_some((at, *region, index))
        };
        if let Some((at, region, index)) = unused.iter().enumerate().find_map(place_in) {
            unused.remove(at);
            (sample.region, sample.mutations) = (region, vec![index]);
        }
    }

    fn random_in(&mut self, index: usize) -> Option<Sample> {
        let group = self.space.forms.get(index)?;
        let most_flaws = if group.form.spends_tokens() { 1 } else { 4 };
        let (tested_count, other_count) = match self.space.property {
            Property::Valid(_) => (1..=5, 0),
            Property::Spelling(_) => (1..=6, 2),
            Property::Invalid(_) if group.form.must_be_accepted() => (1..=most_flaws, 2),
            // Only a refusal of the plainest control shows that policy leaves nothing to judge.
            Property::Invalid(_) => (1..=most_flaws, 0),
            Property::Sequence(_) => (3..=LONGEST_SEQUENCE, 0),
        };
        let (tested, other) = (0..group.tested, group.tested..group.mutations.len());
        let hides_nothing =
            |index: &usize| (group.mutations.get(*index)).is_some_and(|it| it.own_case.is_none());
        let mut mutations = Vec::new();
        if !tested.is_empty() {
            mutations.extend(self.draw(vec(tested, tested_count))?);
        }
        if !other.is_empty() {
            let others = self.draw(vec(other, 0..=other_count))?;
            mutations.extend(others.into_iter().filter(hides_nothing));
        }
        Some(Sample {
            region: index,
            mutations,
        })
    }
}

impl Iterator for Samples<'_> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        self.systematic.pop_front().or_else(|| {
            let group = self.draw(0..self.space.forms.len())?;
            self.random_in(group)
        })
    }
}

/// Why other forms should get the mutations that they share with this one, the weightiest first:
/// it needs a pending transfer, the server may refuse it anyway, or it costs fees or tokens.
fn drawbacks(FormMutations { form, .. }: &FormMutations) -> [bool; 3] {
    let needs_transfer = matches!(form.shape, Shape::Transfer(op) if op != TransferOp::Request);
    [
        needs_transfer,
        !form.must_be_accepted(),
        form.zone.has_terms(),
    ]
}

fn index_of(group: &FormMutations, wanted: SequenceCommand) -> Option<usize> {
    let mut changes = group.mutations.iter().map(|mutation| &mutation.change);
    changes.position(|change| matches!(change, Change::SequenceCommand(each) if *each == wanted))
}

/// How often each kind of mutation, and each place, has come up.
#[derive(Default)]
struct Tally<'a>(HashMap<&'a str, usize>);

impl<'a> Tally<'a> {
    /// 0 for the first of its kind or in its place. Padding is the spelling that most clients use,
    /// so it comes before all. A flaw in a command that policy may refuse anyway comes last.
    fn rank(&mut self, mutation: &'a Mutation) -> usize {
        let mut earlier = |key| {
            let count = self.0.entry(key).or_default();
            std::mem::replace(count, *count + 1)
        };
        match mutation.change {
            Change::Spelling(Spelling::Value(_, Respelling::Padded)) => 0,
            Change::Spelling(Spelling::Value(..)) => 1 + earlier(&mutation.kind),
            Change::Flaw(_) if mutation.own_case.is_some() => usize::MAX,
            _ => earlier(&mutation.kind).min(earlier(mutation.place())),
        }
    }
}
