//! The parts of RFC 5730's commands and responses, with no knowledge of any object or session.

mod code;
mod command_kind;
pub mod edit;
mod fields;
pub mod response;

pub use code::Code;
pub use command_kind::CommandKind;
pub use fields::{Fields, date_time};
pub use response::{Answer, Outcome, Refusal, Reply, TransactionIds};
