//! The parts of responses that a target file keeps out of its snapshots.

use std::collections::HashSet;
use std::ptr;

use crate::xml::{Document, Element, XPath, XPathValue};

#[derive(Clone, Debug, Default)]
pub struct Masks {
    /// Present, with any value.
    pub mask: Vec<XPath>,
    /// Present or not.
    pub ignore: Vec<XPath>,
}

/// What the masks select in one document.
pub(super) struct Masked {
    pub hidden: Selection,
    pub ignored: Selection,
}

/// Elements by their address, each with the name of an attribute or none.
#[derive(Default)]
pub(super) struct Selection(HashSet<(*const Element, Option<String>)>);

impl Masks {
    pub(super) fn apply(&self, document: &Document) -> Masked {
        Masked {
            hidden: Selection::new(&self.mask, document),
            ignored: Selection::new(&self.ignore, document),
        }
    }
}

impl Selection {
    fn new(queries: &[XPath], document: &Document) -> Self {
        let nodes = queries
            .iter()
            .flat_map(|query| match query.evaluate_everywhere(document) {
                Ok(XPathValue::Nodes(nodes)) => nodes,
                _ => Vec::new(),
            });
        let places: Vec<_> = nodes.map(|node| node.location).collect();
        if places.is_empty() {
            return Self::default();
        }
        let mut selected = HashSet::new();
        for element in document.root().descendants() {
            let own = document.locate(element);
            for place in places
                .iter()
                .filter(|place| (place.line, place.column) == (own.line, own.column))
            {
                let attribute = place
                    .path
                    .strip_prefix(&own.path)
                    .and_then(|rest| rest.strip_prefix("/@"));
                selected.insert((ptr::from_ref(element), attribute.map(str::to_owned)));
            }
        }
        Self(selected)
    }

    pub fn has(&self, element: &Element) -> bool {
        self.0.contains(&(ptr::from_ref(element), None))
    }

    pub fn has_attribute(&self, element: &Element, name: &str) -> bool {
        self.0
            .contains(&(ptr::from_ref(element), Some(name.to_owned())))
    }
}
