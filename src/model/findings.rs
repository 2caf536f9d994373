//! Collects the model's findings on one response.

use crate::rules::{Finding, Judgement, RuleId};
use crate::xml::{Document, Element, Location, ns};

/// The most of a value that a finding shows.
const MAX_QUOTED_CHARS: usize = 300;

pub struct Findings<'a> {
    pub document: &'a Document,
    judgement: Judgement,
}

/// A child of an element, which the response may lack.
pub type Place<'a> = (&'a Element, &'a str);

impl<'a> Findings<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            judgement: Judgement::default(),
        }
    }

    /// Records that a rule applied.
    pub fn applied(&mut self, rule: &'static str) {
        self.judgement.checked.insert(RuleId::from_static(rule));
    }

    /// `values` are the expected and the actual one, unless they are secret.
    pub fn report(
        &mut self,
        rule: &'static str,
        place: Place,
        message: String,
        values: Option<(String, String)>,
    ) {
        self.applied(rule);
        let quote = |text: String| text.chars().take(MAX_QUOTED_CHARS).collect();
        let (expected, actual) = values.unzip();
        self.judgement.findings.push(Finding {
            rule: RuleId::from_static(rule),
            message,
            expected: expected.map(quote),
            actual: actual.map(quote),
            location: Some(self.locate(place)),
        });
    }

    /// The path is the same whether the child is wrong or missing, so that both are one defect.
    fn locate(&self, (parent, child): Place) -> Location {
        if let Some(found) = parent.elements().find(|each| each.name() == child) {
            return self.document.locate(found);
        }
        let mut location = self.document.locate(parent);
        location.path += &format!("/{}", ns::display_name(parent.namespace(), child));
        location
    }

    pub fn finish(self) -> Judgement {
        self.judgement
    }
}
