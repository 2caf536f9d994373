//! Planning a run and executing it.

mod case;
mod dry_run;
mod execute;
pub mod goldens;
mod greeting;
mod plan;
mod planned;
mod property;
mod schedule;
pub mod shard;

pub use dry_run::dry_run;
pub use execute::{finish, run_case, run_cases};
pub use greeting::contradiction;
pub use plan::{plan, select};
pub use planned::{Budget, Planned, set_budget};
pub use schedule::Scheduler;
