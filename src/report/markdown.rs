//! `summary.md`: short enough for a comment on a pull request.

use super::causes::{self, Entry};
use super::summary::{self, Stopped};
use super::text::{self, clip, line};
use crate::outcome::{Outcome, RequirementStatus};

const MAX_LISTED: usize = 15;
const MAX_VALUE_CHARS: usize = 240;
/// GitHub refuses a comment of more than 65,536 characters.
const MAX_BYTES: usize = 60_000;

pub fn render(outcome: &Outcome) -> String {
    let stopped = |group: &Stopped| format!("{}: {}", prose(&group.count), prose(group.reason));
    let known = outcome.gate.known_failures.iter().map(|excuse| {
        let entry = &excuse.entry;
        format!(
            "{} {}: {}",
            code(&entry.to_string()),
            excuse.state,
            prose(&entry.reason)
        )
    });
    let compared = outcome.golden.iter().filter(|golden| !golden.blessed);
    let changes = compared.flat_map(|golden| &golden.changes);
    let suite_changes = outcome
        .golden
        .iter()
        .flat_map(|golden| &golden.suite_changes)
        .map(|change| {
            format!(
                "{}: {}",
                code(&change.case),
                prose(&summary::suite_change(change))
            )
        });
    let blocks = [
        format!("## eppspec: {}", summary::headline(outcome)),
        summary::answer(outcome).map(sentences).unwrap_or_default(),
        list(None, outcome.reasons.iter().map(|reason| prose(reason))),
        causes(outcome),
        facts(outcome),
        list(None, summary::caveats(outcome).iter().map(|it| prose(it))),
        list(Some("Known failures"), known),
        list(
            Some("Golden snapshots"),
            changes.map(|change| format!("{} {}", change.kind, code(&change.case))),
        ),
        list(Some(summary::SUITE_CHANGES), suite_changes),
        list(
            Some("Not tested"),
            summary::untested(outcome).iter().map(stopped),
        ),
    ];
    let present: Vec<_> = blocks
        .into_iter()
        .filter(|block| !block.is_empty())
        .collect();
    within_limit(present.join("\n\n")) + "\n"
}

fn within_limit(text: String) -> String {
    if text.len() <= MAX_BYTES {
        return text;
    }
    let (start, _) = text.split_at(text.floor_char_boundary(MAX_BYTES));
    let (whole_lines, _) = start.rsplit_once('\n').unwrap_or_default();
    format!("{whole_lines}\n\nThe rest is in `report.html`.")
}

fn facts(outcome: &Outcome) -> String {
    let run = &outcome.run;
    let mut rows = vec![
        format!("| Target | {} |\n|---|---|", code(&run.address)),
        format!(
            "| Edition | {}, profile {} |",
            run.edition,
            prose(&run.profile)
        ),
        format!("| Cases | {} |", summary::cases(outcome)),
        format!("| Requirements | {} |", summary::requirements(outcome)),
    ];
    rows.extend(super::generated::summary(outcome).map(|text| format!("| Generated | {text} |")));
    rows.extend(
        outcome
            .golden
            .iter()
            .map(|golden| format!("| Golden | {} |", summary::golden(golden))),
    );
    rows.push(format!(
        "| Run | {}, {}, seed {}, eppspec {} |",
        summary::date(outcome),
        text::duration(run.duration),
        run.seed,
        prose(&run.tool_version),
    ));
    rows.join("\n")
}

fn causes(outcome: &Outcome) -> String {
    let entries = causes::entries(outcome);
    if entries.is_empty() {
        return String::new();
    }
    let shown = entries.iter().take(MAX_LISTED);
    let mut lines = Vec::from_iter(shown.map(|entry| cause(entry, outcome)));
    let rest = entries.len() - lines.len();
    lines.extend((rest > 0).then(|| format!("\nAnd {rest} more, in `report.html`.")));
    format!(
        "### {} ({})\n\n{}",
        causes::title(outcome),
        causes::totals(outcome),
        lines.join("\n")
    )
}

fn cause(entry: &Entry, outcome: &Outcome) -> String {
    let cause = entry.cause;
    let status = cause.severity.map(RequirementStatus::from);
    let mut lines = vec![format!(
        "{}. **{}**, {}: {}",
        cause.number,
        status.map_or("not judged", RequirementStatus::label),
        entry.effect(),
        sentences(&cause.message),
    )];
    if let Some(finding) = entry.finding() {
        lines.push(format!(
            "{} ({}, {})",
            code(finding.rule.as_str()),
            finding.level.worded(finding.basis),
            prose(&finding.citation),
        ));
        if let (Some(expected), Some(actual)) = (&finding.expected, &finding.actual) {
            lines.push(format!("Expected {}, got {}", code(expected), code(actual)));
        }
    }
    lines.extend(
        entry
            .reason()
            .map(|it| format!("Cases stop here: {}", sentences(it))),
    );
    let rerun = entry.rerun(outcome);
    lines.push(format!("Rerun: {}", whole_code(&rerun)));
    lines.join("\n    - ")
}

fn list(title: Option<&str>, mut items: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<_> = items
        .by_ref()
        .take(MAX_LISTED)
        .map(|item| format!("- {item}"))
        .collect();
    match items.count() {
        0 => {}
        rest => lines.push(format!("- and {rest} more, in `report.html`")),
    }
    match title {
        Some(title) if !lines.is_empty() => format!("### {title}\n\n{}", lines.join("\n")),
        _ => lines.join("\n"),
    }
}

/// Text that makes no markup, link, mention or reference to a pull request.
fn prose(text: &str) -> String {
    sentences(&clip(text, MAX_VALUE_CHARS))
}

/// The same for a longer text, whose end may name a setting.
fn sentences(text: &str) -> String {
    let escaped = escape(line(text).trim());
    // At the start of a list item, these would begin another list.
    let digits = escaped.bytes().take_while(u8::is_ascii_digit).count();
    match escaped.split_at(digits) {
        ("", rest) if rest.starts_with(['-', '+']) => format!("\\{rest}"),
        (number, rest) if rest.starts_with(". ") || rest.starts_with(") ") => {
            format!("{number}\\{rest}")
        }
        _ => escaped,
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            // Hosts find these after unescaping, so an invisible character has to follow.
            '@' | '#' | '!' => escaped.extend([format!("\\{character}&#8203;")]),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(character),
        }
    }
    escaped
        .replace("://", ":&#8203;//")
        .replace("www.", "www&#8203;.")
}

fn code(text: &str) -> String {
    whole_code(&clip(&line(text), MAX_VALUE_CHARS))
}

fn whole_code(text: &str) -> String {
    if text.is_empty() || text.contains(['`', '|', '<', '>', '[']) {
        return format!("<code>{}</code>", escape(text));
    }
    format!("`{text}`")
}
