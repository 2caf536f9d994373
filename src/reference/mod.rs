//! The reference registry: a stateful, in-memory EPP server with faults that can be switched on.
//!
//! It is written from the specifications and shares no judgement with the code that tests it.
//! A frame goes from `net` through `session` and `mappings` to `objects` and `launch`.
//! A module imports only from the groups above its own.

mod folder;
mod protocol;
mod start_error;
mod switches;

mod accounts;
mod policy;

mod settings;

mod request;
mod zone;

mod objects;
mod traffic;

mod launch;
mod registry;

mod faults;
mod fees;
mod operator;
mod tokens;

mod mappings;

mod variants;

mod session;

mod net;

mod files;

mod server;
#[cfg(test)]
mod tests;

pub use launch::OperatorError;
pub use net::control::{Order, send_order};
pub use operator::Operator;
pub use policy::Policy;
pub use server::{Options, Server};
pub use start_error::StartError;
pub use switches::{Fault, Variant};
