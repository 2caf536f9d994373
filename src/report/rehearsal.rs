//! The console's view of a run in ICANN's order.

use super::text::{BOLD, DIM, GREEN, RED, YELLOW, line, paint};
use crate::outcome::{Rehearsal, RehearsedCase, RehearsedStatus, counted};

const TITLE_WIDTH: usize = 54;
const MAX_REASONS: usize = 4;

pub fn console(rehearsal: &Rehearsal) -> Vec<String> {
    let heading = format!("ICANN RST {}, rehearsed", rehearsal.version);
    let cases = rehearsal.cases.iter().flat_map(case);
    [paint(BOLD, line(&heading))]
        .into_iter()
        .chain(cases)
        .collect()
}

fn case(case: &RehearsedCase) -> Vec<String> {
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
    let mut lines = vec![format!("  {title}{} {status}", paint(DIM, leader))];
    lines.extend(details.map(|detail| format!("      {detail}")));
    lines
}
