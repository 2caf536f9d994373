//! The only way to the server.
//!
//! A [`Socket`] writes nothing but what the guard has permitted. Above it, a [`Connection`] judges,
//! redacts and records each exchange, a pool logs connections in, and a [`Client`] keeps track of
//! the objects that it creates.

mod circuit_breaker;
mod client;
mod connection;
mod context;
mod effect;
mod extend;
mod greeting;
mod guard;
mod identity;
mod internal_errors;
pub mod journal;
mod ledger;
mod leftovers;
mod log;
mod modelling;
mod names;
mod object_ref;
mod own_messages;
mod poll_queue;
mod pool;
mod pools;
mod quotes;
mod race;
mod rate_limit;
mod redact;
mod reply;
mod request;
mod retry;
mod secrets;
mod socket;
mod stop;
pub mod terms;
#[cfg(test)]
mod tests;
pub mod tokens;
mod used_tokens;
mod waits;

pub use client::Client;
pub use connection::Connection;
pub use context::Context;
pub use effect::Effect;
pub use extend::extend;
pub use greeting::Greeting;
pub use guard::NO_OTHER_REGISTRAR;
pub use internal_errors::INTERNAL_ERROR;
pub use ledger::{Created, Kind, Ledger};
pub use leftovers::Left;
pub use log::{Entry, Log, finding};
pub use object_ref::ObjectRef;
pub use poll_queue::{PAUSE, PollQueues};
pub use pools::Pools;
pub use race::race;
pub use reply::{Answer, Reply, shorten};
pub use request::Request;
pub use socket::Socket;
pub use stop::{RetryCause, Stop, hook_result};
pub use waits::Wait;
