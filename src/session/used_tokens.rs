//! Which single-use tokens are gone. A file beside the tokens keeps that from run to run.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::Mutex;

use aws_lc_rs::digest::{SHA256, digest};

use crate::lock::locked;
use crate::target::TokenFile;

/// The tokens themselves, as far as this run has met them.
#[derive(Default)]
pub struct UsedTokens(Mutex<HashSet<String>>);

impl UsedTokens {
    /// The first token that no run has taken.
    pub fn take(&self, file: &TokenFile) -> Option<String> {
        let mut used = locked(&self.0);
        // Secrets are often mounted read-only. Then this run's own memory has to do.
        let (mut record, recorded) = open_record(file).ok().unzip();
        let recorded = recorded.unwrap_or_default();
        let recorded: HashSet<&str> = recorded.lines().map(str::trim).collect();
        for token in &file.tokens {
            if !used.insert(token.clone()) {
                continue;
            }
            let line = hex::encode(digest(&SHA256, token.as_bytes()));
            if !recorded.contains(line.as_str()) {
                record.as_mut().map(|record| writeln!(record, "{line}"));
                return Some(token.clone());
            }
        }
        None
    }
}

/// The file stays locked against other runs until it is dropped.
fn open_record(file: &TokenFile) -> io::Result<(File, String)> {
    let path = file.path.with_added_extension("used");
    let mut record = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path)?;
    record.lock()?;
    let mut bytes = Vec::new();
    record.read_to_end(&mut bytes)?;
    Ok((record, String::from_utf8_lossy(&bytes).into_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_runs_take_the_same_token() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = TokenFile {
            path: folder.path().join("tokens.txt"),
            tokens: ["first", "second", "first", "third"]
                .map(String::from)
                .into(),
        };
        let (one, other) = (UsedTokens::default(), UsedTokens::default());
        let taken = [&one, &other, &one, &other].map(|run| run.take(&file).unwrap_or_default());
        assert_eq!(taken, ["first", "second", "third", ""]);
        let record = std::fs::read_to_string(folder.path().join("tokens.txt.used")).unwrap();
        assert!(record.lines().count() == 3 && !record.contains("first"));

        file.path = folder.path().join("no-such-folder/tokens.txt");
        let alone = UsedTokens::default();
        let taken = [(); 4].map(|()| alone.take(&file).unwrap_or_default());
        assert_eq!(taken, ["first", "second", "third", ""]);
    }
}
