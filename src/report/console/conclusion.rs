//! The summary with which the console ends.

use std::path::Path;

use crate::outcome::{Compliance, Outcome, Verdict};
use crate::report::text::{self, BOLD, DIM, GREEN, RED, YELLOW, line, paint};
use crate::report::{generated, summary};

/// With at most `most` notes, and as many reasons.
pub fn lines(outcome: &Outcome, directory: Option<&Path>, most: usize) -> Vec<String> {
    let run = &outcome.run;
    let row =
        |name: &str, value: &str| format!("{} {}", paint(DIM, format!("{name:<13}")), line(value));
    let target = format!(
        "{}, {}, profile {}, seed {}",
        run.address, run.edition, run.profile, run.seed
    );
    let duration = text::duration(run.duration);
    let mut lines = Vec::from_iter(summary::answer(outcome).map(|it| paint(BOLD, line(it))));
    lines.extend([
        row("target", &target),
        row(
            "cases",
            &format!("{} in {duration}", summary::cases(outcome)),
        ),
        row("requirements", &summary::requirements(outcome)),
    ]);
    lines.extend(generated::summary(outcome).map(|summary| row("generated", &summary)));
    let goldens = outcome.golden.iter();
    lines.extend(goldens.map(|golden| row("golden", &summary::golden(golden))));
    let caveats = first(summary::caveats(outcome), most);
    lines.extend(caveats.iter().map(|caveat| row("note", caveat)));
    lines.extend(directory.map(|directory| row("reports", &directory.display().to_string())));
    let style = match (outcome.verdict, outcome.compliance) {
        (Verdict::Fail, _) => RED,
        (Verdict::Pass, Compliance::Compliant) => GREEN,
        _ => YELLOW,
    };
    lines.push(paint(style.bold(), summary::headline(outcome)));
    let reasons = first(outcome.reasons.clone(), most);
    lines.extend(reasons.iter().map(|reason| format!("  - {}", line(reason))));
    // The top of a long report has left the screen by now.
    let urgent = outcome
        .causes
        .first()
        .filter(|it| it.stopped().next().is_some());
    let urgent = urgent.filter(|_| outcome.causes.len() > 1);
    lines.extend(urgent.map(|cause| format!("Start with cause 1: {}", line(&cause.message))));
    lines
}

fn first(mut sentences: Vec<String>, most: usize) -> Vec<String> {
    let rest = sentences.len().saturating_sub(most);
    if rest > 1 {
        sentences.truncate(most);
        sentences.push(format!("… and {rest} more, in the report"));
    }
    sentences
}
