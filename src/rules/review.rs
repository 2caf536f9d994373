//! Collects the verdicts on one frame.

use super::{Finding, Judgement, RuleId};
use crate::xml::{Document, Element, Validation, mask};

/// The most of a value that a finding shows.
const MAX_QUOTED_CHARS: usize = 300;

/// What is wrong, before it has a rule and a place.
pub struct Fault {
    message: String,
    expected: Option<String>,
    actual: Option<String>,
}

pub fn fault(message: impl Into<String>) -> Fault {
    Fault {
        message: message.into(),
        expected: None,
        actual: None,
    }
}

impl Fault {
    pub fn expected(mut self, value: impl ToString) -> Self {
        self.expected = Some(quote(&value.to_string()));
        self
    }

    pub fn actual(mut self, value: impl ToString) -> Self {
        self.actual = Some(quote(&value.to_string()));
        self
    }
}

fn quote(value: &str) -> String {
    mask(value).chars().take(MAX_QUOTED_CHARS).collect()
}

pub struct Review<'a> {
    pub document: &'a Document,
    validation: &'a Validation,
    judgement: Judgement,
}

impl<'a> Review<'a> {
    pub fn new(document: &'a Document, validation: &'a Validation) -> Self {
        Self {
            document,
            validation,
            judgement: Judgement::default(),
        }
    }

    /// Records that a rule applies at an element, and whether it holds. Where the schema is
    /// already broken no rule applies, so that one defect is one finding.
    pub fn check(
        &mut self,
        rule: &'static str,
        at: &Element,
        holds: bool,
        describe: impl FnOnce() -> Fault,
    ) {
        if self.validation.faults(at) {
            return;
        }
        let rule = RuleId::from_static(rule);
        self.judgement.checked.insert(rule.clone());
        if holds {
            return;
        }
        let fault = describe();
        let is_same = |known: &Finding| known.rule == rule && known.message == fault.message;
        if self.judgement.findings.iter().any(is_same) {
            return;
        }
        self.judgement.findings.push(Finding {
            rule,
            message: fault.message,
            expected: fault.expected,
            actual: fault.actual,
            location: Some(self.document.locate(at)),
        });
    }

    /// Records that a rule applied and held, where what it forbids is absent.
    pub fn held(&mut self, rule: &'static str) {
        self.judgement.checked.insert(RuleId::from_static(rule));
    }

    /// Whether the schema has no quarrel with an element or anything in it.
    pub fn is_sound(&self, element: &Element) -> bool {
        let faults = |part| self.validation.faults(part);
        self.validation.violations.is_empty()
            || !(faults(element) || element.descendants().any(faults))
    }

    pub fn has_findings(&self) -> bool {
        !self.judgement.findings.is_empty()
    }

    pub fn finish(self) -> Judgement {
        self.judgement
    }
}
