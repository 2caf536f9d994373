//! Golden snapshots: what a server answered, in a form that is the same in every run.

mod baseline;
mod comparison;
mod fingerprint;
mod format1;
mod index;
mod masks;
mod name;
mod normalise;
mod outline;
mod placeholders;
mod reference;
mod renumbering;
mod snapshot;
mod staging;
mod steps;
mod suites;
#[cfg(test)]
mod tests;

pub use baseline::{Baseline, Observation};
pub use comparison::{ChangeKind, Comparison, Pair, ReferenceAnswer, SuiteChange, SuiteChangeKind};
pub use masks::Masks;
pub use name::file_stem;
pub use normalise::{Exchange, Normaliser};
pub use reference::ReferenceBaseline;
pub use snapshot::Snapshot;
pub use staging::Staging;
