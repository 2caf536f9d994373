//! The reference registry: a stateful, in-memory EPP server with faults that can be switched on.
//!
//! It is written from the specifications and shares no judgement with the code that tests it.
//! A frame goes from `net` through `protocol` to `objects` and `launch`.

mod accounts;
mod faults;
mod files;
mod launch;
mod net;
mod objects;
mod operator;
mod policy;
mod protocol;
mod registry;
mod server;
#[cfg(test)]
mod tests;
mod variants;
mod zone;

pub use faults::Fault;
pub use net::control::{Order, send_order};
pub use operator::{Operator, OperatorError};
pub use policy::Policy;
pub use server::{Options, Server, StartError};
pub use variants::Variant;
