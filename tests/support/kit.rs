//! One clearinghouse kit for all the servers of a test binary, since RSA keys are slow to make.

use std::fs::{self, Permissions};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tempfile::TempDir;

use super::{eppspec, finish};

struct File {
    path: PathBuf,
    bytes: Vec<u8>,
    permissions: Permissions,
}

/// In memory, because nothing would remove a folder that a static holds.
static KIT: LazyLock<Vec<File>> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    finish(eppspec().args(["tmch", "init"]).arg(folder.path())).exits(0);
    read_all(folder.path(), Path::new(""))
});

pub fn copy_kit(to: &Path) {
    for file in &*KIT {
        let path = to.join(&file.path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, &file.bytes).unwrap();
        fs::set_permissions(path, file.permissions.clone()).unwrap();
    }
}

fn read_all(root: &Path, below: &Path) -> Vec<File> {
    let mut files = Vec::new();
    for entry in fs::read_dir(root.join(below)).unwrap().map(Result::unwrap) {
        let (path, metadata) = (below.join(entry.file_name()), entry.metadata().unwrap());
        match metadata.is_dir() {
            true => files.extend(read_all(root, &path)),
            false => files.push(File {
                path,
                bytes: fs::read(entry.path()).unwrap(),
                permissions: metadata.permissions(),
            }),
        }
    }
    files
}
