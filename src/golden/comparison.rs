//! How a run compares with a baseline.

use std::ops::Range;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use similar::TextDiff;

/// After this a diff is still right, but may not be the shortest.
const DIFF_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Comparison {
    pub directory: String,
    /// Whether the changes were written to the baseline.
    pub blessed: bool,
    pub matched: usize,
    pub changes: Vec<Change>,
    /// What could not be compared because the suites have changed. It fails no run.
    #[serde(default)]
    pub suite_changes: Vec<SuiteChange>,
    /// Cases that blessing left as they were, because they failed or were not judged.
    pub withheld: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Change {
    pub kind: ChangeKind,
    pub case: String,
    /// A unified diff from the baseline to this run.
    pub diff: String,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ChangeKind {
    Drift,
    /// The case has no snapshot.
    Missing,
    /// The snapshot has no case that runs.
    Stale,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SuiteChange {
    pub kind: SuiteChangeKind,
    pub case: String,
    /// Of a changed case, the titles of the steps that are not in the baseline yet.
    pub new_steps: Vec<String>,
    /// Of a changed case, the titles of the baseline's steps that are no longer run.
    pub removed_steps: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SuiteChangeKind {
    /// Some of the case's steps are other ones. The rest were compared.
    Changed,
    /// The case is not in the baseline yet.
    New,
    /// The case is no longer run.
    Removed,
}

/// One step's normalised response from the target and from the reference registry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReferenceAnswer {
    /// The reference registry's case, whose zone may differ.
    pub case: String,
    pub target: String,
    pub reference: String,
}

impl ReferenceAnswer {
    /// From the reference registry's answer to the target's.
    pub fn diff(&self) -> String {
        unified_diff(&self.reference, &self.target)
    }

    /// The two answers side by side, with equal lines level.
    pub fn pairs(&self) -> Vec<Pair> {
        let mut config = TextDiff::configure();
        let diff = config
            .timeout(DIFF_TIMEOUT)
            .diff_lines(&self.target, &self.reference);
        let side = |lines: &[&str], range: &Range<usize>, offset| {
            let line = lines.get(range.clone()).and_then(|part| part.get(offset));
            line.map_or("", |line: &&str| line.trim_end()).to_owned()
        };
        let mut pairs = Vec::new();
        for operation in diff.ops() {
            let (target, reference) = (operation.old_range(), operation.new_range());
            pairs.extend((0..target.len().max(reference.len())).map(|offset| Pair {
                target: side(diff.old_slices(), &target, offset),
                reference: side(diff.new_slices(), &reference, offset),
            }));
        }
        pairs
    }
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Pair {
    pub target: String,
    pub reference: String,
}

pub(super) fn unified_diff(old: &str, new: &str) -> String {
    let mut config = TextDiff::configure();
    let diff = config.timeout(DIFF_TIMEOUT).diff_lines(old, new);
    diff.unified_diff().missing_newline_hint(false).to_string()
}
