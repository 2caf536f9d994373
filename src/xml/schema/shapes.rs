//! Spares the validator most frames.
//!
//! A frame's shape is its elements and attributes without their values. A server sends few shapes.
//! Once a frame is valid, another of its shape is valid if each value that differs fits its type.

use std::borrow::Cow;
use std::collections::HashMap;

use xsd_schema::validation::validate_simple_type;
use xsd_schema::{SchemaSet, TypeKey};

use super::kind::ancestry;
use super::{Kinds, Types, ValueKind};
use crate::xml::{Document, Element, Node, ns};

/// Our schemas for these have no `xs:ID`, `xs:QName`, key or fixed value, by which a value could
/// depend on something other than its type.
pub const NAMESPACES: [&str; 5] = [ns::EPP, ns::DOMAIN, ns::LAUNCH, ns::HOST, ns::CONTACT];

/// These two bound the memory of each thread's shapes.
const MAX_FRAME_BYTES: usize = 8 * 1024;
const MAX_SHAPES: usize = 512;

/// A frame, taken apart into its shape and its values.
pub struct Split<'a> {
    shape: Vec<u8>,
    values: Vec<Value<'a>>,
}

/// An attribute's value, or the text of an element that has no children.
struct Value<'a> {
    offset: usize,
    attribute: Option<&'a str>,
    text: Cow<'a, str>,
}

/// What is known of one value of a shape.
struct Slot {
    valid_text: String,
    /// `None` where the type is not one of text alone.
    simple_type: Option<TypeKey>,
    kind: ValueKind,
}

#[derive(Default)]
pub struct ValidShapes(HashMap<Vec<u8>, Vec<Slot>>);

impl<'a> Split<'a> {
    /// `None` for a frame that must always go through the validator.
    pub fn of(document: &'a Document) -> Option<Self> {
        if document.text().len() > MAX_FRAME_BYTES {
            return None;
        }
        let mut split = Self {
            shape: Vec::with_capacity(512),
            values: Vec::with_capacity(16),
        };
        split.add(document.root())?;
        Some(split)
    }

    /// The bytes that mark the parts never occur in UTF-8.
    fn add(&mut self, element: &'a Element) -> Option<()> {
        const START: [u8; 5] = [0xf8, 0xf9, 0xfa, 0xfb, 0xfc];
        const ATTRIBUTE: u8 = 0xfd;
        const CONTENT: u8 = 0xfe;
        const END: u8 = 0xff;

        let mut starts = NAMESPACES.iter().zip(START);
        let (_, start) = starts.find(|(known, _)| **known == element.namespace())?;
        self.shape.push(start);
        self.shape.extend(element.name.as_bytes());
        let offset = element.span.start;
        for attribute in &element.attributes {
            // `xsi:type` would let a value choose a type.
            if attribute.namespace.is_some() {
                return None;
            }
            self.shape.push(ATTRIBUTE);
            self.shape.extend(attribute.name.as_bytes());
            self.values.push(Value {
                offset,
                attribute: Some(&attribute.name),
                text: Cow::Borrowed(&attribute.value),
            });
        }
        if element.elements().next().is_none() {
            self.values.push(Value {
                offset,
                attribute: None,
                text: element.borrowed_text(),
            });
        } else {
            self.shape.push(CONTENT);
            for node in &element.content {
                match node {
                    Node::Element(child) => self.add(child)?,
                    Node::Text(text) => self.shape.extend(text.as_bytes()),
                }
            }
        }
        self.shape.push(END);
        Some(())
    }
}

impl Value<'_> {
    fn place(&self) -> (usize, Option<String>) {
        (self.offset, self.attribute.map(str::to_owned))
    }
}

impl ValidShapes {
    /// False decides nothing: the frame then needs the validator.
    pub fn prove_valid(&self, frame: &Split, set: &SchemaSet) -> bool {
        let fits = |(slot, value): (&Slot, &Value)| {
            let is_of_type = |key| validate_simple_type(&value.text, key, set).is_ok();
            slot.valid_text == value.text || slot.simple_type.is_some_and(is_of_type)
        };
        let slots = self.0.get(&frame.shape);
        slots.is_some_and(|slots| slots.iter().zip(&frame.values).all(fits))
    }

    pub fn kinds(&self, frame: &Split) -> Option<Kinds> {
        let slots = self.0.get(&frame.shape)?.iter().zip(&frame.values);
        Some(
            slots
                .map(|(slot, value)| (value.place(), slot.kind))
                .collect(),
        )
    }

    /// Takes a frame that the validator has found valid, with the types that it gave.
    pub fn learn(&mut self, frame: Split, types: &Types, set: &SchemaSet) {
        if self.0.len() >= MAX_SHAPES {
            self.0.clear();
        }
        let is_simple =
            |key: &TypeKey| ancestry(set, *key).any(|base| matches!(base, TypeKey::Simple(_)));
        let slots = frame.values.into_iter().map(|value| {
            let key = types.get(&value.place()).copied();
            Slot {
                valid_text: value.text.into_owned(),
                simple_type: key.filter(is_simple),
                kind: key.map(|key| ValueKind::of(set, key)).unwrap_or_default(),
            }
        });
        self.0.insert(frame.shape, slots.collect());
    }
}
