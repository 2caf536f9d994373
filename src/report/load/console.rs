//! A load's outcome in a terminal or a CI log.

use std::io;
use std::path::Path;

use super::view::{Bar, ClassView, Page};
use crate::outcome::load::LoadOutcome;
use crate::outcome::{Severity, Verdict, counted};
use crate::report::evidence::{self, Frames, field};
use crate::report::summary;
use crate::report::text::{BOLD, GREEN, RED, YELLOW, line, listed, paint, print};

const MAX_LISTED: usize = 10;
const BAR_WIDTH: f64 = 40.0;

/// Prints the outcome, and where its files are if they were written.
pub fn console(outcome: &LoadOutcome, directory: Option<&Path>) -> io::Result<()> {
    let page = Page::new(outcome);
    let mut blocks = findings(outcome);
    blocks.extend(page.classes.iter().map(class));
    let leftovers = page.leftovers.iter().map(|name| line(name));
    blocks.push(listed("Left on the server", leftovers, MAX_LISTED));
    let retained = outcome.run.retained.iter().map(|name| line(name));
    blocks.push(listed(summary::RETAINED, retained, MAX_LISTED));

    let style = match outcome.verdict {
        Verdict::Pass => GREEN,
        Verdict::Fail => RED,
        Verdict::Incomplete => YELLOW,
    };
    let mut conclusion = vec![paint(style.bold(), page.headline)];
    conclusion.extend(
        page.reasons
            .iter()
            .map(|reason| field("because", &line(reason))),
    );
    conclusion.extend(
        page.facts
            .iter()
            .map(|(name, fact)| field(name, &line(fact))),
    );
    let report = directory.map(|directory| directory.join("report.html"));
    conclusion.extend(report.map(|path| field("report", &line(&path.to_string_lossy()))));
    blocks.push(conclusion);
    blocks.retain(|block| !block.is_empty());
    print(&blocks.join(&String::new()))
}

fn findings(outcome: &LoadOutcome) -> Vec<Vec<String>> {
    let [case] = &outcome.cases;
    let mut blocks = Vec::new();
    for finding in &case.findings {
        let mut block = evidence::statement(finding);
        block.push(field("seen", &counted(finding.count, "time")));
        if finding.severity != Severity::Note {
            block.extend(evidence::exchanges(case, Some(finding), Frames::Whole));
        }
        blocks.push(block);
    }
    blocks
}

fn class(class: &ClassView) -> Vec<String> {
    let [p50, p90, p99, max] = &class.times;
    let style = if class.meets_limit { GREEN } else { RED };
    let mut lines = vec![
        format!(
            "{}  {} sent, {}",
            paint(BOLD, class.class),
            class.commands,
            paint(style, &class.within)
        ),
        format!("  p50 {p50}   p90 {p90}   p99 {p99}   max {max}"),
    ];
    lines.extend(class.bars.iter().map(bar));
    lines
}

fn bar(bar: &Bar) -> String {
    let blocks = "█".repeat((bar.share * BAR_WIDTH).ceil() as usize);
    let style = if bar.is_miss { RED } else { GREEN };
    format!(
        "  {:>8} {:>9} {}",
        bar.label,
        bar.count,
        paint(style, blocks)
    )
}
