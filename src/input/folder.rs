//! The files in a folder and below it.

use std::path::{Path, PathBuf};

use super::InputError;

/// Deep enough for any suite or any vendor's archive.
const MAX_DEPTH: usize = 16;

pub struct FolderFile {
    pub location: PathBuf,
    /// From the folder, with forward slashes.
    pub path: String,
    /// Its name starts with a dot, or that of a folder on the way to it.
    pub is_hidden: bool,
}

/// Every file in the order of names. Links are followed, except those that lead in a circle.
pub fn files_below(folder: &Path) -> Result<Vec<FolderFile>, InputError> {
    let mut files = Vec::new();
    let top = FolderFile {
        location: folder.to_owned(),
        path: String::new(),
        is_hidden: false,
    };
    walk(&top, &[], &mut files)?;
    Ok(files)
}

fn walk(
    folder: &FolderFile,
    above: &[PathBuf],
    files: &mut Vec<FolderFile>,
) -> Result<(), InputError> {
    let refuse = |cause: String| InputError::new(folder.location.display(), cause);
    let unreadable = |error| refuse(format!("cannot be read: {error}"));
    let real = folder.location.canonicalize().map_err(unreadable)?;
    if above.contains(&real) {
        return Ok(());
    }
    if above.len() > MAX_DEPTH {
        return Err(refuse(format!("is more than {MAX_DEPTH} folders deep")));
    }
    let entries = folder.location.read_dir().map_err(unreadable)?;
    let names: Result<Vec<_>, _> = entries.map(|entry| Ok(entry?.file_name())).collect();
    let mut names = names.map_err(unreadable)?;
    names.sort();
    let above = [above, &[real]].concat();
    for name in names.iter().filter(|name| *name != ".git") {
        let shown = name.to_string_lossy();
        let entry = FolderFile {
            location: folder.location.join(name),
            path: format!("{}/{shown}", folder.path)
                .trim_start_matches('/')
                .to_owned(),
            is_hidden: folder.is_hidden || shown.starts_with('.'),
        };
        if entry.location.is_file() {
            files.push(entry);
        // Editors and other tools leave hidden links to nowhere, and hidden folders of their own.
        } else if let (Err(error), false) = (walk(&entry, &above, files), entry.is_hidden) {
            return Err(error);
        }
    }
    Ok(())
}
