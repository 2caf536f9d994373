//! What a server did, in words that are the same in every case and zone that meets one defect.
//!
//! A case that cannot be judged is put down to the finding that has the same symptom.

use std::collections::BTreeSet;

use super::StepRecord;
use crate::rules::{Finding, Frame, RuleId, ids};
use crate::xml::{Element, ns};

pub const NO_APPLICATION_ID: &str = "neither the create nor info gives the application id. \
    Until they do, `hooks.find_application` in the target file can supply it";

/// A server reads a command before it acts on it, so these break alike for every command.
const READING_RULES: [&str; 6] = [
    "core.xml.",
    "launch.xml.",
    "core.result.syntax-error",
    "core.result.unimplemented-",
    "response.",
    "tcp.",
];

const MOST_WORDS: usize = 30;

/// A reason such as "create (file.toml:64): the hook failed". Reports store it as one text.
pub fn with_step(title: &str, origin: &str, cause: &str) -> String {
    format!("{title} ({origin}): {cause}")
}

/// The cause in a reason from [`with_step`]. Any other reason stays whole.
pub(super) fn without_step(reason: &str) -> &str {
    let ends_in_line = |(step, _): &(&str, _)| step.ends_with(|c: char| c.is_ascii_digit());
    let parts = reason.split_once("): ").filter(ends_in_line);
    parts.map_or(reason, |(_, cause)| cause)
}

/// The symptom of a step that ended its case, waited in vain or got no answer.
pub fn of_step(step: &StepRecord) -> Option<String> {
    if step.symptom.is_some() || !step.ends_case {
        return step.symptom.clone();
    }
    refusal(step).or_else(|| unreadable(step))
}

fn unreadable(step: &StepRecord) -> Option<String> {
    let response = Frame::from_text(step.response.clone()?);
    let operation = step.operation.as_deref().unwrap_or("command");
    (response.result_code().is_none() && !response.is_greeting()).then(|| {
        let operation = operation.replace(':', " ");
        format!("the server answers a {operation} without a result that can be read")
    })
}

/// Its step's symptom, unless the finding is about something else in the same response.
pub(super) fn of_finding(
    finding: &Finding,
    step: &StepRecord,
    covers: &BTreeSet<RuleId>,
) -> Option<String> {
    match finding.rule.as_str() {
        "launch.application.id-returned" => Some(NO_APPLICATION_ID.to_owned()),
        ids::CORE_COMMAND_ANSWERED | ids::TCP_FRAME_LENGTH => of_step(step),
        ids::XML_SCHEMA | ids::XML_WELL_FORMED => unreadable(step),
        rule if ids::for_every_exchange().any(|id| id == rule) && !covers.contains(rule) => None,
        _ => of_step(step),
    }
}

/// What tells two defects apart that break one rule at one place. Every wrong result is at the
/// same place, and whatever is missing is at none.
pub(super) fn distinction(finding: &Finding, step: &StepRecord) -> Option<String> {
    let rule = finding.rule.as_str();
    if rule == ids::CORE_XML_EQUIVALENT {
        return refused_with(step);
    }
    if READING_RULES.iter().any(|start| rule.starts_with(start)) {
        return None;
    }
    match &finding.location {
        None => Some(gist(&finding.message)),
        Some(at) if at.path.ends_with("result") => Some(match refused_with(step) {
            // A server tends to choose its codes in one place, for all commands.
            Some(result) if rule.starts_with("core.result.") => format!("refused with {result}"),
            Some(result) => format!("refused {} with {result}", step.operation.as_deref()?),
            None => format!("accepted {}", step.operation.as_deref()?),
        }),
        Some(_) => None,
    }
}

/// Whether it is about how commands are spelled, so that its place in a response means nothing.
pub(super) fn is_about_spelling(rule: &RuleId) -> bool {
    rule.as_str().contains(".xml.")
}

/// The spelling that a generated case blames, whichever element has it.
pub(super) fn spelling(message: &str) -> Option<String> {
    let (_, conditions) = message.split_once(", when ")?;
    let words = conditions.split(' ').filter(|word| !word.contains(':'));
    Some(Vec::from_iter(words).join(" "))
}

/// A message without its values, and without the remark that a generated case adds.
pub(super) fn gist(message: &str) -> String {
    let remark = ["; it fail", ", when "].map(|start| message.find(start));
    let start = &message[..remark.into_iter().flatten().min().unwrap_or(message.len())];
    without_values(start, "", usize::MAX)
}

/// "the server refuses a domain create that has encodedSignedMark with 2306 (…)"
pub fn refusal(step: &StepRecord) -> Option<String> {
    let result = refused_with(step)?;
    let operation = step.operation.as_deref().unwrap_or("command");
    let command = Frame::from_text(step.command.clone()?);
    let extension = command
        .body("command")
        .and_then(|command| command.child(ns::EPP, "extension"));
    let launch = extension
        .into_iter()
        .flat_map(Element::elements)
        .find(|each| each.namespace().contains("launch"));
    let parts = launch.into_iter().flat_map(Element::elements);
    let evidence = parts
        .map(Element::name)
        .filter(|name| !matches!(*name, "phase" | "applicationID"));
    let evidence = Vec::from_iter(BTreeSet::from_iter(evidence)).join(">, <");
    let form = match (launch, evidence.as_str()) {
        (None, _) => String::new(),
        (Some(_), "") => " that has the launch extension".to_owned(),
        (Some(_), _) => format!(" that has <{evidence}>"),
    };
    let operation = operation.replace(':', " ");
    let verb = command.body("command").and_then(|it| it.elements().next());
    let kind = match verb.and_then(|verb| verb.attribute("op")).map(str::trim) {
        Some("req" | "request") => " request",
        Some("ack") => " acknowledgement",
        Some("query") => " query",
        Some("approve") => " approval",
        Some("reject") => " rejection",
        Some("cancel") => " cancellation",
        _ => "",
    };
    Some(format!(
        "the server refuses a {operation}{kind}{form} with {result}"
    ))
}

/// Whether the step was refused with the same code and words as the symptom's.
pub fn has_result_of(symptom: &str, step: &StepRecord) -> bool {
    refused_with(step).is_some_and(|result| symptom.ends_with(&result))
}

/// "2306 (the server's message and reasons)"
fn refused_with(step: &StepRecord) -> Option<String> {
    let response = Frame::from_text(step.response.clone()?);
    let code = response.result_code().filter(|code| *code >= 2000)?;
    let result = response.body("response")?.child(ns::EPP, "result")?;
    let is_text = |each: &&Element| each.is(ns::EPP, "msg") || each.is(ns::EPP, "reason");
    let texts = Vec::from_iter(result.descendants().filter(is_text).map(Element::token));
    let command = step.command.as_deref().unwrap_or_default();
    let words = without_values(&texts.join(": "), command, MOST_WORDS);
    Some(format!("{code} ({words})"))
}

/// Names, ids and dates differ from case to case, and so does whatever is quoted from the command.
fn without_values(text: &str, command: &str, most_words: usize) -> String {
    let is_value = |word: &str| {
        let word = word.trim_matches(|c: char| !c.is_alphanumeric());
        let is_quoted = |end| !word.is_empty() && command.contains(&format!(">{word}{end}"));
        word.contains(|c: char| c.is_ascii_digit() || c == '.') || is_quoted('<') || is_quoted('.')
    };
    let words = text.split_whitespace().take(most_words);
    let words = words.map(|word| if is_value(word) { "…" } else { word });
    Vec::from_iter(words).join(" ")
}
