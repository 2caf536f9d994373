//! What the schemas cannot say: which parts suit a form, and which values mean something there.
//!
//! Wherever nothing is said here, the schema decides. Nothing here breaks the prose of a
//! specification, names an object that the run did not make, or sets a status that stops clean-up.

mod contacts;
mod counts;
mod hosts;
mod values;

use std::borrow::Cow;

use super::build::Variable;
use super::form::{Form, Shape};
use super::tree::Text;
use crate::target::{MarkModel, Target};

pub struct Vocabulary<'a> {
    pub form: &'a Form,
    pub target: &'a Target,
}

pub struct Alternative<T> {
    pub value: T,
    /// Ends a sentence that starts with the element's name.
    pub meaning: Cow<'static, str>,
    /// It could hide the effect of other mutations: policy may refuse it, or it removes an element.
    pub needs_own_case: bool,
}

impl<T> Alternative<T> {
    fn new(value: T, meaning: impl Into<Cow<'static, str>>) -> Self {
        Self {
            value,
            meaning: meaning.into(),
            needs_own_case: false,
        }
    }

    fn in_own_case(self) -> Self {
        Self {
            needs_own_case: true,
            ..self
        }
    }
}

pub struct FieldValue {
    pub text: Text,
    /// A variable that the text reads.
    pub variable: Option<Variable>,
}

impl Vocabulary<'_> {
    /// The expression for an element that comes whole.
    pub fn opaque(&self, path: &str) -> Option<String> {
        path.ends_with("/smd:signedMark")
            .then(|| "mark(name, model='signed-mark')".to_owned())
    }

    fn mark_model(&self) -> Option<MarkModel> {
        match self.form.shape {
            Shape::Create { mark, .. } => mark,
            _ => None,
        }
    }

    fn has_notice(&self) -> bool {
        matches!(self.form.shape, Shape::Create { has_notice, .. } if has_notice)
    }

    /// The roles of `<domain:contact>` that a create must fill.
    fn contact_roles(&self) -> Vec<String> {
        let roles = self.target.objects.contacts.iter();
        let roles = roles.map(|role| format!("{role:?}").to_lowercase());
        roles.filter(|role| role != "registrant").collect()
    }

    fn has_registrant(&self) -> bool {
        self.target.objects.contacts.len() > self.contact_roles().len()
    }
}

/// The last two steps of a path.
fn parent_and_name(path: &str) -> (&str, &str) {
    let mut steps = path.rsplit('/');
    let name = steps.next().unwrap_or_default();
    (steps.next().unwrap_or_default(), name)
}
