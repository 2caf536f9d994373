//! A folder of snapshots: comparing with it and blessing it.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::comparison::{Change, ChangeKind, Comparison, unified_diff};
use super::snapshot::{FORMAT, Snapshot, Unreadable};
use super::{Staging, file_stem};
use crate::input::{InputError, read_text};

pub struct Baseline {
    directory: PathBuf,
    /// By case. Other people's `.snap` files in the folder are left alone.
    snapshots: BTreeMap<String, (PathBuf, Snapshot)>,
}

/// What a run has to say about one case.
pub enum Observation {
    Answered(Snapshot),
    /// It broke a requirement, so its answers are compared but never blessed.
    Failed(Snapshot),
    /// It could not be judged.
    CutShort,
    /// It belongs to another shard, filter or profile.
    NotRun,
}

impl Baseline {
    /// A folder that does not exist yet is an empty baseline.
    pub fn read(directory: &Path) -> Result<Self, InputError> {
        let unreadable = |error| {
            InputError::new(
                directory.display(),
                format!("cannot be read as a folder: {error}"),
            )
            .remedy("give --golden a folder of .snap files, or a new one with --bless")
        };
        let entries = match fs::read_dir(directory) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            entries => entries.and_then(Iterator::collect).map_err(unreadable)?,
        };
        let mut snapshots = BTreeMap::new();
        for path in entries.iter().map(fs::DirEntry::path) {
            if let Some(snapshot) = read_snapshot(&path)? {
                snapshots.insert(snapshot.case.clone(), (path, snapshot));
            }
        }
        Ok(Self {
            directory: directory.to_owned(),
            snapshots,
        })
    }

    /// A snapshot whose case has no observation is stale.
    pub fn compare(&self, observations: &BTreeMap<String, Observation>) -> Comparison {
        let mut comparison = Comparison {
            directory: self.directory.display().to_string(),
            ..Comparison::default()
        };
        for (case, observation) in observations {
            let (Observation::Answered(new) | Observation::Failed(new)) = observation else {
                continue;
            };
            match self.snapshots.get(case) {
                Some((_, old)) if old == new => comparison.matched += 1,
                old => comparison
                    .changes
                    .push(change(case, old.map(|(_, old)| old), Some(new))),
            }
        }
        let stale = self
            .snapshots
            .iter()
            .filter(|(case, _)| !observations.contains_key(*case));
        comparison
            .changes
            .extend(stale.map(|(case, (_, old))| change(case, Some(old), None)));
        comparison.changes.sort();
        comparison
    }

    /// Makes the folder match the run. No snapshot changes until all new ones are on disk.
    pub fn bless(&self, observations: &BTreeMap<String, Observation>) -> io::Result<Comparison> {
        let mut comparison = self.compare(observations);
        let is_withheld = |case: &String| {
            matches!(
                observations.get(case),
                Some(Observation::Failed(_) | Observation::CutShort)
            )
        };
        comparison.blessed = true;
        comparison.withheld = observations
            .keys()
            .filter(|case| is_withheld(case))
            .cloned()
            .collect();
        comparison
            .changes
            .retain(|change| !is_withheld(&change.case));

        fs::create_dir_all(&self.directory)?;
        let mut staging = Staging::new(&self.directory)?;
        let mut stale = Vec::new();
        for Change { case, .. } in &comparison.changes {
            let path = self.directory.join(format!("{}.snap", file_stem(case)));
            match observations.get(case) {
                Some(Observation::Answered(snapshot)) => staging.add(path, &snapshot.to_file())?,
                _ => stale.extend(self.snapshots.get(case).map(|(path, _)| path)),
            }
        }
        staging.commit()?;
        for path in stale {
            // Another shard may have been first.
            fs::remove_file(path)
                .or_else(|error| if path.exists() { Err(error) } else { Ok(()) })?;
        }
        Ok(comparison)
    }
}

fn read_snapshot(path: &Path) -> Result<Option<Snapshot>, InputError> {
    if path.extension().is_none_or(|extension| extension != "snap") || !path.is_file() {
        return Ok(None);
    }
    let snapshot = match Snapshot::from_file(&read_text(path)?) {
        Ok(snapshot) => snapshot,
        Err(Unreadable::NotOurs) => return Ok(None),
        Err(Unreadable::Format(format)) => {
            return Err(
                InputError::new(path.display(), format!("has snapshot format {format}")).remedy(
                    format!("this release reads format {FORMAT}: upgrade, or bless a new folder"),
                ),
            );
        }
    };
    let name = format!("{}.snap", file_stem(&snapshot.case));
    if path.file_name().is_some_and(|found| found != name.as_str()) {
        return Err(InputError::new(
            path.display(),
            format!("is the snapshot of {}", snapshot.case),
        )
        .remedy(format!("name it {name}, or remove it")));
    }
    Ok(Some(snapshot))
}

fn change(case: &str, old: Option<&Snapshot>, new: Option<&Snapshot>) -> Change {
    let kind = match (old, new) {
        (Some(_), Some(_)) => ChangeKind::Drift,
        (None, _) => ChangeKind::Missing,
        (_, None) => ChangeKind::Stale,
    };
    let text = |snapshot: Option<&Snapshot>| snapshot.map(Snapshot::to_string).unwrap_or_default();
    Change {
        kind,
        case: case.to_owned(),
        diff: unified_diff(&text(old), &text(new)),
    }
}
