//! Writing a tree with the usual prefixes.

use std::borrow::Cow;
use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesStart, BytesText, Event};

use super::{Element, Node, ns};

/// Escapes text so that it reads back unchanged from content or from either kind of attribute.
pub fn escape(text: &str) -> Cow<'_, str> {
    let escaped = quick_xml::escape::escape(text);
    if !escaped.contains(['\t', '\n', '\r']) {
        return escaped;
    }
    let spelled_out = escaped
        .replace('\t', "&#9;")
        .replace('\n', "&#10;")
        .replace('\r', "&#13;");
    Cow::Owned(spelled_out)
}

/// Line feeds survive in content, and wrapped base64 is easier to read with them.
fn escape_content(text: &str) -> Cow<'_, str> {
    let escaped = quick_xml::escape::partial_escape(text);
    if escaped.contains('\r') {
        return Cow::Owned(escaped.replace('\r', "&#13;"));
    }
    escaped
}

impl Element {
    /// The element as XML, with no declaration. Each prefix is declared where it is first needed.
    pub fn to_xml(&self) -> String {
        let mut output = Output {
            writer: Writer::new(Vec::with_capacity(1024)),
            scope: vec![(Cow::Borrowed(""), ""), (Cow::Borrowed("xml"), ns::XML)],
        };
        // A vector takes every write, and only strings are written to it.
        let _ = output.element(self);
        String::from_utf8(output.writer.into_inner()).unwrap_or_default()
    }
}

struct Output<'a> {
    writer: Writer<Vec<u8>>,
    /// Prefix and namespace of each declaration in force, the innermost last.
    scope: Vec<(Cow<'a, str>, &'a str)>,
}

impl<'a> Output<'a> {
    fn element(&mut self, element: &'a Element) -> io::Result<()> {
        let outer = self.scope.len();
        let tag = self.start_tag(element);
        if element.content.is_empty() {
            self.writer.write_event(Event::Empty(tag))?;
        } else {
            self.writer.write_event(Event::Start(tag.borrow()))?;
            for node in &element.content {
                self.node(node)?;
            }
            self.writer.write_event(Event::End(tag.to_end()))?;
        }
        self.scope.truncate(outer);
        Ok(())
    }

    fn node(&mut self, node: &'a Node) -> io::Result<()> {
        let markup = match node {
            Node::Element(child) => return self.element(child),
            Node::Text(text) => escape_content(text),
        };
        self.writer
            .write_event(Event::Text(BytesText::from_escaped(markup)))
    }

    fn start_tag(&mut self, element: &'a Element) -> BytesStart<'a> {
        let prefix = ns::prefix(element.namespace()).filter(|prefix| *prefix != "epp");
        let mut tag = BytesStart::new(match prefix {
            Some(prefix) => Cow::Owned(format!("{prefix}:{}", element.name)),
            None => Cow::Borrowed(element.name()),
        });
        let prefix = prefix.unwrap_or_default();
        self.declare(&mut tag, prefix.into(), element.namespace());

        for (index, attribute) in element.attributes.iter().enumerate() {
            let Some(namespace) = attribute.namespace.as_deref() else {
                push_attribute(&mut tag, &attribute.name, &attribute.value);
                continue;
            };
            let prefix = match namespace {
                ns::XSI => Cow::Borrowed("xsi"),
                ns::XML => Cow::Borrowed("xml"),
                _ => Cow::Owned(format!("ns{index}")),
            };
            let name = format!("{prefix}:{}", attribute.name);
            self.declare(&mut tag, prefix, namespace);
            push_attribute(&mut tag, &name, &attribute.value);
        }
        tag
    }

    fn declare(&mut self, tag: &mut BytesStart<'_>, prefix: Cow<'a, str>, namespace: &'a str) {
        let in_force = self.scope.iter().rfind(|(bound, _)| *bound == prefix);
        if in_force.is_some_and(|(_, bound)| *bound == namespace) {
            return;
        }
        match prefix.as_ref() {
            "" => push_attribute(tag, "xmlns", namespace),
            prefix => push_attribute(tag, &format!("xmlns:{prefix}"), namespace),
        }
        self.scope.push((prefix, namespace));
    }
}

fn push_attribute(tag: &mut BytesStart<'_>, name: &str, value: &str) {
    tag.push_attribute((name.as_bytes(), escape(value).as_bytes()));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::Document;

    #[test]
    fn declares_each_prefix_where_it_is_first_needed() {
        let name = Element::new(ns::DOMAIN, "name").with_text("a.example");
        let tree = Element::new(ns::EPP, "check")
            .with_child(Element::new(ns::DOMAIN, "check").with_child(name))
            .with_child(Element::new("", "bare").with_text("\r"));
        let expected = format!(
            "<check xmlns=\"{}\"><domain:check xmlns:domain=\"{}\"><domain:name>a.example\
             </domain:name></domain:check><bare xmlns=\"\">&#13;</bare></check>",
            ns::EPP,
            ns::DOMAIN
        );
        assert_eq!(tree.to_xml(), expected);
    }

    #[test]
    fn awkward_text_reads_back_unchanged() {
        let text = "a<b>&\"'\t\r\n]]>é";
        let built = Element::new("urn:x", "a")
            .with_attribute("k", text)
            .with_text(text);
        let by_hand = format!("<a k='{0}'>{0}</a>", escape(text));
        for xml in [built.to_xml(), by_hand] {
            let document = Document::parse_str(&xml).unwrap();
            assert_eq!(document.root().text(), text);
            assert_eq!(document.root().attribute("k"), Some(text));
        }
    }
}
