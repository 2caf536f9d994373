//! A finding as text: the requirement, expected against actual, and the frames.

use super::frame::excerpt;
use super::text::{self, BOLD, DIM, GREEN, RED, line, paint};
use crate::outcome::{CaseFinding, CaseResult, RunInfo, Severity, StepResult};
use crate::xml::Location;

const FRAME_ROWS: usize = 30;
const FIELD_WIDTH: usize = 10;

/// Why a case did not pass, as plain text. Empty for one that passed without a finding.
pub fn case_text(case: &CaseResult, run: &RunInfo) -> String {
    let mut lines = Vec::new();
    for finding in &case.findings {
        lines.extend(statement(finding));
        if finding.severity != Severity::Note {
            lines.extend(exchange(case, finding));
        }
        lines.push(String::new());
    }
    if let Some(unfinished) = &case.unfinished {
        lines.push(format!("{}: {}", unfinished.kind, line(&unfinished.reason)));
    }
    if case.has_evidence() {
        lines.push(field("rerun", &text::rerun(run, &case.id)));
    }
    text::unpainted(&lines)
}

pub fn heading(finding: &CaseFinding) -> String {
    let word = match finding.severity {
        Severity::Failure => "FAIL",
        Severity::Known => "KNOWN",
        Severity::Warning => "WARN",
        Severity::Note => "NOTE",
    };
    format!(
        "{} {}  {}, {}",
        paint(text::style(finding.severity.into()).bold(), word),
        paint(BOLD, line(finding.rule.as_str())),
        finding.level.worded(finding.basis),
        line(&finding.citation),
    )
}

pub fn statement(finding: &CaseFinding) -> Vec<String> {
    let icann = finding
        .rst
        .as_ref()
        .map(|error| format!("{} {} {}", error.case, error.severity, error.code));
    let fields = [
        ("ICANN", icann.as_deref()),
        ("requires", Some(finding.requirement.as_str())),
        ("found", Some(finding.message.as_str())),
        ("expected", finding.expected.as_deref()),
        ("actual", finding.actual.as_deref()),
        ("at", finding.place().filter(|place| !place.is_empty())),
        ("known", finding.known.as_deref()),
    ];
    let present = fields
        .into_iter()
        .filter_map(|(name, value)| Some(field(name, &line(value?))));
    [heading(finding)].into_iter().chain(present).collect()
}

pub fn field(name: &str, value: &str) -> String {
    format!(
        "  {}{:2$}{value}",
        paint(DIM, name),
        "",
        FIELD_WIDTH.saturating_sub(name.len())
    )
}

pub fn exchange(case: &CaseResult, finding: &CaseFinding) -> Vec<String> {
    let Some(step) = case.steps.get(finding.step) else {
        return Vec::new();
    };
    let mut lines = vec![field("step", &step_title(step))];
    if let Some(command) = &step.command {
        lines.push(field("sent", ""));
        lines.extend(frame(command, None));
    }
    if let Some(response) = &step.response {
        lines.push(field("received", ""));
        lines.extend(frame(response, finding.location.as_ref()));
    }
    lines.extend(
        step.remark
            .iter()
            .map(|remark| field("remark", &line(remark))),
    );
    if let Some(answer) = &step.reference {
        let legend = format!(
            "- the reference registry in {}, + this server",
            line(&answer.case)
        );
        lines.push(field("compared", &legend));
        lines.extend(diff(&answer.diff(), FRAME_ROWS));
    }
    lines
}

pub fn step_title(step: &StepResult) -> String {
    match &step.registrar {
        Some(registrar) => line(&format!("{}, as {registrar}", step.title)),
        None => line(&step.title),
    }
}

fn frame(frame: &str, location: Option<&Location>) -> Vec<String> {
    let rows = excerpt(frame, location, FRAME_ROWS).into_iter();
    rows.map(|row| {
        let number = row
            .number
            .map(|number| number.to_string())
            .unwrap_or_default();
        match row.marked {
            true => paint(RED.bold(), format!("  > {number:>4} | {}", row.text)),
            false => format!("    {} {}", paint(DIM, format!("{number:>4} |")), row.text),
        }
    })
    .collect()
}

/// The first rows of a unified diff.
pub fn diff(diff: &str, limit: usize) -> Vec<String> {
    let row = |row: &str| {
        let shown = match row.chars().next() {
            Some('+') => paint(GREEN, line(row)),
            Some('-') => paint(RED, line(row)),
            _ => line(row),
        };
        format!("         {} {shown}", paint(DIM, "|"))
    };
    let mut lines: Vec<_> = diff.lines().take(limit).map(row).collect();
    match diff.lines().skip(limit).count() {
        0 => {}
        rest => lines.push(row(&format!("… {rest} more lines"))),
    }
    lines
}
