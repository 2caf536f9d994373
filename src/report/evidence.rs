//! A finding as text: the requirement, expected against actual, and the frames.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::essence::essence;
use super::frame::{Row, excerpt};
use super::text::{self, BOLD, DIM, GREEN, RED, line, paint};
use crate::outcome::{CaseFinding, CaseResult, RunInfo, Severity, StepResult};
use crate::xml::Location;

const FRAME_ROWS: usize = 30;
const ESSENCE_ROWS: usize = 6;
const FIELD_WIDTH: usize = 10;

/// How much of each frame is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frames {
    Essence,
    /// Unless it is very long.
    Whole,
}

/// Why a case did not pass, as plain text. Empty for one that passed without a finding.
pub fn case_text(case: &CaseResult, run: &RunInfo) -> String {
    let mut lines = Vec::new();
    for finding in &case.findings {
        lines.extend(statement(finding));
        if finding.severity != Severity::Note {
            lines.extend(exchanges(case, Some(finding), Frames::Whole));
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

/// "FAIL", in its colour and padded to `width`.
pub fn word(severity: Severity, width: usize) -> String {
    let word = match severity {
        Severity::Failure => "FAIL",
        Severity::Known => "KNOWN",
        Severity::Warning => "WARN",
        Severity::Note => "NOTE",
    };
    paint(
        text::style(severity.into()).bold(),
        format!("{word:width$}"),
    )
}

pub fn heading(finding: &CaseFinding) -> String {
    format!(
        "{} {}  {}, {}",
        word(finding.severity, 0),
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

/// One of the exchanges that show a cause.
pub struct Shown<'a> {
    pub step: &'a StepResult,
    /// "step", or how it stands to that one: "before" or "after".
    pub label: &'static str,
    pub location: Option<&'a Location>,
    /// The other one's command, if the two are of one kind.
    twin: Option<&'a str>,
}

/// A finding's step and the one that explains it, in the order in which they happened. Without a
/// finding, the step at which the case stopped.
pub fn shown<'a>(case: &'a CaseResult, finding: Option<&'a CaseFinding>) -> Vec<Shown<'a>> {
    let stopped_at = || case.unfinished.as_ref()?.step;
    let Some(own) = finding.map(|finding| finding.step).or_else(stopped_at) else {
        return Vec::new();
    };
    let beside = finding.and_then(|finding| finding.beside);
    let indices = BTreeSet::from_iter(beside.into_iter().chain([own]));
    let steps = Vec::from_iter(
        indices
            .iter()
            .filter_map(|at| Some((at, case.steps.get(*at)?))),
    );
    let show = |&(at, step): &(&usize, &'a StepResult)| {
        let mut others = steps.iter().filter(|(other, _)| *other != at);
        let twin = others.find(|(_, other)| other.operation == step.operation);
        Shown {
            step,
            label: match at.cmp(&own) {
                Ordering::Less => "before",
                Ordering::Equal => "step",
                Ordering::Greater => "after",
            },
            location: finding.and_then(|it| it.location.as_ref().filter(|_| *at == own)),
            twin: twin.and_then(|(_, other)| other.command.as_deref()),
        }
    };
    steps.iter().map(show).collect()
}

pub fn exchanges(case: &CaseResult, finding: Option<&CaseFinding>, frames: Frames) -> Vec<String> {
    let shown = shown(case, finding);
    shown.iter().flat_map(|it| exchange(it, frames)).collect()
}

fn exchange(shown: &Shown, frames: Frames) -> Vec<String> {
    let &Shown {
        step,
        label,
        location,
        twin,
    } = shown;
    let rows = |text, location, twin| match frames {
        Frames::Essence => frame(essence(text, location, twin, ESSENCE_ROWS)),
        Frames::Whole => frame(excerpt(text, location, FRAME_ROWS)),
    };
    let mut lines = vec![field(label, &step_title(step))];
    if let Some(command) = &step.command {
        lines.push(field("sent", ""));
        lines.extend(rows(command, None, twin));
    }
    if let Some(response) = &step.response {
        lines.push(field("received", ""));
        lines.extend(rows(response, location, None));
    }
    lines.extend(
        step.remark
            .iter()
            .map(|remark| field("remark", &line(remark))),
    );
    if let Some(answer) = step.reference.as_ref().filter(|_| frames == Frames::Whole) {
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

fn frame(rows: Vec<Row>) -> Vec<String> {
    rows.into_iter()
        .map(|row| {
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
