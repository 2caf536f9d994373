//! The tree: read from a frame, or built to be sent.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{ns, value};

#[derive(Clone, Debug)]
pub struct Element {
    pub(super) namespace: Arc<str>,
    pub(super) name: String,
    pub(super) attributes: Vec<Attribute>,
    pub(super) content: Vec<Node>,
    /// The namespace declarations of the start tag. A built element has none.
    pub(super) bindings: Vec<Binding>,
    /// Where the element is in its document's text. Empty for a built element.
    pub(super) span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    /// `None` for an attribute without a prefix, as nearly all of EPP's are.
    pub namespace: Option<Arc<str>>,
    pub name: String,
    pub value: String,
}

/// Comments and processing instructions are dropped; CDATA and references become text.
#[derive(Clone, Debug)]
pub enum Node {
    Element(Element),
    Text(String),
}

#[derive(Clone, Debug)]
pub(super) struct Binding {
    /// Empty for the default namespace.
    pub prefix: String,
    pub namespace: Arc<str>,
}

impl Element {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Empty when the element is in no namespace.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    pub fn is(&self, namespace: &str, name: &str) -> bool {
        self.name == name && *self.namespace == *namespace
    }

    /// The element as a message names it, such as `<domain:name>`.
    pub fn tag(&self) -> String {
        format!("<{}>", ns::display_name(&self.namespace, &self.name))
    }

    pub fn content(&self) -> &[Node] {
        &self.content
    }

    /// The child elements.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Element> + Clone {
        self.content.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    pub fn child(&self, namespace: &str, name: &str) -> Option<&Element> {
        self.elements().find(|child| child.is(namespace, name))
    }

    pub fn children<'a>(
        &'a self,
        namespace: &str,
        name: &str,
    ) -> impl Iterator<Item = &'a Element> + Clone {
        self.elements()
            .filter(move |child| child.is(namespace, name))
    }

    /// Whether a server may put any XML here, as it may in `<value>` and in a poll message's `<msg>`.
    pub fn is_free_form(&self) -> bool {
        self.is(ns::EPP, "value") || self.is(ns::EPP, "msg")
    }

    /// Every element below this one, in document order, those in free-form content too.
    pub fn descendants(&self) -> impl Iterator<Item = &Element> {
        let mut waiting: Vec<&Element> = self.elements().rev().collect();
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.elements().rev());
            Some(next)
        })
    }

    /// The first descendant with this name. The search does not go into free-form content.
    pub fn find(&self, namespace: &str, name: &str) -> Option<&Element> {
        self.elements().find_map(|child| {
            if child.is(namespace, name) {
                return Some(child);
            }
            if child.is_free_form() {
                return None;
            }
            child.find(namespace, name)
        })
    }

    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The value of an attribute in no namespace, with its white space as sent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.namespace.is_none() && attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

    /// The element's own text, without that of its children.
    pub fn text(&self) -> String {
        self.borrowed_text().into_owned()
    }

    /// The text with its white space collapsed, as `xs:token` reads it.
    pub fn token(&self) -> String {
        value::collapse(&self.borrowed_text())
    }

    pub(super) fn borrowed_text(&self) -> Cow<'_, str> {
        if let [Node::Text(only)] = self.content.as_slice() {
            return Cow::Borrowed(only);
        }
        let pieces = self.content.iter().filter_map(|node| match node {
            Node::Text(text) => Some(text.as_str()),
            Node::Element(_) => None,
        });
        Cow::Owned(pieces.collect())
    }
}

/// Building and changing.
impl Element {
    pub fn new(namespace: &str, name: &str) -> Self {
        Self {
            namespace: namespace.into(),
            name: name.to_owned(),
            attributes: Vec::new(),
            content: Vec::new(),
            bindings: Vec::new(),
            span: 0..0,
        }
    }

    pub fn with_attribute(mut self, name: &str, value: impl ToString) -> Self {
        self.set_attribute(name, value);
        self
    }

    pub fn with_text(mut self, text: impl ToString) -> Self {
        self.content.push(Node::Text(text.to_string()));
        self
    }

    pub fn with_child(mut self, child: Element) -> Self {
        self.content.push(Node::Element(child));
        self
    }

    /// Adds each child. An `Option` adds one or none.
    pub fn with_children(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.content.extend(children.into_iter().map(Node::Element));
        self
    }

    pub fn set_attribute(&mut self, name: &str, value: impl ToString) {
        self.remove_attribute(name);
        self.attributes.push(Attribute {
            namespace: None,
            name: name.to_owned(),
            value: value.to_string(),
        });
    }

    pub fn remove_attribute(&mut self, name: &str) {
        self.attributes
            .retain(|attribute| attribute.namespace.is_some() || attribute.name != name);
    }

    /// Replaces all content with this text.
    pub fn set_text(&mut self, text: impl ToString) {
        self.content = vec![Node::Text(text.to_string())];
    }

    pub fn content_mut(&mut self) -> &mut Vec<Node> {
        &mut self.content
    }

    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.content.iter_mut().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }
}
