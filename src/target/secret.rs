//! Passwords that the target file points to.

use std::path::{Path, PathBuf};

use super::file::Origin;
use crate::input::{InputError, Spanned, read_text};

pub(super) fn from_variable(name: &Spanned<String>, origin: Origin) -> Result<String, InputError> {
    variable(name.get_ref()).map_err(|cause| {
        origin
            .source
            .error(name.span(), cause)
            .remedy("export it before the run")
    })
}

/// A variable filled from a file often keeps the file's line end.
pub fn variable(name: &str) -> Result<String, String> {
    // People put the password itself here by mistake, and errors end up in logs.
    let is_name = name
        .bytes()
        .all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'));
    match std::env::var(name) {
        Ok(value) => Ok(value.trim_end_matches(['\r', '\n']).to_owned()),
        Err(_) if is_name => Err(format!("the variable {name} is not set")),
        Err(_) => Err("no variable of this name is set".to_owned()),
    }
}

pub(super) fn from_file(path: &Spanned<PathBuf>, origin: Origin) -> Result<String, InputError> {
    origin.load(path, single_line)
}

fn single_line(path: &Path) -> Result<String, InputError> {
    let text = read_text(path)?;
    if text.trim().contains('\n') {
        return Err(InputError::new(path.display(), "has more than one line")
            .remedy("keep the password alone in the file"));
    }
    Ok(text.trim().to_owned())
}
