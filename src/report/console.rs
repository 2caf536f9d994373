//! The view in a terminal or a CI log.

use std::io::{self, Write};
use std::path::Path;

use super::contents::{self, Section};
use super::evidence::{self, field};
use super::text::{self, BOLD, DIM, GREEN, RED, YELLOW, line, paint};
use super::{generated, rehearsal, summary};
use crate::golden::{ChangeKind, Comparison};
use crate::outcome::{
    Compliance, Obstacle, Outcome, RequirementStatus, Severity, Sighting, Verdict, counted,
    sightings,
};

/// Longer lists are cut short here, and are whole in the report files.
const MAX_LISTED: usize = 10;
const DIFF_ROWS: usize = 40;
const CONTENTS_WIDTH: usize = 42;

/// Prints the outcome, and where its files are if they were written.
pub fn console(outcome: &Outcome, directory: Option<&Path>) -> io::Result<()> {
    print(&render(outcome, directory))
}

/// A reader that goes away, as `head` does, must not change the exit status.
pub(super) fn print(lines: &[String]) -> io::Result<()> {
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    match writeln!(anstream::stdout().lock(), "{}", lines.join("\n")) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

pub(super) fn render(outcome: &Outcome, directory: Option<&Path>) -> Vec<String> {
    // A rehearsal is read in ICANN's order, which stands last so that it stays on the screen.
    let mut blocks = if outcome.rst.is_some() {
        Vec::new()
    } else {
        contents(outcome)
    };
    blocks.extend(
        sightings(&outcome.cases)
            .iter()
            .map(|group| defect(group, outcome)),
    );
    blocks.extend(outcome.golden.iter().flat_map(golden));
    blocks.push(saved_failures(outcome, directory));
    blocks.push(errors(outcome));
    blocks.push(untested(outcome));
    blocks.push(listed(
        "Left on the server",
        outcome.run.leftovers.iter().map(|name| line(name)),
    ));
    blocks.extend(outcome.rst.iter().map(rehearsal::console));
    blocks.push(conclusion(outcome, directory));
    blocks.retain(|block| !block.is_empty());
    blocks.join(&String::new())
}

fn contents(outcome: &Outcome) -> Vec<Vec<String>> {
    let run = &outcome.run;
    // In part of a run, most sections would only say that they were left out.
    let is_part = !run.filters.is_empty() || run.shard.is_some() || !run.problems.is_empty();
    let is_shown = |section: &&Section| {
        let mut statuses = section
            .requirements
            .iter()
            .map(|requirement| requirement.status);
        statuses.any(|status| {
            status.is_tested() || (!is_part && status == RequirementStatus::NotTested)
        })
    };
    let mut blocks = Vec::new();
    for chapter in contents::chapters(outcome) {
        let mut block: Vec<_> = chapter
            .sections
            .iter()
            .filter(is_shown)
            .flat_map(section)
            .collect();
        if !block.is_empty() {
            block.insert(
                0,
                paint(BOLD, line(&format!("{}  {}", chapter.name, chapter.title))),
            );
        }
        blocks.push(block);
    }
    blocks
}

fn section(section: &Section) -> Vec<String> {
    let title = line(&format!("{:<8} {} ", section.number, section.title));
    let leader = ".".repeat(CONTENTS_WIDTH.saturating_sub(title.chars().count()));
    let counts: Vec<_> = contents::tally(section.requirements.iter().copied())
        .into_iter()
        .map(|(status, count)| paint(text::style(status), format!("{count} {}", status.label())))
        .collect();
    let mut lines = vec![format!(
        "  {title}{} {}",
        paint(DIM, leader),
        counts.join(", ")
    )];
    let broken = section
        .requirements
        .iter()
        .filter(|entry| entry.status < RequirementStatus::Note);
    lines.extend(broken.map(|requirement| {
        let label = paint(text::style(requirement.status), requirement.status.label());
        format!("{:13}{label} {}", "", line(requirement.id.as_str()))
    }));
    lines
}

fn defect(group: &[Sighting], outcome: &Outcome) -> Vec<String> {
    let Some((case, finding)) = group.first() else {
        return Vec::new();
    };
    let mut seen = line(&case.id);
    match summary::occurrences(group) {
        1 => {}
        count => seen += &format!(" (seen {count} times in {})", counted(group.len(), "case")),
    }
    if finding.severity == Severity::Note {
        let message = field("found", &line(&finding.message));
        return vec![evidence::heading(finding), message, field("case", &seen)];
    }
    let mut lines = evidence::statement(finding);
    lines.push(field("case", &seen));
    if finding.severity != Severity::Known {
        lines.extend(evidence::exchange(case, finding));
    }
    lines.push(field("rerun", &text::rerun(&outcome.run, &case.id)));
    lines
}

fn golden(comparison: &Comparison) -> Vec<Vec<String>> {
    if comparison.blessed {
        return vec![listed(
            "Not blessed",
            comparison.withheld.iter().map(|case| line(case)),
        )];
    }
    let mut changes = comparison.changes.iter();
    let shown = changes.by_ref().take(MAX_LISTED).map(|change| {
        let what = match change.kind {
            ChangeKind::Drift => "differs from its snapshot: - baseline, + this run",
            ChangeKind::Missing => "has no snapshot",
            ChangeKind::Stale => "has a snapshot but no longer runs",
        };
        let word = paint(RED.bold(), change.kind.to_string().to_uppercase());
        let mut lines = vec![format!("{word} {} {what}", paint(BOLD, line(&change.case)))];
        lines.extend(evidence::diff(&change.diff, DIFF_ROWS));
        lines
    });
    let mut blocks: Vec<_> = shown.collect();
    let rest = changes.map(|change| format!("{} {}", change.kind, line(&change.case)));
    blocks.push(listed("More golden changes", rest));
    let suite_changes = comparison.suite_changes.iter();
    let suite_changes = suite_changes.map(|change| {
        line(&format!(
            "{}: {}",
            change.case,
            summary::suite_change(change)
        ))
    });
    blocks.push(listed(summary::SUITE_CHANGES, suite_changes));
    blocks
}

fn saved_failures(outcome: &Outcome, directory: Option<&Path>) -> Vec<String> {
    let entries = generated::failures(outcome).into_iter().map(|failure| {
        let file = directory.unwrap_or(Path::new("")).join(&failure.file);
        format!(
            "{}\n    {}",
            line(&format!("{} {}", failure.rule, failure.summary)),
            paint(DIM, line(&file.display().to_string()))
        )
    });
    listed("Generated cases that fail, for `eppspec replay`", entries)
}

fn errors(outcome: &Outcome) -> Vec<String> {
    let groups = summary::stopped(outcome, Obstacle::Error);
    let entries = groups.iter().map(|group| {
        let rerun = text::rerun(&outcome.run, group.example);
        format!(
            "{}: {}\n    {} {rerun}",
            line(&group.count),
            line(group.reason),
            paint(DIM, "rerun")
        )
    });
    listed("Could not be judged", entries)
}

fn untested(outcome: &Outcome) -> Vec<String> {
    let groups = summary::untested(outcome);
    listed(
        "Not tested",
        groups
            .iter()
            .map(|group| format!("{}: {}", line(&group.count), line(group.reason))),
    )
}

pub(super) fn listed(title: &str, mut entries: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = entries
        .by_ref()
        .take(MAX_LISTED)
        .map(|entry| format!("  {entry}"))
        .collect();
    match entries.count() {
        0 => {}
        rest => lines.push(format!("  … and {rest} more, in the report")),
    }
    if !lines.is_empty() {
        lines.insert(0, paint(BOLD, title));
    }
    lines
}

fn conclusion(outcome: &Outcome, directory: Option<&Path>) -> Vec<String> {
    let run = &outcome.run;
    let row =
        |name: &str, value: &str| format!("{} {}", paint(DIM, format!("{name:<13}")), line(value));
    let target = format!(
        "{}, {}, profile {}, seed {}",
        run.address, run.edition, run.profile, run.seed
    );
    let mut lines = vec![
        row("target", &target),
        row(
            "cases",
            &format!(
                "{} in {}",
                summary::cases(outcome),
                text::duration(run.duration)
            ),
        ),
        row("requirements", &summary::requirements(outcome)),
    ];
    lines.extend(generated::summary(outcome).map(|summary| row("generated", &summary)));
    lines.extend(
        outcome
            .golden
            .iter()
            .map(|golden| row("golden", &summary::golden(golden))),
    );
    lines.extend(
        summary::caveats(outcome)
            .iter()
            .map(|caveat| row("note", caveat)),
    );
    lines.extend(directory.map(|directory| row("reports", &directory.display().to_string())));
    let style = match (outcome.verdict, outcome.compliance) {
        (Verdict::Fail, _) => RED,
        (Verdict::Pass, Compliance::Compliant) => GREEN,
        _ => YELLOW,
    };
    lines.push(paint(style.bold(), summary::headline(outcome)));
    lines.extend(
        outcome
            .reasons
            .iter()
            .map(|reason| format!("  - {}", line(reason))),
    );
    lines
}
