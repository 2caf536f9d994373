//! A well-formed frame, and places in it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::element::Binding;
use super::xpath::CachedTree;
use super::{Element, chars, decode, escape, ns, reader};

/// The largest frame that is read.
pub const MAX_BYTES: usize = 16 * 1024 * 1024;
/// The deepest nesting that is read. A signed mark in a create reaches 11.
pub const MAX_DEPTH: usize = 64;
/// The most elements and attributes that are read. Each takes far more memory than its source.
pub const MAX_PARTS: usize = 100_000;

#[derive(Clone, Debug)]
pub struct Document {
    text: String,
    root: Element,
    pub(super) tree: CachedTree,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub line: u32,
    pub column: u32,
    /// With the harness's prefixes and no positions, so that one place has one path in any frame.
    pub path: String,
}

/// Why a frame is not well-formed. It never quotes a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct XmlError {
    pub message: String,
    pub line: u32,
    pub column: u32,
}

impl Document {
    /// Reads a frame as it travels: UTF-8, UTF-16 or the encoding that it declares.
    pub fn parse(bytes: &[u8]) -> Result<Self, XmlError> {
        check_size(bytes.len())?;
        Self::from_text(decode::decode(bytes)?)
    }

    /// Reads text that is already decoded, whatever encoding it declares.
    pub fn parse_str(text: &str) -> Result<Self, XmlError> {
        check_size(text.len())?;
        Self::from_text(text.strip_prefix('\u{feff}').unwrap_or(text).to_owned())
    }

    fn from_text(text: String) -> Result<Self, XmlError> {
        let root = reader::read(&text)?;
        Ok(Self {
            text,
            root,
            tree: CachedTree::default(),
        })
    }

    pub fn root(&self) -> &Element {
        &self.root
    }

    /// The offset in [`text`](Self::text) just after an element.
    pub fn end_of(&self, element: &Element) -> usize {
        element.span.end
    }

    /// The decoded source.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The exact source of one of this document's elements.
    pub fn source(&self, element: &Element) -> &str {
        self.text.get(element.span.clone()).unwrap_or_default()
    }

    /// The source with the namespace declarations that it inherits, so that it can be read alone.
    pub fn standalone_source(&self, element: &Element) -> String {
        let source = self.source(element);
        let name_end = source.find(|c| chars::is_space(c) || matches!(c, '/' | '>'));
        let (name, rest) = source.split_at(name_end.unwrap_or_default());

        let mut declared: Vec<&str> = element.bindings.iter().map(|own| &*own.prefix).collect();
        let mut standalone = name.to_owned();
        let lineage = self.lineage(element.span.start);
        for Binding { prefix, namespace } in lineage.iter().rev().flat_map(|up| &up.bindings) {
            if declared.contains(&prefix.as_str()) {
                continue;
            }
            declared.push(prefix);
            let colon = if prefix.is_empty() { "" } else { ":" };
            standalone += &format!(" xmlns{colon}{prefix}=\"{}\"", escape(namespace));
        }
        standalone + rest
    }

    /// Where one of this document's elements starts.
    pub fn locate(&self, element: &Element) -> Location {
        let (line, column) = line_and_column(&self.text, element.span.start);
        let path = self
            .lineage(element.span.start)
            .iter()
            .map(|step| format!("/{}", ns::display_name(step.namespace(), step.name())))
            .collect();
        Location { line, column, path }
    }

    /// The reverse of [`locate`](Self::locate).
    pub fn element_at(&self, location: &Location) -> Option<&Element> {
        let lines = self.text.split_inclusive('\n');
        let above = lines.take(location.line.checked_sub(1)? as usize);
        let start = above.map(str::len).sum();
        let mut columns = self.text.get(start..)?.char_indices();
        let (offset, _) = columns.nth(location.column.checked_sub(1)? as usize)?;
        self.lineage(start + offset).pop()
    }

    /// The elements that hold an offset, from the root inwards.
    pub(super) fn lineage(&self, offset: usize) -> Vec<&Element> {
        std::iter::successors(Some(&self.root), |parent| {
            parent.elements().find(|child| child.span.contains(&offset))
        })
        .collect()
    }
}

fn check_size(length: usize) -> Result<(), XmlError> {
    if length <= MAX_BYTES {
        return Ok(());
    }
    let message = format!("the frame is over the limit of {} MiB", MAX_BYTES >> 20);
    Err(XmlError::new("", 0, message))
}

fn line_and_column(text: &str, offset: usize) -> (u32, u32) {
    let (before, _) = text.split_at(text.floor_char_boundary(offset));
    let line = before.matches('\n').count();
    let column = before.chars().rev().take_while(|c| *c != '\n').count();
    let from_one = |count: usize| u32::try_from(count + 1).unwrap_or(u32::MAX);
    (from_one(line), from_one(column))
}

impl XmlError {
    pub(super) fn new(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let (line, column) = line_and_column(text, offset);
        Self {
            message: message.into(),
            line,
            column,
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)?;
        match self.path.as_str() {
            "" => Ok(()),
            path => write!(f, ", {path}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Document {
        let text = format!(
            "<e:epp xmlns:e='{}' xmlns:d='{}'>\n é<d:name  a='1'>x</d:name></e:epp>",
            ns::EPP,
            ns::DOMAIN
        );
        Document::parse_str(&text).unwrap()
    }

    #[test]
    fn a_place_is_named_with_our_prefixes() {
        let document = sample();
        let name = document.root().find(ns::DOMAIN, "name").unwrap();
        assert_eq!(
            document.locate(name).to_string(),
            "line 2, column 3, /epp/domain:name"
        );
        assert_eq!(document.source(name), "<d:name  a='1'>x</d:name>");
    }

    #[test]
    fn standalone_source_keeps_its_namespace() {
        let document = sample();
        let name = document.root().find(ns::DOMAIN, "name").unwrap();
        let alone = Document::parse_str(&document.standalone_source(name)).unwrap();
        assert!(alone.root().is(ns::DOMAIN, "name"));
        assert!(alone.text().ends_with("  a='1'>x</d:name>"));
    }
}
