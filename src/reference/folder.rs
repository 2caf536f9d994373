//! A folder in which a registry replaces its own files and no others.

use std::collections::BTreeSet;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use aws_lc_rs::digest::{SHA256, digest};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::input::{InputError, read_bytes};

const LOCK: &str = ".eppspec-serve.lock";
const MANIFEST: &str = ".eppspec-serve.json";
const FORMAT: u32 = 1;

pub struct Folder {
    root: PathBuf,
    /// Keeps a second registry from replacing the credentials of this one.
    _lock: fs::File,
}

pub struct File {
    name: String,
    text: String,
    is_secret: bool,
}

/// The digests of what was written. A file that has another is, or has become, the user's.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    written: BTreeSet<(String, String)>,
}

impl File {
    pub fn public(name: &str, text: String) -> Self {
        Self {
            name: name.to_owned(),
            text,
            is_secret: false,
        }
    }

    pub fn secret(name: &str, text: String) -> Self {
        Self {
            is_secret: true,
            ..Self::public(name, text)
        }
    }
}

impl Folder {
    pub fn open(dir: &Path) -> Result<Self, InputError> {
        let root = absolute(dir)?;
        let lock = fs::create_dir_all(&root)
            .and_then(|()| {
                OpenOptions::new()
                    .append(true)
                    .create(true)
                    .open(root.join(LOCK))
            })
            .map_err(|error| unwritable(&root, &error))?;
        // A file system without locks is no reason not to start.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(
                InputError::new(root.display(), "is in use by another `eppspec serve`")
                    .remedy("stop that one, or name another folder"),
            );
        }
        Ok(Self { root, _lock: lock })
    }

    /// Whether the registry that last served from `dir` is known to have stopped.
    pub fn is_abandoned(dir: &Path) -> bool {
        fs::File::open(dir.join(LOCK)).is_ok_and(|lock| lock.try_lock_shared().is_ok())
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// Writes all the files or, if one would replace something of the user's, none.
    pub fn replace(&self, files: &[File]) -> Result<(), InputError> {
        let mut written = self.own_files()?;
        for file in files {
            let path = self.path(&file.name);
            if path.symlink_metadata().is_ok()
                && !written.iter().any(|(name, _)| *name == file.name)
            {
                return Err(foreign(&path));
            }
        }
        // Old and new digests are both recorded first, so that a start that is cut short leaves
        // no file that the next one takes for the user's.
        written.extend(
            files
                .iter()
                .map(|file| (file.name.clone(), fingerprint(file.text.as_bytes()))),
        );
        let manifest = serde_json::to_string(&Manifest {
            format: FORMAT,
            written,
        })
        .map_err(|error| unwritable(&self.root, &error.into()))?;
        for file in [File::secret(MANIFEST, manifest)].iter().chain(files) {
            self.write(file)
                .map_err(|error| unwritable(&self.path(&file.name), &error))?;
        }
        Ok(())
    }

    /// The manifest's entries that still describe a file.
    fn own_files(&self) -> Result<BTreeSet<(String, String)>, InputError> {
        let path = self.path(MANIFEST);
        if !path.exists() {
            return Ok(BTreeSet::new());
        }
        let manifest = serde_json::from_slice::<Manifest>(&read_bytes(&path)?).ok();
        let mut written = manifest
            .filter(|manifest| manifest.format == FORMAT)
            .ok_or_else(|| foreign(&path))?
            .written;
        written.retain(|(name, expected)| {
            read_bytes(&self.path(name)).is_ok_and(|bytes| fingerprint(&bytes) == *expected)
        });
        Ok(written)
    }

    /// A temporary file starts out readable by its owner only.
    fn write(&self, file: &File) -> io::Result<()> {
        let mut temporary = NamedTempFile::new_in(&self.root)?;
        temporary.write_all(file.text.as_bytes())?;
        #[cfg(unix)]
        if !file.is_secret {
            temporary
                .as_file()
                .set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o644))?;
        }
        temporary.persist(self.path(&file.name))?;
        Ok(())
    }
}

fn fingerprint(bytes: &[u8]) -> String {
    STANDARD.encode(digest(&SHA256, bytes))
}

fn foreign(path: &Path) -> InputError {
    InputError::new(
        path.display(),
        "was not written by `eppspec serve`, or has been changed since",
    )
    .remedy("move it away, or name another folder")
}

fn unwritable(path: &Path, error: &io::Error) -> InputError {
    InputError::new(path.display(), format!("cannot be written: {error}"))
}

pub fn absolute(path: &Path) -> Result<PathBuf, InputError> {
    std::path::absolute(path)
        .map_err(|error| InputError::new(path.display(), format!("cannot be used: {error}")))
}
