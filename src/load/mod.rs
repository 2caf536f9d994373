//! A bounded stream of commands over many sessions, with every response judged and timed.

mod check_template;
mod latency;
mod outcome;
mod schedule;
mod session;
mod tally;
mod traffic;
mod workload;

pub use latency::Limits;
pub use schedule::Extent;
pub use traffic::Load;
pub use workload::Workload;
