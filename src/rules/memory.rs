//! What the judge remembers from one exchange to the next.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use jiff::SignedDuration;

/// Stands for a value, so that a long run keeps eight bytes of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(u64);

pub fn digest(value: impl Hash) -> Digest {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    Digest(hasher.finish())
}

#[derive(Debug, Default)]
pub struct Memory {
    pub server_transactions: HashSet<Digest>,
    /// By message id.
    pub messages: HashMap<Digest, Message>,
    /// The object that each repository identifier belongs to.
    pub objects: HashMap<Digest, Digest>,
    /// The name, phase and id of each application that has not been withdrawn.
    pub applications: HashSet<Digest>,
    /// The name and phase of each successful launch create.
    pub created_in: HashSet<Digest>,
    /// The clients that we have been logged in as.
    pub clients: HashSet<Digest>,
    /// How far ahead of ours the clock in the last greeting was.
    pub clock_offset: SignedDuration,
}

#[derive(Clone, Copy, Debug)]
pub struct Message {
    /// When it was queued and for which object: what cannot change while it waits.
    pub identity: Digest,
    pub content: Digest,
    pub acknowledged: bool,
}
