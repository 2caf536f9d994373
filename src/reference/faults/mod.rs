//! Defects that can be switched on, to show that the checks bite.
//!
//! A fault of logic is a condition where that logic is. The others are applied from outside:
//! `reading` and `subtle` misread commands, `writing`, `launch_data`, `fee_data` and `read_back` spoil good
//! responses, `history` depends on the stored objects, `transport` mishandles the connection, and
//! `races` acts on stale knowledge. `objects` and `near_misses` spoil both commands and responses.

mod fee_data;
pub mod handshake;
mod history;
mod launch_data;
mod near_misses;
mod objects;
pub mod races;
mod read_back;
mod reading;
mod subtle;
pub mod transport;
mod writing;

pub use history::execute;
pub use reading::intercept;
pub use subtle::overlooks;
pub use writing::write;
