//! The variants that write the same document with other bytes.

use std::collections::BTreeSet;

use crate::reference::policy::Policy;
use crate::reference::switches::Variant;
use crate::wire::data_unit;
use crate::xml::{Document, Element, Node, escape, ns};

/// Elements whose white space collapses, in the namespaces that are padded.
const TOKENS: &str = "name roid clID crID upID hostObj registrant contact applicationID phase \
    claimKey clTRID svTRID version lang objURI extURI";
const TOKEN_ATTRIBUTES: &str = "code count id s avail exists paResult validatorID type";
const BOOLEAN_ATTRIBUTES: &str = "avail exists paResult";

/// The data unit for a document, unless no variant has a say in it.
pub fn respell(policy: &Policy, document: &str) -> Option<Vec<u8>> {
    let is_spelling =
        |variant: &Variant| *variant <= Variant::LongFractions && *variant != Variant::Pieces;
    if !policy.variants.iter().any(is_spelling) {
        return None;
    }
    let document = Document::parse_str(document).ok()?;
    let root = document.root();
    let namespaces = root.descendants().chain([root]).map(Element::namespace);
    let mut writer = Writer {
        policy,
        namespaces: namespaces.filter(|uri| !uri.is_empty()).collect(),
        text: String::new(),
    };
    writer.document(root);
    let text = writer.text;
    Some(if policy.has(Variant::Utf16) {
        data_unit(&Vec::from_iter(
            text.encode_utf16().flat_map(u16::to_be_bytes),
        ))
    } else {
        data_unit(text.as_bytes())
    })
}

/// What to write and flush in turn.
pub fn pieces<'a>(policy: &Policy, unit: &'a [u8]) -> Vec<&'a [u8]> {
    match unit.split_at_checked(6) {
        Some((start, rest)) if policy.has(Variant::Pieces) => {
            start.chunks(3).chain(rest.chunks(333)).collect()
        }
        _ => vec![unit],
    }
}

struct Writer<'a> {
    policy: &'a Policy,
    namespaces: BTreeSet<&'a str>,
    text: String,
}

impl Writer<'_> {
    fn document(&mut self, root: &Element) {
        let is_wide = self.policy.has(Variant::Utf16);
        if is_wide || self.policy.has(Variant::ByteOrderMark) {
            self.text.push('\u{feff}');
        }
        let encoding = if is_wide { "UTF-16" } else { "utf-8" };
        self.text += &format!("<?xml version='1.0' encoding='{encoding}'?>");
        self.gap();
        self.element(root, None);
        self.comment();
        if self.policy.has(Variant::TrailingNewline) {
            self.text += "\r\n";
        }
    }

    fn element(&mut self, element: &Element, parent: Option<&Element>) {
        let name = match self.prefix(element.namespace()) {
            Some(prefix) => format!("{prefix}:{}", element.name()),
            None => element.name().to_owned(),
        };
        self.text += &format!("<{name}");
        self.declarations(element, parent);
        // The registry's own attributes have no namespace; a client's are not worth repeating.
        for attribute in element
            .attributes()
            .iter()
            .filter(|a| a.namespace.is_none())
        {
            let value = self.attribute_value(element, &attribute.name, &attribute.value);
            self.text += &format!(" {}='{value}'", attribute.name);
        }
        self.text.push('>');
        for node in element.content() {
            match node {
                Node::Element(child) => {
                    self.gap();
                    self.element(child, Some(element));
                }
                Node::Text(text) => self.value(element, text),
            }
        }
        self.text += &format!("</{name}>");
    }

    fn prefix(&self, namespace: &str) -> Option<String> {
        if self.policy.has(Variant::OtherPrefixes) {
            let place = self.namespaces.iter().position(|uri| *uri == namespace)?;
            return Some(format!("ns{place}"));
        }
        let usual = ns::prefix(namespace).filter(|_| !self.policy.has(Variant::NoPrefixes));
        usual.filter(|prefix| *prefix != "epp").map(str::to_owned)
    }

    fn declarations(&mut self, element: &Element, parent: Option<&Element>) {
        let namespace = element.namespace();
        let is_entered = parent.is_none_or(|parent| parent.namespace() != namespace);
        let declared = match self.policy.has(Variant::OtherPrefixes) {
            true if parent.is_none() => self.namespaces.clone().into_iter().collect(),
            false if is_entered => vec![namespace],
            _ => Vec::new(),
        };
        for uri in declared {
            let prefix = self.prefix(uri).map(|prefix| format!(":{prefix}"));
            self.text += &format!(" xmlns{}='{}'", prefix.unwrap_or_default(), escape(uri));
        }
        if is_entered && self.policy.has(Variant::SchemaLocation) && ns::prefix(namespace).is_some()
        {
            let file = namespace.rsplit(':').next().unwrap_or_default();
            self.text += &format!(
                " xmlns:xsi='{}' xsi:schemaLocation='{namespace} {file}.xsd'",
                ns::XSI
            );
        }
    }

    fn attribute_value(&self, element: &Element, name: &str, value: &str) -> String {
        let in_words = self.policy.has(Variant::WordBooleans) && lists(BOOLEAN_ATTRIBUTES, name);
        let value = escape(match value {
            "1" if in_words => "true",
            "0" if in_words => "false",
            other => other,
        });
        if self.pads(element) && lists(TOKEN_ATTRIBUTES, name) {
            return format!(" {value} ");
        }
        value.into_owned()
    }

    fn value(&mut self, element: &Element, text: &str) {
        let is_date = element.name().ends_with("Date") && element.namespace() != ns::MARK;
        let text = match text.strip_suffix('Z').and_then(|time| time.split_once('.')) {
            Some((whole, _)) if is_date && self.policy.has(Variant::WholeSeconds) => {
                format!("{whole}Z")
            }
            Some((whole, part)) if is_date && self.policy.has(Variant::LongFractions) => {
                format!("{whole}.{part:0<12}Z")
            }
            _ => text.to_owned(),
        };
        let is_padded = self.pads(element) && (is_date || lists(TOKENS, element.name()));
        let padding = if is_padded { "\n\t " } else { "" };
        let (start, end) = text.split_at(text.floor_char_boundary(text.len() / 2));
        self.text += padding;
        self.characters(start);
        self.comment();
        self.characters(end);
        self.text += padding;
    }

    fn characters(&mut self, text: &str) {
        if self.policy.has(Variant::Cdata) && !text.contains([']', '\r']) {
            self.text += &format!("<![CDATA[{text}]]>");
        } else {
            self.text += &escape(text);
        }
    }

    /// Contacts and marks have names too, but theirs keep their white space.
    fn pads(&self, element: &Element) -> bool {
        self.policy.has(Variant::PaddedTokens)
            && [ns::EPP, ns::DOMAIN, ns::HOST, ns::LAUNCH].contains(&element.namespace())
    }

    fn gap(&mut self) {
        self.comment();
        if self.policy.has(Variant::PaddedTokens) {
            self.text += "\r\n\t";
        }
    }

    fn comment(&mut self) {
        if self.policy.has(Variant::Comments) {
            self.text += "<!-- <result code='2400'/> -->";
        }
    }
}

fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_split_the_header_and_lose_nothing() {
        let unit = data_unit(&[b' '; 500]);
        assert_eq!(pieces(&Policy::default(), &unit), [&unit]);
        let written = pieces(&Policy::with(&[Variant::Pieces]), &unit);
        let sizes: Vec<_> = written.iter().map(|piece| piece.len()).collect();
        assert_eq!(sizes, [3, 3, 333, 165]);
        assert_eq!(written.concat(), unit);
    }
}
