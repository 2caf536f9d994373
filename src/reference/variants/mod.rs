//! Other right ways to run a registry, to show that the checks fail no correct server.
//!
//! Most are applied from outside: `zones` changes what is offered, `commands` stands around the
//! object mappings, `responses` rewords what they answer, and `spelling` writes it.

mod commands;
pub mod required_data;
mod responses;
mod spelling;
pub mod vendor;
mod zones;

pub use commands::{CONTACT_ID_PATTERN, execute};
pub use responses::reword;
pub use spelling::{pieces, respell};
pub use zones::zones;
