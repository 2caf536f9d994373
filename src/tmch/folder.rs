//! Finding the clearinghouse's files in a folder, however they are named and nested.

use std::fs;
use std::path::{Path, PathBuf};

use super::kit;
use crate::input::InputError;

/// Also what stops a loop of symbolic links.
const MAX_DEPTH: usize = 8;

#[derive(Debug, Default)]
pub struct Folder {
    pub certificates: Vec<PathBuf>,
    pub revocations: Vec<PathBuf>,
    pub lists: Vec<PathBuf>,
    pub signed_marks: Vec<PathBuf>,
}

impl Folder {
    pub fn scan(dir: &Path) -> Result<Self, InputError> {
        let mut folder = Self::default();
        folder.visit(dir, &dir.join(kit::PRIVATE), 0)?;
        Ok(folder)
    }

    fn visit(&mut self, dir: &Path, private: &Path, depth: usize) -> Result<(), InputError> {
        if depth > MAX_DEPTH {
            let cause = format!("is more than {MAX_DEPTH} folders deep");
            return Err(InputError::new(dir.display(), cause));
        }
        let mut paths: Vec<PathBuf> = fs::read_dir(dir)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .map_err(|error| {
                InputError::new(
                    dir.display(),
                    format!("cannot be read as a folder: {error}"),
                )
            })?;
        paths.sort();
        for path in paths {
            let name = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase();
            // Archives and editors leave hidden companions with the same extensions.
            if name.starts_with(['.', '~']) || path == private {
                continue;
            }
            if path.is_dir() {
                self.visit(&path, private, depth + 1)?;
                continue;
            }
            match name.rsplit('.').collect::<Vec<_>>()[..] {
                ["crl", _, ..] | ["pem" | "der", "crl", ..] => self.revocations.push(path),
                ["crt" | "cer" | "pem" | "der", _, ..] => self.certificates.push(path),
                ["csv", _, ..] => self.lists.push(path),
                ["smd", _, ..] => self.signed_marks.push(path),
                _ => {}
            }
        }
        Ok(())
    }
}
