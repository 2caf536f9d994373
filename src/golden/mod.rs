//! Golden snapshots: what a server answered, in a form that is the same in every run.

mod baseline;
mod comparison;
mod masks;
mod name;
mod normalise;
mod outline;
mod placeholders;
mod reference;
mod snapshot;
mod staging;
#[cfg(test)]
mod tests;

pub use baseline::{Baseline, Observation};
pub use comparison::{ChangeKind, Comparison, Pair, ReferenceAnswer};
pub use masks::Masks;
pub use name::file_stem;
pub use normalise::{Exchange, Normaliser};
pub use reference::ReferenceBaseline;
pub use snapshot::Snapshot;
pub use staging::Staging;
