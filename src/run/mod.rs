//! Planning a run and executing it.

pub mod case;
pub mod execute;
pub mod goldens;
pub mod length;
pub mod plan;
pub mod preview;
pub mod property;
pub mod shard;

pub use crate::script::functions::add_functions;
pub use crate::session::context::Engine;
pub use crate::session::greeting::Greeting;
pub use crate::session::journal;
pub use execute::{Execution, remove_outstanding};
