//! What a test needs beyond Rust.

use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;

#[derive(Clone, Copy, Debug)]
pub enum Need {
    /// Published schemas, frames and clearinghouse files in `../shared`.
    Shared,
    /// A command line that succeeds when a program is installed.
    Program(&'static [&'static str]),
}

impl Need {
    fn is_met(self) -> bool {
        match self {
            Self::Shared => shared().join("xsd").is_dir(),
            Self::Program(probe) => Command::new(probe[0])
                .args(&probe[1..])
                .output()
                .is_ok_and(|output| output.status.success()),
        }
    }
}

pub fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared")
}

pub fn trial(name: &str, needs: &[Need], test: impl FnOnce() + Send + 'static) -> Trial {
    let missing = needs.iter().copied().find(|need| !need.is_met());
    let required = std::env::var_os("CI").is_some();
    Trial::test(name, move || match missing {
        Some(need) => Err(format!("missing: {need:?}").into()),
        None => {
            test();
            Ok(())
        }
    })
    .with_ignored_flag(missing.is_some() && !required)
}
