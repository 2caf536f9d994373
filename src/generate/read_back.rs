//! What must be seen after a command has worked, beyond what the model of the case's objects holds
//! every read to: a password to the letter, and the varied parts of a mark or a claim.

use super::form::{Form, Object, Verb};
use super::scenario_text::{Expect, StepText};
use super::tree::{Node, Text};
use crate::rules::ids;
use crate::target::Operation;
use crate::xml::ValueKind;

/// The steps that follow the command, whose result is in `outcome`.
pub fn read_back(form: &Form, command: &Node) -> Vec<StepText> {
    let (variable, condition) = match form.verb() {
        Verb::Create if form.is_application() => ("auth_info", "outcome < 2000 and application"),
        Verb::Create if form.object == Object::Domain => ("auth_info", "outcome < 2000"),
        Verb::Create => ("auth_info", "outcome == 1000"),
        Verb::Update => ("new_auth_info", "outcome == 1000"),
        _ => return Vec::new(),
    };
    let rule = match (form.object, form.verb()) {
        (Object::Contact, _) => ids::CONTACT_STORED,
        (_, Verb::Create) => ids::CORE_CREATE_STORED,
        _ if form.is_application() => ids::LAUNCH_UPDATE_APPLIES,
        _ => ids::DOMAIN_STORED,
    };
    let mut expectations = Vec::from_iter(password(form, command, variable, rule));
    expectations.extend(claims(command, ids::LAUNCH_CLAIM_STORED));
    let marks = marks(command, ids::SUNRISE_INFO_MARK_INTACT);
    let read = StepText::titled("read it back").when(condition);

    let mut steps = Vec::new();
    if let Some(reader) = form.reader().filter(|_| !expectations.is_empty()) {
        let message = format!(
            "the server accepted a {}, and refused to show the object",
            form.command()
        );
        let shown = Expect::code("success").rule(ids::CORE_ATOMIC);
        let step = read.clone().key("send", reader);
        steps.push(
            step.expect(shown.message(&message))
                .expect_all(expectations),
        );
    }
    if !marks.is_empty() && form.offers(Operation::Info) {
        let step = read.key("send", "launch/info");
        steps.push(step.with("include_mark", "true").expect_all(marks));
    }
    steps
}

/// A server that keeps only a hash shows none, or an empty one.
fn password(form: &Form, command: &Node, variable: &str, rule: &str) -> Option<Expect> {
    let given = command.ending(":pw").next()?.text()?;
    let other = format!("//{}:pw[. != '' and . != ${variable}]", form.object);
    let same = Expect::nothing_at(&other)
        .rule(rule)
        .message("the server showed another password than the command gave")
        .expected("the same password, or none");
    matches!(given, Text::Computed(_)).then_some(same)
}

/// A mark need not be shown, but one that is shown has the parts that were varied.
fn marks(command: &Node, rule: &str) -> Vec<Expect> {
    let lacking = |(part, text)| format!("//launch:infData/mark:mark[not({part} = '{text}')]");
    let parts = varied_parts(command, "/mark:mark/")
        .into_iter()
        .map(lacking);
    parts
        .map(|xpath| Expect::nothing_at(&xpath).rule(rule))
        .map(|expect| expect.message("the server showed a mark with a part lost or changed"))
        .map(|expect| expect.expected("the mark as it was sent"))
        .collect()
}

/// Any part of a claim may be left out, but what is shown is what was sent.
fn claims(command: &Node, rule: &str) -> Vec<Expect> {
    let changed = |(part, text)| {
        let part = format!("launch:claim/{part}");
        format!("//launch:infData[{part}][not({part}[starts-with(., '{text}')])]")
    };
    let parts = varied_parts(command, "/launch:claim/").into_iter();
    parts
        .map(|part| Expect::nothing_at(&changed(part)).rule(rule))
        .map(|expect| expect.message("the server showed a claim with a part changed"))
        .map(|expect| expect.expected("the claim as it was sent"))
        .collect()
}

/// The path below `container`, and the text.
fn varied_parts<'a>(command: &'a Node, container: &str) -> Vec<(&'a str, &'a str)> {
    let part = |node: &'a Node| {
        let (_, text, rule) = node.values().pop()?;
        let is_plain = node.is_varied && node.text().is_some() && rule.kind == ValueKind::Token;
        let path = node.path.split_once(container)?.1;
        is_plain.then_some((path, text.fixed()?))
    };
    let mut parts: Vec<_> = command.all().into_iter().filter_map(part).collect();
    parts.dedup();
    parts
}
