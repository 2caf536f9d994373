//! Planning a run, executing it, and cleaning up.

mod actor;
mod assess;
mod case;
mod cleanup;
mod engine;
mod evidence;
mod excerpt;
mod execute;
mod expect;
mod functions;
pub mod goldens;
mod greeting;
pub mod journal;
mod ledger;
mod length;
mod link;
pub mod load;
mod log;
mod mail;
mod names;
mod operator;
pub mod outcome;
mod patience;
pub mod plan;
mod pool;
pub mod preview;
mod probe;
pub mod property;
mod race;
pub mod record;
mod release;
mod reply;
mod request;
mod script;
mod sending;
pub mod shard;
mod shared;
mod stop;
mod throttle;

pub use engine::Engine;
pub use execute::{Execution, remove_outstanding};
pub use functions::add_functions;
pub use greeting::Greeting;

/// The rules that the runner checks itself, about the connection rather than a frame.
pub const CONNECTION_RULES: [&str; 3] = [link::FRAMING, link::ANSWERED, link::CLOSING];
