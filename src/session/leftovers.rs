//! What a run leaves on the server.

use std::sync::Mutex;

use crate::lock::locked;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Left {
    /// Clean-up failed to remove it, or to put it back.
    Failed,
    /// Its delete was refused with good reason: a hook decided it, or it waits to be purged.
    Lawfully,
    /// The server took its delete, and will purge it later.
    Pending,
}

/// Each with the sentence that reports show.
#[derive(Default)]
pub struct Leftovers(Mutex<Vec<(Left, String)>>);

impl Leftovers {
    pub(super) fn add(&self, why: Left, sentence: String) {
        locked(&self.0).push((why, sentence));
    }

    /// Whether an object is still there that may refer to hosts and contacts with good reason.
    pub(super) fn has_retained(&self) -> bool {
        locked(&self.0).iter().any(|(why, _)| *why != Left::Failed)
    }

    pub(super) fn listed(&self, kinds: &[Left]) -> Vec<String> {
        let all = locked(&self.0);
        let fitting = all.iter().filter(|(why, _)| kinds.contains(why));
        fitting.map(|(_, sentence)| sentence.clone()).collect()
    }
}
