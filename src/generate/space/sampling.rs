//! The order in which cases are tried: everything once, then at random.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use proptest::bool::{BoolValueTree, weighted};
use proptest::collection::{VecValueTree, vec};
use proptest::strategy::{Just, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::{FormMutations, Sample, Space};
use crate::generate::model::SequenceCommand;
use crate::generate::mutation::Change;
use crate::generate::property::Property;

/// Mutations share a command to save exchanges; shrinking tells them apart again.
const MOST_PER_COMMAND: usize = 10;
const LONGEST_SEQUENCE: usize = 12;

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
        samples.systematic = samples.systematic_samples().into();
        samples
    }

    fn draw<S: Strategy>(&mut self, strategy: S) -> Option<S::Value> {
        Some(strategy.new_tree(&mut self.runner).ok()?.current())
    }

    fn shuffled<T: Clone + std::fmt::Debug>(&mut self, items: Vec<T>) -> Vec<T> {
        self.draw(Just(items).prop_shuffle()).unwrap_or_default()
    }

    /// Tries every mutation in one of the zones that have it, and every form at least once. Commands
    /// with several mutations come first, so that a small budget tests as many as it can.
    fn systematic_samples(&mut self) -> Vec<Sample> {
        let space = self.space;
        let mut order = self.shuffled((0..space.forms.len()).collect());
        // A server may refuse every mark that we made up. Forms with such marks come last, and get
        // only the mutations that no other form has.
        let form_at = |index: &usize| space.forms.get(*index);
        order.sort_by_key(|index| form_at(index).map(|group| !group.form.must_be_accepted()));

        let mut seen = HashSet::new();
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (index, group) in order.iter().filter_map(|at| Some((*at, form_at(at)?))) {
            let sample = |mutations| Sample {
                region: index,
                mutations,
            };
            if let Property::Sequence(_) = space.property {
                early.extend(
                    SequenceCommand::fixed_sequences()
                        .map(|commands| sample(group.indices_of(&commands))),
                );
                continue;
            }
            let mutations = group.tested_mutations().enumerate();
            let unseen = mutations.filter(|(_, mutation)| seen.insert(&mutation.key));
            let unseen = self.shuffled(unseen.map(|(index, _)| index).collect());
            if unseen.is_empty() {
                late.extend(self.random_in(index));
            }
            early.extend(group.pack(unseen).into_iter().map(sample));
        }
        if !matches!(space.property, Property::Sequence(_)) {
            early = self.shuffled(early);
            early.sort_by_key(|sample| Reverse(sample.mutations.len().min(2)));
        }
        early.extend(late);
        early
    }

    fn random_in(&mut self, index: usize) -> Option<Sample> {
        let group = self.space.forms.get(index)?;
        let (tested_count, other_count) = match self.space.property {
            Property::Valid(_) => (1..=5, 0),
            Property::Spelling(_) => (1..=6, 2),
            Property::Invalid(_) => (1..=1, 2),
            Property::Sequence(_) => (3..=LONGEST_SEQUENCE, 0),
        };
        let (tested, other) = (0..group.tested, group.tested..group.mutations.len());
        let mut mutations = Vec::new();
        if !tested.is_empty() {
            mutations.extend(self.draw(vec(tested, tested_count))?);
        }
        if !other.is_empty() {
            mutations.extend(self.draw(vec(other, 0..=other_count))?);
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

impl FormMutations {
    fn pack(&self, mutations: Vec<usize>) -> Vec<Vec<usize>> {
        let go_together = |one: usize, other: usize| {
            let pair = self.mutations.get(one).zip(self.mutations.get(other));
            pair.is_some_and(|(one, other)| one.combines_with(other))
        };
        let mut packs: Vec<Vec<usize>> = Vec::new();
        for mutation in mutations {
            let has_room = |pack: &&mut Vec<usize>| {
                pack.len() < MOST_PER_COMMAND
                    && pack.iter().all(|other| go_together(mutation, *other))
            };
            match packs.iter_mut().find(has_room) {
                Some(pack) => pack.push(mutation),
                None => packs.push(vec![mutation]),
            }
        }
        packs
    }

    fn indices_of(&self, commands: &[SequenceCommand]) -> Vec<usize> {
        let index_of = |wanted: &SequenceCommand| {
            let mut changes = self.mutations.iter().map(|mutation| &mutation.change);
            changes.position(
                |change| matches!(change, Change::SequenceCommand(each) if each == wanted),
            )
        };
        commands.iter().filter_map(index_of).collect()
    }
}

/// Leaves out one mutation after another, and puts back those without which the failure goes away.
pub struct Shrinker {
    whole: Sample,
    kept: VecValueTree<BoolValueTree>,
}

impl Shrinker {
    pub fn new(whole: Sample) -> Option<Self> {
        let all_kept = vec![weighted(1.0); whole.mutations.len()];
        let kept = all_kept.new_tree(&mut TestRunner::deterministic()).ok()?;
        Some(Self { whole, kept })
    }

    /// The next smaller case to try.
    pub fn smaller(&mut self) -> Option<Sample> {
        if !self.kept.simplify() {
            return None;
        }
        let mutations = self.whole.mutations.iter().zip(self.kept.current());
        let mutations = mutations.filter_map(|(mutation, is_kept)| is_kept.then_some(*mutation));
        Some(Sample {
            region: self.whole.region,
            mutations: mutations.collect(),
        })
    }

    /// The last case from [`Self::smaller`] did not fail.
    pub fn put_back(&mut self) {
        self.kept.complicate();
    }
}
