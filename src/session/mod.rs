//! The only way to the server.

pub mod circuit_breaker;
pub mod client;
pub mod connection;
pub mod context;
pub mod greeting;
pub mod journal;
pub mod ledger;
pub mod log;
pub mod names;
pub mod poll_queue;
pub mod pool;
pub mod race;
pub mod rate_limit;
pub mod redact;
pub mod reply;
pub mod request;
pub mod stop;
