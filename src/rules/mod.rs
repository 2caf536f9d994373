//! The requirement catalogue, and the rules that every exchange must obey.

mod catalogue;
mod checks;
mod citation;
mod finding;
mod frame;
pub mod ids;
mod judge;
mod lint;
mod memory;
pub mod message;
pub mod result_code;
mod review;
mod saved;
#[cfg(test)]
mod tests;

pub use catalogue::{Catalogue, Requirement};
pub use citation::{Basis, Citation, Level, Source};
pub use finding::{Finding, Judgement, RuleId};
pub use frame::{Clock, Exchange, Frame};
pub use judge::Judge;
pub use lint::lint;
