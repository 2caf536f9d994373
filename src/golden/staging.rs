//! Replacing a set of files together.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// Files that are written aside and then renamed, so that a full disk changes none of them.
pub struct Staging {
    folder: TempDir,
    moves: Vec<(PathBuf, PathBuf)>,
}

impl Staging {
    /// `directory` must be on the file system of the destinations.
    pub fn new(directory: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix(".eppspec-")
            .tempdir_in(directory)?;
        Ok(Self {
            folder,
            moves: Vec::new(),
        })
    }

    pub fn add(&mut self, destination: PathBuf, text: &str) -> io::Result<()> {
        if destination.is_dir() {
            return Err(io::Error::other(format!(
                "{} is a folder",
                destination.display()
            )));
        }
        let staged = self.folder.path().join(self.moves.len().to_string());
        fs::write(&staged, text)?;
        self.moves.push((staged, destination));
        Ok(())
    }

    pub fn commit(self) -> io::Result<()> {
        self.moves
            .iter()
            .try_for_each(|(staged, destination)| fs::rename(staged, destination))
    }
}
