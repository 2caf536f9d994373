//! The file in a baseline that says with which suites each snapshot was recorded.
//!
//! This is kept apart from the snapshots, so that an upgrade changes only those that differ.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::input::{InputError, Source};

pub(super) const FILE_NAME: &str = "index.txt";
const SIGNATURE: &str = "eppspec baseline ";
const FORMAT: &str = "1";

/// The digest of the suites, by case.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Index(pub BTreeMap<String, String>);

impl Index {
    /// A folder without the file has an empty index.
    pub fn read(directory: &Path) -> Result<Self, InputError> {
        let path = directory.join(FILE_NAME);
        if !path.exists() {
            return Ok(Self::default());
        }
        let source = Source::read(&path)?;
        let refuse = |problem: String| {
            InputError::new(path.display(), problem)
                .remedy("restore the file, or remove it and record the baseline with --bless")
        };
        let lines = source.text.lines().map(str::trim).zip(1..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty());
        match lines
            .next()
            .and_then(|(line, _)| line.strip_prefix(SIGNATURE))
        {
            Some(FORMAT) => {}
            Some(format) => {
                let problem = format!("has index format {format}");
                return Err(InputError::new(path.display(), problem)
                    .remedy(format!("this release reads format {FORMAT}: upgrade")));
            }
            None => return Err(refuse("is not the index of a baseline".into())),
        }
        let is_digest = |text: &str| text.len() == 8 && hex::decode(text).is_ok();
        let entries = lines.map(|(line, number)| match line.split_once(' ') {
            Some((suites, case)) if is_digest(suites) => Ok((case.to_owned(), suites.to_owned())),
            _ => Err(refuse(format!(
                "line {number} is not a digest and a case id"
            ))),
        });
        entries.collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{SIGNATURE}{FORMAT}")?;
        let mut entries = self.0.iter();
        entries.try_for_each(|(case, suites)| writeln!(f, "{suites} {case}"))
    }
}
