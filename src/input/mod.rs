//! Files as people save them, and errors that point into them.

mod error;
#[cfg(test)]
pub mod mutation;
mod text;
mod toml_file;

pub use error::{InputError, Source, closest};
pub use text::{printable, read_bytes, read_start, read_text};
pub use toml_file::parse_toml;
