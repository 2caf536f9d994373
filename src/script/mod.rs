//! Plays one scenario on a session, and removes what it created.

mod assess;
mod cleanup;
mod command;
mod expect;
mod functions;
mod hooks;
mod listed_names;
mod runner;
mod shared_fixtures;
mod steps;
mod unblock;

pub use cleanup::clean_up;
pub use command::render;
pub use functions::{add_functions, zone_in};
pub use runner::Runner;
pub use steps::{Script, play};
