//! Which smaller cases to try after a failure.

use proptest::bool::{BoolValueTree, weighted};
use proptest::collection::VecValueTree;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Sample;

/// Leaves out all the mutations, then halves, then quarters, down to single ones. It puts back
/// those without which the failure goes away.
pub struct Shrinker {
    /// The smallest case that failed before this round.
    whole: Sample,
    /// How many mutations are left out together in this round.
    width: usize,
    /// For each such part, whether it is kept.
    kept: Option<VecValueTree<BoolValueTree>>,
    has_tried_plainest: bool,
}

impl Shrinker {
    pub fn new(whole: Sample) -> Self {
        let width = whole.mutations.len().max(1);
        Self::round(whole, width)
    }

    fn round(whole: Sample, width: usize) -> Self {
        let all_kept = vec![weighted(1.0); whole.mutations.len().div_ceil(width)];
        Self {
            kept: all_kept.new_tree(&mut TestRunner::deterministic()).ok(),
            whole,
            width,
            has_tried_plainest: false,
        }
    }

    /// The next smaller case to try. The first is the plainest command.
    pub fn smaller(&mut self) -> Option<Sample> {
        loop {
            let is_simpler = self.kept.as_mut()?.simplify();
            let current = self.current()?;
            if !is_simpler && self.width == 1 {
                return None;
            } else if !is_simpler {
                *self = Self {
                    has_tried_plainest: self.has_tried_plainest,
                    ..Self::round(current, self.width.div_ceil(2))
                };
            } else if current.mutations.is_empty()
                && std::mem::replace(&mut self.has_tried_plainest, true)
            {
                self.put_back();
            } else {
                return Some(current);
            }
        }
    }

    /// The last case from [`Self::smaller`] did not fail.
    pub fn put_back(&mut self) {
        if let Some(kept) = &mut self.kept {
            kept.complicate();
        }
    }

    fn current(&self) -> Option<Sample> {
        let parts = self.whole.mutations.chunks(self.width);
        let parts = parts.zip(self.kept.as_ref()?.current());
        let kept = parts.filter(|(_, is_kept)| *is_kept);
        Some(Sample {
            region: self.whole.region,
            mutations: kept.flat_map(|(part, _)| part).copied().collect(),
        })
    }
}
