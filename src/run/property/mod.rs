//! Properties: generated cases, run against the target like any other scenario.

mod causes;
mod search;
mod shrink;

pub use search::search;
