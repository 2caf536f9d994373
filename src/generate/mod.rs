//! Generated cases: valid commands, other spellings, single flaws and sequences.
//!
//! Nothing here talks to a server. A case comes out as the text of an ordinary scenario, so the
//! file that is saved for a failure is the very case that failed.

mod build;
mod case_steps;
mod flaw;
mod form;
mod mutation;
mod property;
mod read_back;
mod scenario_text;
mod sequence;
mod set_up;
mod space;
mod spelling;
mod tree;
mod vocabulary;
mod write;

pub use property::Property;
pub use scenario_text::{CONTROL, SUBJECT};
pub use space::{Sample, Samples, Shrinker, Space, Unfit};
pub use spelling::is_spelling_rule;

#[cfg(test)]
mod tests;
