//! Reading and building the children that share their parent's namespace, as nearly all do.

use jiff::Timestamp;

use super::{Code, Refusal};
use crate::xml::{Element, value};

pub trait Fields: Sized {
    fn field(&self, name: &str) -> Option<&Element>;
    fn fields(&self, name: &str) -> impl Iterator<Item = &Element>;
    fn token_attribute(&self, name: &str) -> Option<String>;
    fn with_field(self, name: &str, value: impl ToString) -> Self;
    fn with_optional_attribute(self, name: &str, value: Option<impl ToString>) -> Self;

    fn required(&self, name: &str) -> Result<&Element, Refusal> {
        self.field(name)
            .ok_or_else(|| Code::Missing.because(format!("<{name}> is required")))
    }

    fn token_of(&self, name: &str) -> Option<String> {
        self.field(name).map(Element::token)
    }

    /// Adds one child for each value. An `Option` adds one or none.
    fn with_fields(self, name: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        values
            .into_iter()
            .fold(self, |parent, value| parent.with_field(name, value))
    }
}

impl Fields for Element {
    fn field(&self, name: &str) -> Option<&Element> {
        self.child(self.namespace(), name)
    }

    fn fields(&self, name: &str) -> impl Iterator<Item = &Element> {
        self.children(self.namespace(), name)
    }

    fn token_attribute(&self, name: &str) -> Option<String> {
        self.attribute(name).map(value::collapse)
    }

    fn with_field(self, name: &str, value: impl ToString) -> Self {
        let child = Element::new(self.namespace(), name).with_text(value);
        self.with_child(child)
    }

    fn with_optional_attribute(self, name: &str, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.with_attribute(name, value),
            None => self,
        }
    }
}

/// An instant in UTC, to the millisecond.
pub fn date_time(instant: Timestamp) -> String {
    format!("{instant:.3}")
}
