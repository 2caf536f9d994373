//! Builds the tree from quick-xml's events, with every check of XML 1.0 and its namespaces.

use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::Event;

use super::document::MAX_PARTS;
use super::element::Binding;
use super::tag::{self, QName, Tag};
use super::{Attribute, Element, MAX_DEPTH, Node, XmlError, chars, is_secret, ns};

pub fn read(text: &str) -> Result<Element, XmlError> {
    if let Some((offset, character)) = chars::find_forbidden(text) {
        let message = format!("XML does not allow U+{:04X}", u32::from(character));
        return Err(XmlError::new(text, offset, message));
    }
    // quick-xml would skip it and count its offsets from there.
    if text.starts_with('\u{feff}') {
        return Err(XmlError::new(text, 0, "there are two byte-order marks"));
    }

    let mut reader = Reader::from_str(text);
    reader.config_mut().check_comments = true;
    let mut tree = Tree::new();
    let mut start = 0;
    loop {
        let event = reader.read_event();
        let end = usize::try_from(reader.buffer_position()).unwrap_or(text.len());
        let source = text.get(start..end).unwrap_or_default();
        let step = match event {
            Ok(Event::Eof) => break,
            Ok(event) => tree.accept(&event, source, start..end),
            Err(error) => Err(describe(&error)),
        };
        step.map_err(|message| XmlError::new(text, start, tree.discreet(message)))?;
        start = end;
    }
    tree.finish()
        .map_err(|message| XmlError::new(text, text.len(), message))
}

fn describe(error: &Error) -> String {
    match error {
        // What follows a broken `</` may be anything, a secret included.
        Error::IllFormed(IllFormedError::MismatchedEndTag { expected, .. }) => {
            format!("this end tag does not close <{expected}>")
        }
        Error::IllFormed(IllFormedError::UnmatchedEndTag(_)) => {
            "this end tag closes nothing".to_owned()
        }
        Error::IllFormed(IllFormedError::UnclosedReference) => tag::BARE_AMPERSAND.to_owned(),
        Error::IllFormed(cause) => cause.to_string(),
        Error::Syntax(cause) => cause.to_string(),
        other => other.to_string(),
    }
}

struct Tree {
    /// The elements whose end tag is still to come, the innermost last.
    open: Vec<Element>,
    /// Their content so far, and where each one's starts. One list saves growing many.
    content: Vec<Node>,
    starts: Vec<usize>,
    parts: usize,
    root: Option<Element>,
}

impl Tree {
    fn new() -> Self {
        Self {
            open: Vec::with_capacity(8),
            content: Vec::with_capacity(16),
            starts: Vec::with_capacity(8),
            parts: 0,
            root: None,
        }
    }

    fn accept(&mut self, event: &Event, source: &str, span: Range<usize>) -> Result<(), String> {
        let between = |opening: &str, closing: &str| {
            let inside = opening.len()..source.len().saturating_sub(closing.len());
            source.get(inside).unwrap_or_default()
        };
        match event {
            Event::Start(_) => self.start(between("<", ">"), span.start),
            Event::Empty(_) => {
                self.start(between("<", "/>"), span.start)?;
                self.end(span.end);
                Ok(())
            }
            Event::End(_) => {
                self.end(span.end);
                Ok(())
            }
            Event::Text(_) if self.open.is_empty() && chars::is_blank(source) => Ok(()),
            Event::Text(_) if source.contains('>') && source.contains("]]>") => {
                Err("text holds `]]>`".to_owned())
            }
            Event::Text(_) => self.literal_text(source),
            Event::CData(_) => self.literal_text(between("<![CDATA[", "]]>")),
            Event::GeneralRef(_) => {
                self.text(tag::reference(between("&", ";"))?.encode_utf8(&mut [0; 4]))
            }
            Event::Decl(_) if span.start == 0 => tag::check_declaration(between("<?", "?>")),
            Event::Decl(_) => Err("the XML declaration is not at the very start".to_owned()),
            Event::PI(_) => check_instruction(between("<?", "?>")),
            Event::DocType(_) => Err("a DOCTYPE is not accepted in an EPP frame".to_owned()),
            Event::Comment(_) | Event::Eof => Ok(()),
        }
    }

    fn start(&mut self, inside: &str, offset: usize) -> Result<(), String> {
        if self.root.is_some() {
            return Err("there is a second root element".to_owned());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(format!("elements nest beyond the limit of {MAX_DEPTH}"));
        }
        let tag = Tag::parse(inside)?;
        self.parts += 1 + tag.attributes.len();
        if self.parts > MAX_PARTS {
            return Err(format!(
                "the frame is over the limit of {MAX_PARTS} elements and attributes"
            ));
        }
        let bindings = bindings(&tag)?;
        let element = Element {
            namespace: self.resolve(&bindings, tag.name.prefix)?,
            name: tag.name.local.to_owned(),
            attributes: self.attributes(&tag, &bindings)?,
            content: Vec::new(),
            bindings,
            span: offset..offset,
        };
        self.open.push(element);
        self.starts.push(self.content.len());
        Ok(())
    }

    fn attributes(&self, tag: &Tag, own: &[Binding]) -> Result<Vec<Attribute>, String> {
        let mut attributes: Vec<Attribute> = Vec::new();
        for (name, written) in &tag.attributes {
            if declared_prefix(name).is_some() {
                continue;
            }
            let namespace = match name.prefix {
                "" => None,
                prefix => Some(self.resolve(own, prefix)?),
            };
            let is_same = |seen: &Attribute| seen.namespace == namespace && seen.name == name.local;
            if attributes.iter().any(is_same) {
                return Err(format!("the attribute `{}` is given twice", name.local));
            }
            attributes.push(Attribute {
                namespace,
                name: name.local.to_owned(),
                value: tag::attribute_value(written)?.into_owned(),
            });
        }
        Ok(attributes)
    }

    fn resolve(&self, own: &[Binding], prefix: &str) -> Result<Arc<str>, String> {
        let inherited = self.open.iter().rev().flat_map(|outer| &outer.bindings);
        let mut in_scope = own.iter().chain(inherited);
        match (in_scope.find(|binding| binding.prefix == prefix), prefix) {
            (Some(binding), _) => Ok(Arc::clone(&binding.namespace)),
            (None, "") => Ok(Arc::default()),
            (None, "xml") => Ok(ns::XML.into()),
            (None, _) => Err(format!("the prefix `{prefix}` is not declared")),
        }
    }

    fn end(&mut self, offset: usize) {
        let Some((mut element, start)) = self.open.pop().zip(self.starts.pop()) else {
            return;
        };
        element.span.end = offset;
        element.content = self.content.split_off(start);
        match self.open.is_empty() {
            true => self.root = Some(element),
            false => self.content.push(Node::Element(element)),
        }
    }

    fn literal_text(&mut self, text: &str) -> Result<(), String> {
        if text.contains('\r') {
            return self.text(&text.replace("\r\n", "\n").replace('\r', "\n"));
        }
        self.text(text)
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        let start = self.starts.last();
        let start = start.ok_or("there is text outside the root element")?;
        match self.content.get_mut(*start..).and_then(<[Node]>::last_mut) {
            Some(Node::Text(earlier)) => earlier.push_str(text),
            _ => self.content.push(Node::Text(text.to_owned())),
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Element, String> {
        if let Some(root) = self.root.take() {
            return Ok(root);
        }
        Err(match self.open.last() {
            Some(element) => self.discreet(format!("the frame ends inside <{}>", element.name)),
            None => "there is no root element".to_owned(),
        })
    }

    /// Part of a password with a `<` in it would otherwise be quoted as a name.
    fn discreet(&self, message: String) -> String {
        match self.open.iter().find(|element| is_secret(&element.name)) {
            Some(secret) => format!("the content of <{}> is not well-formed", secret.name),
            None => message,
        }
    }
}

fn declared_prefix<'a>(name: &QName<'a>) -> Option<&'a str> {
    match (name.prefix, name.local) {
        ("", "xmlns") => Some(""),
        ("xmlns", prefix) => Some(prefix),
        _ => None,
    }
}

fn bindings(tag: &Tag) -> Result<Vec<Binding>, String> {
    let mut bindings = Vec::new();
    for (name, written) in &tag.attributes {
        let Some(prefix) = declared_prefix(name) else {
            continue;
        };
        let namespace = tag::attribute_value(written)?;
        if namespace.is_empty() && !prefix.is_empty() {
            return Err(format!("the prefix `{prefix}` is bound to no namespace"));
        }
        let misuses_xml = (prefix == "xml") != (namespace == ns::XML);
        if misuses_xml || prefix == "xmlns" || namespace == ns::XMLNS {
            return Err("a reserved prefix or namespace is declared anew".to_owned());
        }
        bindings.push(Binding {
            prefix: prefix.to_owned(),
            namespace: namespace.into(),
        });
    }
    Ok(bindings)
}

fn check_instruction(inside: &str) -> Result<(), String> {
    let target = inside.split(chars::is_space).next().unwrap_or_default();
    if !chars::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return Err("a processing instruction has a target that XML does not allow".to_owned());
    }
    Ok(())
}

#[cfg(test)]
mod tests;
