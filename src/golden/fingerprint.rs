//! What identifies a command from one run, and one release, to the next.
//!
//! Baselines store these fingerprints, so the way in which they are made must not change.

use super::placeholders::{Kind, Placeholders, numbered, unnumbered};
use crate::xml::{Document, Element, ns, value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    /// Of the sender, the command and the hooks called before it, without the values that
    /// differ from run to run.
    pub digest: String,
    /// The placeholders of the names and ids in the command, in the order of their first use.
    pub placeholders: Vec<String>,
}

impl Fingerprint {
    /// `known` has already learnt the command's names and ids.
    pub(super) fn of(
        command: &str,
        by_other_registrar: bool,
        hook_calls: &[&str],
        known: &Placeholders,
    ) -> Self {
        // A copy, so that free text in a command cannot change the numbers in later responses.
        let mut scratch = known.clone();
        let text = match Document::parse_str(command) {
            Ok(document) => describe(document.root(), &mut scratch),
            Err(_) => {
                let words = value::collapse(&command.replace(['<', '>'], " "));
                scratch.replace(Kind::Prose, &words)
            }
        };
        let mut placeholders = Vec::new();
        let mut neutral = format!("{by_other_registrar} ");
        for (before, placeholder) in numbered(&text) {
            neutral += before;
            let Some(placeholder) = placeholder else {
                continue;
            };
            neutral += placeholder.series;
            let shown = placeholder.to_string();
            if known.has(placeholder) && !placeholders.contains(&shown) {
                placeholders.push(shown);
            }
        }
        for call in hook_calls {
            neutral += &unnumbered(&scratch.replace(Kind::Prose, call));
        }
        Self {
            digest: digest([neutral.as_str()]),
            placeholders,
        }
    }
}

fn describe(element: &Element, placeholders: &mut Placeholders) -> String {
    let name = ns::display_name(element.namespace(), element.name());
    let (kind, text) = (Kind::of(element), element.token());
    if kind == Kind::Mark {
        return format!("<{name}/>");
    }
    let attributes = element.attributes().iter().map(|attribute| {
        if attribute.name == "msgID" {
            return " msgID".to_owned();
        }
        let value = placeholders.replace(Kind::Prose, &value::collapse(&attribute.value));
        format!(" {}={value}", attribute.name)
    });
    let mut attributes: Vec<_> = attributes.collect();
    attributes.sort();
    let text = match kind {
        _ if element.name().ends_with("Date") => String::new(),
        // A name from the clearinghouse's lists gets other answers than one that the run made up.
        Kind::Name if !placeholders.is_made_up(&text) => {
            format!("given {}", placeholders.replace(kind, &text))
        }
        // A login may have a client id that the run made up.
        Kind::Literal => placeholders.replace(Kind::Prose, &text),
        _ => placeholders.replace(kind, &text),
    };
    let children = element.elements();
    let children: String = children.map(|each| describe(each, placeholders)).collect();
    format!("<{name}{}>{text}{children}</>", attributes.concat())
}

/// Eight hexadecimal digits. Line endings and white space at the end of a line do not count.
pub(super) fn digest<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for line in texts.into_iter().flat_map(|text| text.trim_end().lines()) {
        hasher.update(line.trim_end().as_bytes());
        hasher.update(b"\n");
    }
    format!("{:08x}", hasher.finalize())
}
