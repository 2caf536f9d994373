//! Elements of a response in a few words, for what a finding says was there.

use crate::session::shorten;
use crate::xml::{self, Document, Element, MASK, ns};

/// How many elements or values a finding lists.
pub const MOST_SHOWN: usize = 8;

/// The first few items, and how many more there are.
pub fn list(mut items: Vec<String>, total: usize) -> String {
    items.truncate(MOST_SHOWN);
    let more = total.saturating_sub(items.len());
    items.extend((more > 0).then(|| format!("and {more} more")));
    items.join(", ")
}

pub fn quoted(value: &str, is_secret: bool) -> String {
    match is_secret {
        true => MASK.to_owned(),
        false => format!("\"{}\"", shorten(value)),
    }
}

/// These elements of the response, in the order of the frame.
pub fn of_elements(response: &Document, elements: &[&Element]) -> Vec<String> {
    let mut shown = Vec::new();
    let is_wanted = |element: &Element| elements.iter().any(|it| std::ptr::eq(*it, element));
    gather(response.root(), false, &is_wanted, &mut shown);
    shown
}

/// The innermost elements of these names, and which names the response lacks.
pub fn of_names(response: &Document, names: &[String]) -> String {
    let has_name = |element: &Element, name: &str| {
        let (prefix, local) = name.split_once(':').unwrap_or(("epp", name));
        element.name() == local && ns::prefix(element.namespace()).is_none_or(|it| it == prefix)
    };
    let is_named = |element: &Element| names.iter().any(|name| has_name(element, name));
    let is_innermost = |it: &Element| is_named(it) && !it.descendants().any(is_named);
    let mut shown = Vec::new();
    gather(response.root(), false, &is_innermost, &mut shown);
    let is_absent = |name: &&String| !response.root().descendants().any(|it| has_name(it, name));
    let absent = names.iter().filter(is_absent);
    shown.extend(absent.map(|name| format!("no {name}")));
    let total = shown.len();
    list(shown, total)
}

fn gather(
    element: &Element,
    is_secret: bool,
    is_wanted: &dyn Fn(&Element) -> bool,
    shown: &mut Vec<String>,
) {
    let is_secret = is_secret || xml::is_secret(element.name());
    if is_wanted(element) {
        return shown.push(describe(element, is_secret, true));
    }
    for child in element.elements() {
        gather(child, is_secret, is_wanted, shown);
    }
}

/// Such as `domain:name "a.example" with avail="1"`, with the children in brackets.
fn describe(element: &Element, is_secret: bool, with_children: bool) -> String {
    let is_secret = is_secret || xml::is_secret(element.name());
    let mut words = shorten(&ns::display_name(element.namespace(), element.name())).to_owned();
    let text = element.token();
    if !text.is_empty() {
        words += &format!(" {}", quoted(&xml::mask(&text), is_secret));
    }
    let attributes = element.attributes().iter();
    let plain = attributes.filter(|it| it.namespace.is_none());
    for (index, attribute) in plain.take(MOST_SHOWN).enumerate() {
        let (name, value) = (shorten(&attribute.name), quoted(&attribute.value, false));
        words += &format!("{} {name}={value}", if index == 0 { " with" } else { "" });
    }
    let children = element.elements().take(MOST_SHOWN);
    if with_children && children.clone().next().is_some() {
        let children = children.map(|child| describe(child, is_secret, false));
        let children = list(children.collect(), element.elements().count());
        words += &format!(" ({children})");
    }
    words
}
