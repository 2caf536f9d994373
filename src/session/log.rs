//! The exchanges and findings of one case, as they happen.

use std::collections::BTreeSet;

use crate::outcome::{Purpose, StepRecord};
use crate::rules::{Finding, Judgement, RuleId, ids};

#[derive(Default)]
pub struct Log {
    pub steps: Vec<StepRecord>,
    pub checked: BTreeSet<RuleId>,
    /// For a load, which keeps only the frames of findings.
    pub omits_sound_frames: bool,
}

/// A step's place in its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(usize);

impl Log {
    pub fn push(&mut self, step: StepRecord, judgement: Judgement) -> Entry {
        if !judgement.checked.is_subset(&self.checked) {
            self.checked.extend(judgement.checked);
        }
        self.steps.push(StepRecord {
            findings: judgement.findings,
            ..step
        });
        Entry(self.steps.len() - 1)
    }

    pub fn remark(&mut self, title: &str, remark: impl ToString) -> Entry {
        let step = StepRecord {
            title: title.to_owned(),
            remark: Some(remark.to_string()),
            ..StepRecord::default()
        };
        self.push(step, Judgement::default())
    }

    pub fn last(&self) -> Option<Entry> {
        self.steps.len().checked_sub(1).map(Entry)
    }

    pub fn step(&mut self, entry: Entry) -> Option<&mut StepRecord> {
        self.steps.get_mut(entry.0)
    }

    pub fn get(&self, entry: Entry) -> Option<&StepRecord> {
        self.steps.get(entry.0)
    }

    pub fn entries(&self) -> impl Iterator<Item = (Entry, &StepRecord)> {
        (0..).map(Entry).zip(&self.steps)
    }

    /// Has the findings of `entry` shown together with the `other` exchange.
    pub fn put_beside(&mut self, entry: Entry, other: Entry) {
        if let Some(step) = self.step(entry) {
            step.beside = other.0.checked_signed_diff(entry.0);
        }
    }

    pub fn add_finding(&mut self, entry: Entry, finding: Finding) {
        self.add_rst_finding(entry, finding, Vec::new());
    }

    /// `codes` are the error codes that ICANN has for it.
    pub fn add_rst_finding(&mut self, entry: Entry, finding: Finding, codes: Vec<String>) {
        self.checked.insert(finding.rule.clone());
        if let Some(step) = self.step(entry) {
            let others = step.findings.len().saturating_sub(step.from_model);
            let mut of_model = step.findings.split_off(others);
            of_model.retain(|other| !overlap(other, &finding));
            step.from_model = of_model.len();
            step.rst_labels.insert(others, codes);
            step.findings.push(finding);
            step.findings.extend(of_model);
        }
    }

    /// The model says only what nothing else does: its findings give way to a rule's or a
    /// scenario's at the same place.
    pub(super) fn add_from_model(&mut self, entry: Entry, judgement: Judgement) {
        self.checked.extend(judgement.checked);
        let Some(step) = self.step(entry) else {
            return;
        };
        for finding in judgement.findings {
            if !step.findings.iter().any(|other| explains(other, &finding)) {
                step.findings.push(finding);
                step.from_model += 1;
            }
        }
    }

    /// Makes an exchange the scenario's step of this title.
    pub fn mark_scripted(&mut self, entry: Entry, title: &str) {
        if let Some(step) = self.step(entry) {
            step.title = title.to_owned();
            step.purpose = Purpose::Scripted;
        }
    }

    /// Keeps what has happened so far, but not as the scenario's steps.
    pub fn mark_all_housekeeping(&mut self) {
        for step in &mut self.steps {
            step.purpose = Purpose::Housekeeping;
        }
    }

    pub fn append(&mut self, other: Log) {
        self.steps.extend(other.steps);
        self.checked.extend(other.checked);
    }
}

/// Whether a rule's finding already accounts for one of the model's.
fn explains(cause: &Finding, of_model: &Finding) -> bool {
    let [there, here] = [cause, of_model].map(|it| it.location.as_ref().map(|at| at.path.as_str()));
    match cause.rule.as_str() {
        ids::DATA_PRESENT => true,
        // A bad value spoils its own element. A misplaced element may stand for any of its siblings.
        ids::XML_SCHEMA if cause.actual.is_some() => overlap(cause, of_model),
        ids::XML_SCHEMA => (there.and_then(|path| path.rsplit_once('/')).zip(here))
            .is_none_or(|((parent, _), here)| here.starts_with(parent)),
        _ => there == here,
    }
}

/// Whether one finding's element is, or holds, the other's. One without a place may be about any.
fn overlap(one: &Finding, other: &Finding) -> bool {
    let places = one.location.as_ref().zip(other.location.as_ref());
    places.is_none_or(|(a, b)| a.path.starts_with(&b.path) || b.path.starts_with(&a.path))
}

pub fn finding(
    rule: &str,
    message: impl ToString,
    expected: impl ToString,
    actual: impl ToString,
) -> Finding {
    Finding {
        rule: rule.into(),
        message: message.to_string(),
        expected: Some(expected.to_string()),
        actual: Some(actual.to_string()),
        location: None,
    }
}
