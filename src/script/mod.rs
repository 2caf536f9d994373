//! Playing one scenario.

pub mod assess;
pub mod cleanup;
pub mod command;
pub mod evidence;
pub mod expect;
pub mod functions;
pub mod hooks;
pub mod release;
pub mod shared;
pub mod steps;
