//! The console's view of a run in ICANN's order.

use crate::outcome::{Rehearsal, RehearsedCase, RehearsedStatus, counted};
use crate::report::text::{BOLD, DIM, GREEN, RED, YELLOW, line, listed, paint};

const TITLE_WIDTH: usize = 54;
const MAX_REASONS: usize = 4;

/// The cases that fail or were not judged, a line for each.
pub fn brief(rehearsal: &Rehearsal, most: usize) -> Vec<String> {
    let cases = rehearsal.cases.iter();
    let open =
        cases.filter(|it| matches!(it.status, RehearsedStatus::Fail | RehearsedStatus::Error));
    let rows = open.map(|case| {
        let codes = Vec::from_iter(case.errors.iter().map(|error| error.code.as_str()));
        let codes = match codes.as_slice() {
            [first, _, ..] => format!("{first} and {} more", codes.len() - 1),
            _ => codes.concat(),
        };
        format!("{} {}", row(case), paint(DIM, line(&codes)))
    });
    listed("ICANN's cases that do not pass", rows, most)
}

pub fn table(rehearsal: &Rehearsal) -> Vec<String> {
    let heading = format!("ICANN RST {}, rehearsed", rehearsal.version);
    let cases = rehearsal.cases.iter().flat_map(case);
    [paint(BOLD, line(&heading))]
        .into_iter()
        .chain(cases)
        .collect()
}

fn row(case: &RehearsedCase) -> String {
    let title = line(&format!("{:<14} {} ", case.id, case.title));
    let leader = ".".repeat(TITLE_WIDTH.saturating_sub(title.chars().count()));
    let status = match case.status {
        RehearsedStatus::Pass => paint(GREEN, "passed"),
        RehearsedStatus::PartlyTested => paint(YELLOW, "partly tested"),
        RehearsedStatus::Fail => paint(RED, "failed"),
        RehearsedStatus::Error => paint(YELLOW, "not judged"),
        RehearsedStatus::NotTested => paint(YELLOW, "not tested"),
        RehearsedStatus::NotApplicable => paint(DIM, "skipped"),
    };
    format!("{title}{} {status}", paint(DIM, leader))
}

fn case(case: &RehearsedCase) -> Vec<String> {
    let errors = case.errors.iter().map(|error| {
        let example = error.cases.first().map_or("", String::as_str);
        let seen = match error.cases.len() {
            1 => example.to_owned(),
            count => format!("{}, such as {example}", counted(count, "case")),
        };
        let code = line(&format!("{} {}", error.severity, error.code));
        format!("{code} {}", paint(DIM, line(&seen)))
    });
    let reasons = case.reasons.iter().take(MAX_REASONS);
    let others = Vec::from_iter(case.other_findings.iter().map(|rule| rule.as_str()));
    let others = (!others.is_empty())
        .then(|| format!("also found, but not judged by ICANN: {}", others.join(", ")));
    let remarks = reasons.cloned().chain(others);
    let details = errors.chain(remarks.map(|remark| paint(DIM, line(&remark))));
    let mut lines = vec![format!("  {}", row(case))];
    lines.extend(details.map(|detail| format!("      {detail}")));
    lines
}
