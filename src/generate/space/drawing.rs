//! The order in which cases are tried: everything once, then at random.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use proptest::bool::{BoolValueTree, weighted};
use proptest::collection::{VecValueTree, vec};
use proptest::strategy::{Just, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::{Region, Sample, Space};
use crate::generate::model::Move;
use crate::generate::property::Property;
use crate::generate::twist::Change;

/// Twists share a command to save exchanges; shrinking tells them apart again.
const MOST_PACKED: usize = 10;
const LONGEST_SEQUENCE: usize = 12;

/// An endless supply, the same for the same seed and target file.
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
        samples.systematic = samples.tour().into();
        samples
    }

    fn draw<S: Strategy>(&mut self, strategy: S) -> Option<S::Value> {
        Some(strategy.new_tree(&mut self.runner).ok()?.current())
    }

    fn shuffled<T: Clone + std::fmt::Debug>(&mut self, items: Vec<T>) -> Vec<T> {
        self.draw(Just(items).prop_shuffle()).unwrap_or_default()
    }

    /// Every twist in one of the zones that have it, and every region at least once. A budget that
    /// ends early has had the fullest commands, and another seed has other ones.
    fn tour(&mut self) -> Vec<Sample> {
        let space = self.space;
        let mut order = self.shuffled((0..space.regions.len()).collect());
        // Marks that no validator knows may all be refused, so those regions get only what is left.
        let region_at = |index: &usize| space.regions.get(*index);
        order.sort_by_key(|index| region_at(index).map(|region| !region.form.is_promised()));

        let mut seen = HashSet::new();
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (index, region) in order.iter().filter_map(|at| Some((*at, region_at(at)?))) {
            let sample = |twists| Sample {
                region: index,
                twists,
            };
            if let Property::Sequence(_) = space.property {
                early.extend(Move::openings().map(|moves| sample(region.indices_of(&moves))));
                continue;
            }
            let twists = region.own_twists().enumerate();
            let unseen = twists.filter(|(_, twist)| seen.insert(&twist.key));
            let unseen = self.shuffled(unseen.map(|(index, _)| index).collect());
            if unseen.is_empty() {
                late.extend(self.random_in(index));
            }
            early.extend(region.pack(unseen).into_iter().map(sample));
        }
        if !matches!(space.property, Property::Sequence(_)) {
            early = self.shuffled(early);
            early.sort_by_key(|sample| Reverse(sample.twists.len().min(2)));
        }
        early.extend(late);
        early
    }

    fn random_in(&mut self, index: usize) -> Option<Sample> {
        let region = self.space.regions.get(index)?;
        let (own_count, other_count) = match self.space.property {
            Property::Valid(_) => (1..=5, 0),
            Property::Spelling(_) => (1..=6, 2),
            Property::Invalid(_) => (1..=1, 2),
            Property::Sequence(_) => (3..=LONGEST_SEQUENCE, 0),
        };
        let (own, other) = (0..region.own, region.own..region.twists.len());
        let mut twists = Vec::new();
        if !own.is_empty() {
            twists.extend(self.draw(vec(own, own_count))?);
        }
        if !other.is_empty() {
            twists.extend(self.draw(vec(other, 0..=other_count))?);
        }
        Some(Sample {
            region: index,
            twists,
        })
    }
}

impl Iterator for Samples<'_> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        self.systematic.pop_front().or_else(|| {
            let region = self.draw(0..self.space.regions.len())?;
            self.random_in(region)
        })
    }
}

impl Region {
    fn pack(&self, twists: Vec<usize>) -> Vec<Vec<usize>> {
        let go_together = |one: usize, other: usize| {
            let pair = self.twists.get(one).zip(self.twists.get(other));
            pair.is_some_and(|(one, other)| one.goes_with(other))
        };
        let mut packs: Vec<Vec<usize>> = Vec::new();
        for twist in twists {
            let has_room = |pack: &&mut Vec<usize>| {
                pack.len() < MOST_PACKED && pack.iter().all(|other| go_together(twist, *other))
            };
            match packs.iter_mut().find(has_room) {
                Some(pack) => pack.push(twist),
                None => packs.push(vec![twist]),
            }
        }
        packs
    }

    fn indices_of(&self, moves: &[Move]) -> Vec<usize> {
        let index_of = |wanted: &Move| {
            let mut changes = self.twists.iter().map(|twist| &twist.change);
            changes.position(|change| matches!(change, Change::Move(each) if each == wanted))
        };
        moves.iter().filter_map(index_of).collect()
    }
}

/// Leaves out one twist after another, and puts back those without which the failure goes away.
pub struct Shrinker {
    whole: Sample,
    kept: VecValueTree<BoolValueTree>,
}

impl Shrinker {
    pub fn new(whole: Sample) -> Option<Self> {
        let all_kept = vec![weighted(1.0); whole.twists.len()];
        let kept = all_kept.new_tree(&mut TestRunner::deterministic()).ok()?;
        Some(Self { whole, kept })
    }

    /// The next smaller case to try.
    pub fn smaller(&mut self) -> Option<Sample> {
        if !self.kept.simplify() {
            return None;
        }
        let twists = self.whole.twists.iter().zip(self.kept.current());
        let twists = twists.filter_map(|(twist, is_kept)| is_kept.then_some(*twist));
        Some(Sample {
            region: self.whole.region,
            twists: twists.collect(),
        })
    }

    /// The last case from [`Self::smaller`] did not fail.
    pub fn put_back(&mut self) {
        self.kept.complicate();
    }
}
