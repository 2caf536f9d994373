//! What must be seen after a command has worked, derived from the command itself.

use super::form::{Form, Section, Shape};
use super::scenario_text::{Expect, StepText};
use super::tree::{Node, Text};
use crate::rules::ids;
use crate::target::Operation;
use crate::xml::ValueKind;

pub const HOSTS: &str = "//domain:hostObj | //domain:hostName";

/// A server may keep a withdrawn object on show, if it says what became of it. An application
/// without a launch status says so by no longer being `pendingCreate`.
pub const WITHDRAWN: &str = "//domain:status[@s = 'pendingDelete'] \
    | //launch:status[@s = 'rejected' or @s = 'custom'] \
    | //launch:infData[not(launch:status or //domain:status[@s = 'pendingCreate'])]";

/// The steps that follow the command, whose result is in `outcome`.
pub fn read_back(form: &Form, command: &Node) -> Vec<StepText> {
    let Some(reader) = form.reader() else {
        return Vec::new();
    };
    let read = |condition: &str| StepText::titled("read it back").when(condition);
    let succeeds = |rule| Expect::code("success").rule(rule);
    match form.shape {
        Shape::Check(_) | Shape::Info => Vec::new(),
        Shape::Create { .. } => {
            let is_known = if form.is_application() {
                "outcome < 2000 and application"
            } else {
                "outcome < 2000"
            };
            let stored = stored(command, ids::CORE_CREATE_STORED);
            let plain = read(is_known).key("send", reader);
            let plain = plain.expect(succeeds(ids::CORE_ATOMIC));
            let claims = claims(command, ids::LAUNCH_CLAIM_STORED);
            let marks = marks(command, ids::SUNRISE_INFO_MARK_INTACT);
            let with_marks = (!marks.is_empty() && form.offers(Operation::Info))
                .then(|| read(is_known).key("send", "launch/info"))
                .map(|step| step.with("include_mark", "true").expect_all(marks));
            let plain = plain.expect_all(stored).expect_all(claims);
            [plain].into_iter().chain(with_marks).collect()
        }
        Shape::Update(section) => {
            let rule = by_kind(form, ids::LAUNCH_UPDATE_APPLIES);
            let step = read("outcome == 1000").key("send", reader);
            let changed = changed(command, section, rule);
            vec![step.expect(succeeds(rule)).expect_all(changed)]
        }
        Shape::Delete => {
            let gone = Expect::xpath(WITHDRAWN)
                .when("succeeded")
                .rule(by_kind(form, ids::LAUNCH_DELETE_WITHDRAWS))
                .message("the object is still there");
            let step = read("outcome == 1000").key("send", reader);
            vec![step.expect(Expect::any_result()).expect(gone)]
        }
    }
}

/// The launch mapping speaks of applications; of a registration EPP itself asks as much.
pub fn by_kind(form: &Form, for_application: &'static str) -> &'static str {
    if form.is_application() {
        for_application
    } else {
        ids::CORE_ATOMIC
    }
}

fn stored(command: &Node, rule: &str) -> Vec<Expect> {
    let mut expectations = vec![Expect::xpath(HOSTS).compared("includes", &name_servers(command))];
    let is_empty = |password: &Node| password.text().and_then(Text::fixed) == Some("");
    if !command.ending("/domain:pw").any(is_empty) {
        expectations.push(password_is("auth_info"));
    }
    if command.ending("/domain:registrant").next().is_some() {
        let registrant = Expect::xpath("//domain:registrant").compared("equals", "contacts.main");
        expectations.push(registrant.when("'registrant' in target.objects.contacts"));
    }
    expectations.extend(roles(command, "includes"));
    let ruled = expectations.into_iter().map(|each| each.rule(rule));
    ruled.collect()
}

fn changed(command: &Node, section: Section, rule: &str) -> Vec<Expect> {
    let comparison = match section {
        Section::Add => "includes",
        Section::Remove => "excludes",
    };
    let mut expectations = vec![Expect::xpath(HOSTS).compared(comparison, &name_servers(command))];
    expectations.extend(roles(command, comparison));
    if let Some(statuses) = attributes(command, "/domain:status", "s") {
        expectations.push(Expect::xpath("//domain:status/@s").compared(comparison, &statuses));
    }
    if command.ending("/domain:pw").next().is_some() {
        expectations.push(password_is("new_auth_info"));
    }
    let ruled = expectations.into_iter().map(|each| each.rule(rule));
    ruled.collect()
}

/// A server that keeps only a hash shows none, or an empty one.
fn password_is(variable: &str) -> Expect {
    Expect::nothing_at(&format!("//domain:pw[. != '' and . != ${variable}]"))
        .message("other authorisation information comes back")
}

fn name_servers(command: &Node) -> String {
    let servers = command.ending("/domain:hostObj");
    let servers = servers.chain(command.ending("/domain:hostName"));
    list(servers.filter_map(Node::text))
}

/// A server need not show a role that it does not support.
fn roles(command: &Node, comparison: &str) -> Option<Expect> {
    let roles = attributes(command, "/domain:contact", "type")?;
    let roles = format!("{roles} | select('in', target.objects.contacts) | list");
    Some(Expect::xpath("//domain:contact[. = $contacts.main]/@type").compared(comparison, &roles))
}

fn attributes(command: &Node, element: &str, attribute: &str) -> Option<String> {
    let elements = command.ending(element);
    let values: Vec<_> = elements
        .filter_map(|node| node.attribute(attribute))
        .collect();
    (!values.is_empty()).then(|| list(values.into_iter()))
}

fn list<'a>(values: impl Iterator<Item = &'a Text>) -> String {
    let operands: Vec<_> = values.map(Text::operand).collect();
    format!("[{}]", operands.join(", "))
}

/// A mark need not be shown, but one that is shown has the parts that were varied.
fn marks(command: &Node, rule: &str) -> Vec<Expect> {
    let lacking = |(part, text)| format!("//launch:infData/mark:mark[not({part} = '{text}')]");
    let parts = varied_parts(command, "/mark:mark/")
        .into_iter()
        .map(lacking);
    parts
        .map(|xpath| Expect::nothing_at(&xpath).rule(rule))
        .map(|expect| expect.message("a part of the mark is lost or changed"))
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
        .map(|expect| expect.message("a part of the claim has changed"))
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
