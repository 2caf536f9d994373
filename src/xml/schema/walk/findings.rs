//! Writes down what the walk finds.

use xsd_schema::TypeKey;

use super::Walk;
use crate::xml::schema::violation::{Subject, describe};
use crate::xml::{Attribute, Element, MASK, UnknownNamespace, Violation, is_secret, mask, value};

/// Locating a violation takes time, and nobody reads more than this of one frame.
const MAX_REPORTED: usize = 50;
/// The same violation can recur at one element without end, as stray text between children does.
const MAX_RECORDED: usize = 4 * MAX_REPORTED;
const MAX_QUOTED_CHARS: usize = 120;

impl Walk<'_, '_> {
    pub(super) fn note_unknown(&mut self, element: &Element) {
        let noted = &mut self.validation.unknown_namespaces;
        let is_new = noted
            .iter()
            .all(|seen| seen.namespace != element.namespace());
        if is_new && noted.len() < MAX_REPORTED {
            noted.push(UnknownNamespace {
                namespace: element.namespace().to_owned(),
                location: self.document.locate(element),
            });
        }
    }

    /// Turns the errors that the last step raised into violations.
    pub(super) fn report(
        &mut self,
        element: &Element,
        attribute: Option<&Attribute>,
        key: Option<TypeKey>,
    ) {
        if self.runtime.sink.0.is_empty() || self.has_enough() {
            return self.runtime.sink.0.clear();
        }
        let (name, text) = match attribute {
            Some(Attribute { name, value, .. }) => (
                format!("the attribute `{name}` of {}", element.tag()),
                value.clone(),
            ),
            None => (element.tag(), element.text()),
        };
        let subject = Subject {
            name: &name,
            schema_type: key,
        };
        for error in std::mem::take(&mut self.runtime.sink.0) {
            let described = describe(self.set, &error, subject);
            let actual = described.blames_value.then_some(match value::trim(&text) {
                "" => "no value",
                _ => &text,
            });
            self.record(element, described.message, described.expected, actual);
        }
    }

    pub(super) fn record(
        &mut self,
        at: &Element,
        message: String,
        expected: Option<String>,
        actual: Option<&str>,
    ) {
        if self.has_enough() {
            return;
        }
        self.mark_faulty(at);
        let lineage = self.document.lineage(at.span.start);
        let in_secret = lineage.iter().any(|step| is_secret(step.name()));
        let quote = |text| {
            mask(value::trim(text))
                .chars()
                .take(MAX_QUOTED_CHARS)
                .collect()
        };
        let violation = Violation {
            message,
            expected,
            actual: actual.map(|text| quote(if in_secret { MASK } else { text })),
            location: self.document.locate(at),
        };
        if !self.validation.violations.contains(&violation) {
            self.validation.violations.push(violation);
        }
    }

    fn has_enough(&self) -> bool {
        let reported = self.validation.violations.len();
        reported == MAX_REPORTED || (reported > 0 && self.validation.faulty.len() >= MAX_RECORDED)
    }

    pub(super) fn mark_faulty(&mut self, element: &Element) {
        let start = element.span.start;
        self.validation.faulty.push(start..start + 1);
    }
}
