//! How the responses differ from their snapshots.

use crate::golden::{ChangeKind, Comparison};
use crate::report::text::{BOLD, RED, line, listed, paint};
use crate::report::{evidence, summary};

/// The first `diffs` changes with `rows` rows each, and then lists of at most `most` entries.
pub fn blocks(comparison: &Comparison, diffs: usize, rows: usize, most: usize) -> Vec<Vec<String>> {
    if comparison.blessed {
        return vec![listed(
            "Not blessed",
            comparison.withheld.iter().map(|case| line(case)),
            most,
        )];
    }
    let mut changes = comparison.changes.iter();
    let shown = changes.by_ref().take(diffs).map(|change| {
        let what = match change.kind {
            ChangeKind::Drift => "differs from its snapshot: - baseline, + this run",
            ChangeKind::Missing => "has no snapshot",
            ChangeKind::Stale => "has a snapshot but no longer runs",
        };
        let word = paint(RED.bold(), change.kind.to_string().to_uppercase());
        let mut lines = vec![format!("{word} {} {what}", paint(BOLD, line(&change.case)))];
        lines.extend(evidence::diff(&change.diff, rows));
        lines
    });
    let mut blocks: Vec<_> = shown.collect();
    let rest = changes.map(|change| format!("{} {}", change.kind, line(&change.case)));
    blocks.push(listed("More golden changes", rest, most));
    let suite_changes = comparison.suite_changes.iter();
    let suite_changes = suite_changes.map(|change| {
        line(&format!(
            "{}: {}",
            change.case,
            summary::suite_change(change)
        ))
    });
    blocks.push(listed(summary::SUITE_CHANGES, suite_changes, most));
    blocks
}
