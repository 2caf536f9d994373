//! Files as people save them, and errors that point into them.

mod error;
mod folder;
#[cfg(test)]
pub mod json_schema;
#[cfg(test)]
pub mod mutation;
mod spanned;
mod text;
mod toml_file;

pub use error::{InputError, Source, closest};
pub use folder::{FolderFile, files_below};
pub use spanned::Spanned;
pub use text::{printable, read_bytes, read_start, read_text};
pub use toml_file::parse_toml;
