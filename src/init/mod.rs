//! A first target file, from what a server says of itself.

mod checks;
mod creates;
mod draft;
mod from_rst;
mod options;
mod phases;
mod session;
mod survey;
mod zone;
mod zone_keys;

pub use draft::refuse_existing;
pub use from_rst::from_rst;
pub use options::Options;
pub use survey::survey;

use crate::input::InputError;

#[derive(Debug, thiserror::Error)]
pub enum InitError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Server(String),
}
