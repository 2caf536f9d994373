//! The launch mapping, in all three editions.

mod check;
mod create;
mod life_cycle;
mod manage;
mod marks;
mod notices;
mod phase;

pub use check::check;
pub use create::{create, governing_stage};
pub use life_cycle::{OperatorError, decide, notify, set_status};
pub use manage::{delete, info, update};
