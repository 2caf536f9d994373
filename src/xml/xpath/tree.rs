//! A frame as queries see it: each value in its type's one spelling, so that `=` compares values.

use std::sync::{Arc, OnceLock};

use super::free_form::FreeForm;
use crate::xml::schema::Kinds;
use crate::xml::{Document, Edition, Element, Node, Schemas, ValueKind};

type Parsed<'a> = roxmltree::Document<'a>;

self_cell::self_cell!(
    struct Text {
        owner: String,
        #[covariant]
        dependent: Parsed,
    }
    impl {Debug}
);

#[derive(Debug)]
pub struct Tree {
    text: Text,
    kinds: Kinds,
    /// Where each element starts in the frame, in document order.
    offsets: Vec<usize>,
    has_free_form: bool,
}

/// The tree that most queries use, kept from the first query on.
#[derive(Clone, Debug, Default)]
pub struct CachedTree(OnceLock<Arc<Tree>>);

impl Tree {
    pub fn of(document: &Document, edition: Edition, seen: FreeForm) -> Result<Arc<Self>, String> {
        let CachedTree(cached) = &document.tree;
        let whole = match cached.get() {
            Some(whole) => whole,
            None => {
                let whole = Self::new(document, edition, FreeForm::ALL)?;
                cached.get_or_init(|| whole)
            }
        };
        // Few frames have free-form elements, so their other trees are not worth keeping.
        match whole.has_free_form && seen != FreeForm::ALL {
            true => Self::new(document, edition, seen),
            false => Ok(Arc::clone(whole)),
        }
    }

    fn new(document: &Document, edition: Edition, seen: FreeForm) -> Result<Arc<Self>, String> {
        let kinds = Schemas::embedded(edition).kinds(document);
        let kinds = kinds.map_err(|error| error.to_string())?;
        let mut root = document.root().clone();
        respell(&mut root, &kinds, seen);
        let elements = || std::iter::once(&root).chain(root.descendants());
        let text = Text::try_new(root.to_xml(), |text| Parsed::parse(text));
        Ok(Arc::new(Self {
            text: text.map_err(|error| error.to_string())?,
            kinds,
            offsets: elements().map(|element| element.span.start).collect(),
            has_free_form: elements()
                .any(|element| element.is_free_form() && element.elements().next().is_some()),
        }))
    }

    pub fn parsed(&self) -> &Parsed<'_> {
        self.text.borrow_dependent()
    }

    /// Where one of this tree's elements starts in the frame.
    pub fn offset(&self, element: roxmltree::Node) -> usize {
        let mut elements = self.parsed().descendants().filter(|node| node.is_element());
        let index = elements.position(|node| node.id() == element.id());
        index.map_or(0, |index| self.offsets.get(index).copied().unwrap_or(0))
    }

    pub fn kind(&self, offset: usize, attribute: Option<&str>) -> ValueKind {
        kind(&self.kinds, offset, attribute)
    }
}

fn kind(kinds: &Kinds, offset: usize, attribute: Option<&str>) -> ValueKind {
    let kind = kinds.get(&(offset, attribute.map(str::to_owned)));
    kind.copied().unwrap_or_default()
}

fn respell(element: &mut Element, kinds: &Kinds, seen: FreeForm) {
    let offset = element.span.start;
    for attribute in &mut element.attributes {
        attribute.value = kind(kinds, offset, Some(&attribute.name)).canonical(&attribute.value);
    }
    if element.elements().next().is_none() && !element.content.is_empty() {
        element.set_text(kind(kinds, offset, None).canonical(&element.borrowed_text()));
    }
    for child in element.elements_mut() {
        respell(child, kinds, seen);
    }
    if seen.hides_inside(element) {
        element.set_text(all_text(element));
    }
}

fn all_text(element: &Element) -> String {
    let pieces = element.content.iter().map(|node| match node {
        Node::Element(child) => all_text(child),
        Node::Text(text) => text.clone(),
    });
    pieces.collect()
}
