//! RFC 5730: sessions, commands and responses, with no knowledge of any object.

mod code;
mod command;
mod fields;
mod greeting;
mod login;
mod response;
mod session;

pub use code::Code;
pub use command::Verb;
pub use fields::{Fields, date_time};
pub use response::{Outcome, Refusal, Reply, TransactionIds};
pub use session::{Answer, Session};
