//! Plays one scenario on a session, and removes what it created.

mod assess;
mod cleanup;
mod command;
mod expect;
mod functions;
mod general_form;
mod hooks;
mod listed_names;
mod made_once;
mod runner;
mod settings;
mod steps;
mod unblock;

pub use cleanup::clean_up;
pub use command::render;
pub use functions::{add_functions, zone_in};
pub use general_form::learned;
pub use runner::Runner;
pub use steps::{Script, play};
