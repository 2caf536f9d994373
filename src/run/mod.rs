//! From a target and suites to one outcome.

pub mod goldens;
pub mod outcome;
pub mod record;
pub mod shard;
