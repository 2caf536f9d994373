//! A response as an outline: one spelling for all that XML lets a server write in many ways.

use super::masks::Masked;
use super::placeholders::{Kind, Placeholders};
use crate::input::printable;
use crate::xml::{Attribute, Document, Element, ns, value};

const BOOLEANS: [&str; 6] = [
    "avail",
    "exists",
    "flag",
    "includeMark",
    "paResult",
    "preValidated",
];

/// Elements that repeat in an order without meaning.
const UNORDERED: [&str; 11] = [
    "cd", "status", "contact", "hostObj", "hostAttr", "host", "addr", "claimKey", "lang", "objURI",
    "extURI",
];

/// Format 1 has no prefixes for these. Giving them one would show as drift in stored snapshots.
const SPELLED_OUT: [&str; 4] = [ns::FEE, ns::TOKEN, ns::CHANGE_POLL, ns::IDN];

/// An element whose children are all leaves takes one line if it fits in this many characters.
const MAX_INLINE_CHARS: usize = 100;

pub(super) const POLL_MESSAGE: &str = "1301";

pub(super) struct Outline<'a, 'p> {
    placeholders: &'a mut Placeholders<'p>,
    masked: &'a Masked,
    /// The name and application that the response is about.
    object: String,
    is_poll_message: bool,
}

impl<'a, 'p> Outline<'a, 'p> {
    pub fn of(
        document: &Document,
        placeholders: &'a mut Placeholders<'p>,
        masked: &'a Masked,
    ) -> String {
        let root = document.root();
        let first = |wanted: fn(&Element) -> bool| root.descendants().find(|found| wanted(found));
        let identity = [
            first(|found| matches!(Kind::of(found), Kind::Name | Kind::Id("contact"))),
            first(|found| found.name() == "applicationID"),
        ];
        let object: Vec<_> = identity.into_iter().flatten().map(Element::token).collect();
        let mut outline = Self {
            placeholders,
            masked,
            object: object.join(" "),
            is_poll_message: result_code(document) == Some(POLL_MESSAGE),
        };
        outline.learn(root);
        let lines: Vec<_> = outline
            .contents(root)
            .into_iter()
            .flat_map(|top| outline.lines(top))
            .collect();
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// `<epp><response>` is the same in every frame, and is left out.
    fn contents<'e>(&self, root: &'e Element) -> Vec<&'e Element> {
        let is_bare = |element: &Element, name| {
            element.is(ns::EPP, name)
                && attributes(element).is_empty()
                && element.token().is_empty()
        };
        match root.elements().collect::<Vec<_>>().as_slice() {
            _ if !is_bare(root, "epp") => vec![root],
            [response] if is_bare(response, "response") => self.children(response),
            _ => self.children(root),
        }
    }

    /// In the order in which they are shown, so that the server's order cannot change a number.
    fn learn(&mut self, element: &Element) {
        if self.masked.hidden.has(element) {
            return;
        }
        let kind = Kind::of(element);
        if matches!(kind, Kind::Name | Kind::Id(_)) {
            self.placeholders.replace(kind, &element.token());
        }
        for child in self.children(element) {
            self.learn(child);
        }
    }

    fn children<'e>(&self, parent: &'e Element) -> Vec<&'e Element> {
        // Whether other messages are waiting depends on the cases that run alongside.
        let is_queue_notice = |child: &Element| child.is(ns::EPP, "msgQ") && !self.is_poll_message;
        let kept = parent
            .elements()
            .filter(|child| !is_queue_notice(child) && !self.masked.ignored.has(child));
        let mut children: Vec<_> = kept.collect();
        for repeated in
            children.chunk_by_mut(|left, right| left.is(right.namespace(), right.name()))
        {
            if repeated.len() > 1
                && repeated
                    .iter()
                    .all(|child| UNORDERED.contains(&child.name()))
            {
                repeated.sort_by_cached_key(|child| self.sort_key(child));
            }
        }
        children
    }

    fn sort_key(&self, element: &Element) -> (Vec<String>, String) {
        let own = attributes(element)
            .into_iter()
            .map(|attribute| value::collapse(&attribute.value));
        let text = match element.elements().next().unwrap_or(element) {
            // Keys are new in every kit, so their order says nothing.
            first if first.name() == "claimKey" => String::new(),
            first => self.placeholders.sort_key(&first.token()),
        };
        (own.collect(), text)
    }

    fn lines(&mut self, element: &Element) -> Vec<String> {
        if self.masked.hidden.has(element) {
            return vec![format!("{} [masked]", name(element))];
        }
        if Kind::of(element) == Kind::Mark {
            return vec![format!("{} [mark]", name(element))];
        }
        let head = self.head(element);
        let children = self.children(element);
        let are_leaves = children
            .iter()
            .all(|child| child.elements().next().is_none());
        let below: Vec<_> = children
            .into_iter()
            .flat_map(|child| self.lines(child))
            .collect();
        if below.is_empty() {
            return vec![head];
        }
        let inline = format!("{head} {{ {} }}", below.join("; "));
        if are_leaves && inline.chars().count() <= MAX_INLINE_CHARS {
            return vec![inline];
        }
        [head]
            .into_iter()
            .chain(below.iter().map(|line| format!("  {line}")))
            .collect()
    }

    fn head(&mut self, element: &Element) -> String {
        let mut head = name(element);
        for attribute in attributes(element) {
            if self.masked.ignored.has_attribute(element, &attribute.name) {
                continue;
            }
            let shown = match &attribute.namespace {
                Some(namespace) => ns::display_name(namespace, &attribute.name),
                None => attribute.name.clone(),
            };
            head += &format!(
                " {}={}",
                printable(&shown),
                quote(&self.attribute(element, attribute))
            );
        }
        let text = self.text(element);
        if !text.is_empty() {
            head += &format!(" {}", quote(&text));
        }
        head
    }

    fn attribute(&mut self, element: &Element, attribute: &Attribute) -> String {
        let text = value::collapse(&attribute.value);
        let boolean = value::boolean(&text).filter(|_| BOOLEANS.contains(&attribute.name.as_str()));
        match (element.name(), attribute.name.as_str(), boolean) {
            _ if self.masked.hidden.has_attribute(element, &attribute.name) => {
                "[masked]".to_owned()
            }
            (_, _, Some(boolean)) => boolean.to_string(),
            ("result", "code", _) => text,
            ("msgQ", "count", _) => "[count]".to_owned(),
            ("msgQ", "id", _) => {
                format!("[message-{}]", self.placeholders.number("message", &text))
            }
            (_, "roid", _) => self.placeholders.replace(Kind::Id("roid"), &text),
            _ => self.placeholders.replace(Kind::Prose, &text),
        }
    }

    fn text(&mut self, element: &Element) -> String {
        // It depends on every case that ran before.
        if element.is(ns::FEE, "balance") {
            return "[balance]".to_owned();
        }
        // A refusal may quote this day, which moves with the calendar.
        if element.is(ns::DOMAIN, "curExpDate") {
            return "[date]".to_owned();
        }
        let text = element.token();
        let Some(instant) = value::date_time(&text) else {
            return self.placeholders.replace(Kind::of(element), &text);
        };
        // Whether any other two dates are equal depends on how fast the run was.
        if !matches!(element.name(), "crDate" | "exDate") {
            return "[date]".to_owned();
        }
        let series = format!("{} {}", element.name(), self.object);
        format!(
            "[{}-{}]",
            element.name(),
            self.placeholders.number(&series, &instant.to_string())
        )
    }
}

pub(super) fn result_code(response: &Document) -> Option<&str> {
    response
        .root()
        .find(ns::EPP, "result")?
        .attribute("code")
        .map(value::trim)
}

fn name(element: &Element) -> String {
    let (namespace, name) = (element.namespace(), element.name());
    let shown = if SPELLED_OUT.contains(&namespace) {
        format!("{{{namespace}}}{name}")
    } else {
        ns::display_name(namespace, name)
    };
    printable(&value::collapse(&shown)).into_owned()
}

fn attributes(element: &Element) -> Vec<&Attribute> {
    let is_hint = |attribute: &Attribute| {
        attribute.namespace.as_deref() == Some(ns::XSI) && attribute.name == "schemaLocation"
    };
    let mut kept: Vec<_> = element
        .attributes()
        .iter()
        .filter(|found| !is_hint(found))
        .collect();
    kept.sort_by_key(|attribute| (&attribute.namespace, &attribute.name));
    kept
}

pub(super) fn quote(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(&text.replace('\\', "\\\\").replace('"', "\\\""))
    )
}
