//! A command whose values may be left to the scenario that sends it.

use std::sync::Arc;

use crate::xml::grammar::{Content, ElementRule, ValueRule};
use crate::xml::{escape, ns};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Text {
    Fixed(String),
    /// An expression, for what is secret or differs from run to run.
    Computed(String),
    /// Template source that is written as it is.
    Source(String),
}

impl Text {
    pub fn source(&self) -> String {
        match self {
            Self::Fixed(text) => escape(text).into_owned(),
            Self::Computed(expression) => format!("{{{{ {expression} }}}}"),
            Self::Source(source) => source.clone(),
        }
    }

    /// An expression for the value, to which a filter or a slice can be added.
    pub fn operand(&self) -> String {
        match self {
            Self::Computed(name) if name.chars().all(is_in_name) => name.clone(),
            Self::Computed(expression) => format!("({expression})"),
            Self::Fixed(text) | Self::Source(text) => {
                format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
            }
        }
    }

    pub fn fixed(&self) -> Option<&str> {
        match self {
            Self::Fixed(text) => Some(text),
            Self::Computed(_) | Self::Source(_) => None,
        }
    }
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_.[]".contains(character)
}

#[derive(Clone, Debug)]
pub struct Node {
    pub rule: Arc<ElementRule>,
    pub namespace: String,
    pub name: String,
    /// From the root, without positions. It names the first element that has it.
    pub path: String,
    pub attributes: Vec<(String, Text)>,
    pub body: Body,
    pub occurrence: Occurrence,
    /// Whether a choice other than the plainest put it here or gave it its value.
    pub is_varied: bool,
    /// Text added to the start tag, to make the command ill-formed.
    pub raw_attributes: String,
    /// Another name for the end tag, to make the command ill-formed.
    pub end_name: Option<String>,
}

/// What the parent's content model says of an element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Occurrence {
    pub is_needed: bool,
    pub is_at_limit: bool,
    pub fills_wildcard: bool,
}

#[derive(Clone, Debug)]
pub enum Body {
    Children(Vec<Node>),
    Text(Text),
    /// An expression gives the whole element, such as a signed mark. It is never mutated.
    Opaque(String),
}

/// An element's text, or one of its attributes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodePath {
    pub path: String,
    pub attribute: Option<String>,
}

impl NodePath {
    pub fn new(path: &str, attribute: Option<&str>) -> Self {
        Self {
            path: path.to_owned(),
            attribute: attribute.map(str::to_owned),
        }
    }

    pub fn key(&self) -> String {
        format!("{}@{}", self.path, self.attribute.as_deref().unwrap_or(""))
    }

    /// As a sentence names it. The parts of a mark and of an update recur, so they come with their parent.
    pub fn shown(&self) -> String {
        let mut steps = self.path.rsplit('/');
        let element = match (steps.next().unwrap_or_default(), steps.next()) {
            (name, Some(parent)) if name.starts_with("mark:") => format!("{parent}/{name}"),
            (name, Some(parent)) if parent.ends_with(":add") || parent.ends_with(":rem") => {
                format!("{parent}/{name}")
            }
            (name, _) => name.to_owned(),
        };
        match &self.attribute {
            Some(attribute) => format!("{element}/@{attribute}"),
            None => element,
        }
    }
}

impl Node {
    pub fn new(rule: &Arc<ElementRule>, parent_path: &str, body: Body) -> Self {
        Self {
            rule: rule.clone(),
            namespace: rule.namespace.clone(),
            name: rule.name.clone(),
            path: path_of(rule, parent_path),
            attributes: Vec::new(),
            body,
            occurrence: Occurrence::default(),
            is_varied: false,
            raw_attributes: String::new(),
            end_name: None,
        }
    }

    pub fn children(&self) -> &[Node] {
        match &self.body {
            Body::Children(children) => children,
            Body::Text(_) | Body::Opaque(_) => &[],
        }
    }

    pub fn text(&self) -> Option<&Text> {
        match &self.body {
            Body::Text(text) => Some(text),
            Body::Children(_) | Body::Opaque(_) => None,
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&Text> {
        let found = self.attributes.iter().find(|(each, _)| each == name);
        found.map(|(_, text)| text)
    }

    /// This element and those below it, in document order, without opaque ones.
    pub fn all(&self) -> Vec<&Node> {
        if matches!(self.body, Body::Opaque(_)) {
            return Vec::new();
        }
        let below = self.children().iter().flat_map(Node::all);
        std::iter::once(self).chain(below).collect()
    }

    pub fn uses(&self, namespace: &str) -> bool {
        self.namespace == namespace || self.children().iter().any(|child| child.uses(namespace))
    }

    /// The elements whose path ends like this.
    pub fn ending<'a>(&'a self, tail: &'a str) -> impl Iterator<Item = &'a Node> {
        let all = self.all().into_iter();
        all.filter(move |node| node.path.ends_with(tail))
    }

    pub fn at(&mut self, path: &str) -> Option<&mut Node> {
        if self.path == path {
            return Some(self);
        }
        let Body::Children(children) = &mut self.body else {
            return None;
        };
        children.iter_mut().find_map(|child| child.at(path))
    }

    pub fn value_at(&mut self, place: &NodePath) -> Option<&mut Text> {
        let node = self.at(&place.path)?;
        match (&place.attribute, &mut node.body) {
            (Some(name), _) => {
                let found = node.attributes.iter_mut().find(|(each, _)| each == name);
                found.map(|(_, text)| text)
            }
            (None, Body::Text(text)) => Some(text),
            (None, _) => None,
        }
    }

    /// The element's own values, each with its type.
    pub fn values(&self) -> Vec<(NodePath, &Text, &ValueRule)> {
        let attributes = self.rule.attributes.iter().filter_map(|rule| {
            let place = NodePath::new(&self.path, Some(&rule.name));
            Some((place, self.attribute(&rule.name)?, &rule.value))
        });
        let own = match (self.text(), &self.rule.content) {
            (Some(text), Content::Value(rule)) => {
                Some((NodePath::new(&self.path, None), text, rule))
            }
            _ => None,
        };
        attributes.chain(own).collect()
    }

    /// The 2011 draft has no schema, so ours cannot say what a server must accept or refuse there.
    pub fn has_published_schema(&self) -> bool {
        self.namespace != ns::LAUNCH_2011
    }
}

pub fn path_of(rule: &ElementRule, parent_path: &str) -> String {
    let name = ns::display_name(&rule.namespace, &rule.name);
    [parent_path, "/", &name].concat()
}
