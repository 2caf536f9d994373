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

use crate::session::connection::{ANSWERED, CLOSING, FRAMING};

/// The rules that the runner checks itself, about the connection rather than a frame.
pub const CONNECTION_RULES: [&str; 3] = [FRAMING, ANSWERED, CLOSING];
