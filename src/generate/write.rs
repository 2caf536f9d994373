//! Writing a command as template source, in the usual style or another.

use super::spelling::{Formatting, Prefixes};
use super::tree::{Body, Node};
use crate::xml::ns;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

#[derive(Default)]
pub struct Style {
    pub prefixes: Option<Prefixes>,
    pub formattings: Vec<Formatting>,
}

impl Style {
    pub fn has(&self, formatting: Formatting) -> bool {
        self.formattings.contains(&formatting)
    }

    fn prefix(&self, namespace: &str) -> String {
        let usual = ns::prefix(namespace).unwrap_or("other");
        match (self.prefixes, usual) {
            (Some(Prefixes::OnEnvelope), "epp") => "e".into(),
            (_, "epp") | (Some(Prefixes::None), _) => String::new(),
            (Some(Prefixes::Short), _) => usual.chars().take(1).collect(),
            (Some(Prefixes::Punctuated), _) => format!("_{usual}-1.0"),
            (Some(Prefixes::OutsideAscii), _) => format!("{usual}é"),
            (Some(Prefixes::Swapped), "domain") => "launch".into(),
            (Some(Prefixes::Swapped), "launch") => "domain".into(),
            _ => usual.into(),
        }
    }
}

pub fn write(root: &Node, style: &Style) -> String {
    let mut writer = Writer {
        style,
        output: String::new(),
        scope: Vec::new(),
    };
    if !style.has(Formatting::NoDeclaration) {
        writer.output.push_str(DECLARATION);
        writer.new_line(0);
    }
    writer.element(root, 0);
    if style.has(Formatting::TrailingComment) {
        writer.output.push_str("\n<!-- end -->");
    }
    writer.output
}

struct Writer<'a> {
    style: &'a Style,
    output: String,
    /// The prefix and namespace of each declaration in force, the innermost last.
    scope: Vec<(String, String)>,
}

impl Writer<'_> {
    fn element(&mut self, node: &Node, depth: usize) {
        if let Body::Opaque(expression) = &node.body {
            self.output.push_str(&format!("{{{{ {expression} }}}}"));
            return;
        }
        let outer = self.scope.len();
        let name = self.qualified(&node.namespace, &node.name);
        let space = if self.style.has(Formatting::SpaceInTags) {
            " "
        } else {
            ""
        };
        let attributes = self.attributes(node, depth, space);
        self.output.push_str(&format!(
            "<{name}{attributes}{}{space}",
            node.raw_attributes
        ));

        let text = node.text().map(|text| text.source()).unwrap_or_default();
        if text.is_empty() && node.children().is_empty() && !self.style.has(Formatting::EndTags) {
            self.output.push_str("/>");
        } else {
            self.output.push_str(&format!(">{text}"));
            self.children(node.children(), depth);
            let end = node.end_name.as_ref().unwrap_or(&node.name);
            let end = self.qualified(&node.namespace, end);
            self.output.push_str(&format!("</{end}{space}>"));
        }
        self.scope.truncate(outer);
    }

    fn children(&mut self, children: &[Node], depth: usize) {
        for child in children {
            self.new_line(depth + 1);
            if self.style.has(Formatting::Comments) {
                self.output.push_str("<!-- <next/> -->");
            }
            if self.style.has(Formatting::Instruction) && depth == 1 {
                self.output.push_str("<?client trace?>");
            }
            self.element(child, depth + 1);
        }
        if !children.is_empty() {
            self.new_line(depth);
        }
    }

    fn attributes(&mut self, node: &Node, depth: usize, space: &str) -> String {
        let mut pairs = Vec::from_iter(self.declare(&node.namespace));
        if depth == 0 {
            pairs.extend(self.root_attributes(node));
        }
        let own = node.attributes.iter();
        pairs.extend(own.map(|(name, text)| (name.clone(), text.source())));
        if self.style.has(Formatting::AttributesReversed) {
            pairs.reverse();
        }
        let quote = if self.style.has(Formatting::SingleQuotes) {
            '\''
        } else {
            '"'
        };
        let written = |(name, value)| format!(" {name}{space}={space}{quote}{value}{quote}");
        pairs.into_iter().map(written).collect()
    }

    fn root_attributes(&mut self, root: &Node) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        if self.style.has(Formatting::DeclaredAtRoot) {
            for node in root.all() {
                let prefix = self.style.prefix(&node.namespace);
                if !prefix.is_empty() && self.scope.iter().all(|(bound, _)| *bound != prefix) {
                    pairs.extend(self.declare(&node.namespace));
                }
            }
        }
        if self.style.has(Formatting::UnusedNamespace) {
            pairs.push(("xmlns:unused".into(), "urn:example:unused".into()));
        }
        if self.style.has(Formatting::SchemaLocation) {
            let location = format!("{} epp-1.0.xsd", ns::EPP);
            pairs.push(("xmlns:xsi".into(), ns::XSI.into()));
            pairs.push(("xsi:schemaLocation".into(), location));
        }
        pairs
    }

    fn declare(&mut self, namespace: &str) -> Option<(String, String)> {
        let prefix = self.style.prefix(namespace);
        let in_force = self.scope.iter().rfind(|(bound, _)| *bound == prefix);
        let is_declared = in_force.is_some_and(|(_, bound)| bound == namespace);
        if is_declared && !self.style.has(Formatting::DeclaredEverywhere) {
            return None;
        }
        let name = match prefix.as_str() {
            "" => "xmlns".to_owned(),
            prefix => format!("xmlns:{prefix}"),
        };
        self.scope.push((prefix, namespace.to_owned()));
        Some((name, namespace.to_owned()))
    }

    fn qualified(&self, namespace: &str, name: &str) -> String {
        match self.style.prefix(namespace).as_str() {
            "" => name.to_owned(),
            prefix => format!("{prefix}:{name}"),
        }
    }

    fn new_line(&mut self, depth: usize) {
        if !self.style.has(Formatting::OneLine) {
            self.output.push('\n');
            self.output.push_str(&"  ".repeat(depth));
        }
    }
}
