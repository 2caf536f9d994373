//! The other exchange that explains a finding: the transform before a query, the control of a
//! refusal, or the response that a compared value came from.

use std::collections::BTreeMap;

use super::near_miss::NearMiss;
use crate::outcome::{Purpose, StepRecord};
use crate::rules::Frame;
use crate::rules::message::{Request, folded, identifier, is_success};
use crate::session::{Entry, Log};

const TRANSFORMS: [&str; 5] = [":create", ":update", ":delete", ":renew", ":transfer"];

/// The variables that hold something of the latest exchange.
const OF_LATEST: [&str; 5] = ["result", "succeeded", "greeted", "trid", "response_svtrid"];

/// What one attempt at a case has done so far.
#[derive(Default)]
pub struct Earlier {
    changes: Vec<Change>,
    /// The exchange from which each variable has its value.
    sources: BTreeMap<String, Entry>,
    latest: Option<Entry>,
    pub near_miss: Option<NearMiss>,
}

/// A transform, or a call of a hook.
pub struct Change {
    pub entry: Entry,
    /// Such as "accepting a domain create".
    pub words: String,
}

impl Earlier {
    /// `command` is a noun phrase.
    pub fn note_exchange(&mut self, log: &Log, entry: Entry, succeeded: bool, command: &str) {
        self.latest = Some(entry);
        if log.get(entry).is_some_and(is_transform) {
            let verb = if succeeded { "accepting" } else { "refusing" };
            let words = format!("{verb} {command}");
            self.changes.push(Change { entry, words });
        }
    }

    pub fn note_hook(&mut self, log: &Log, words: String) {
        (self.changes).extend(log.last().map(|entry| Change { entry, words }));
    }

    pub fn note_capture(&mut self, variable: &str) {
        (self.sources).extend(self.latest.map(|entry| (variable.to_owned(), entry)));
    }

    pub fn note_binding(&mut self, variable: &str, written: &toml::Value) {
        if words(written.as_str().unwrap_or_default()).any(|word| OF_LATEST.contains(&word)) {
            self.note_capture(variable);
        }
    }

    /// The latest exchange before `entry` that gave a value to a variable in this text.
    pub fn source(&self, text: &str, entry: Entry) -> Option<Entry> {
        let sources = words(text).filter_map(|word| self.sources.get(word));
        sources.copied().filter(|source| *source < entry).max()
    }

    /// The latest change before `entry` that can have touched the object of its command.
    pub fn change(&self, log: &Log, entry: Entry) -> Option<&Change> {
        let step = log.get(entry)?;
        let Some(object) = object_of(step) else {
            return self.changes.iter().rfind(|change| change.entry < entry);
        };
        let is_related = |other: &StepRecord| {
            let text = other.command.as_ref().or(other.remark.as_ref());
            text.is_some_and(|text| text.to_lowercase().contains(&object))
                || object_of(other).is_none_or(|parent| object.ends_with(&format!(".{parent}")))
        };
        let mut earlier = self.changes.iter().filter(|change| change.entry < entry);
        earlier.rfind(|change| log.get(change.entry).is_some_and(is_related))
    }

    /// The model judges queries by the transforms before them.
    pub fn explain_model_findings(&self, log: &mut Log) {
        let found = log.entries().filter(|(_, step)| step.from_model > 0);
        let pairs = found.filter_map(|(entry, _)| Some((entry, self.change(log, entry)?.entry)));
        for (entry, change) in Vec::from_iter(pairs) {
            log.put_beside(entry, change);
        }
    }
}

pub fn is_transform(step: &StepRecord) -> bool {
    let is_query = |command: &String| command.contains("op=\"query\"");
    (step.operation.as_ref()).is_some_and(|it| TRANSFORMS.iter().any(|verb| it.ends_with(verb)))
        && !step.command.as_ref().is_some_and(is_query)
}

/// The next command of the same kind that worked.
pub fn later_control(log: &Log, entry: Entry) -> Option<Entry> {
    let succeeded = |step: &StepRecord| {
        let response = step.response.clone().map(Frame::from_text);
        (response.and_then(|frame| frame.result_code())).is_some_and(is_success)
    };
    let mut alike = alike(log, entry);
    Some(alike.find(|(at, step)| *at > entry && succeeded(step))?.0)
}

/// The command of the same kind before it, if one of the two is titled as a control.
pub fn earlier_twin(log: &Log, entry: Entry) -> Option<Entry> {
    let is_control = |step: &StepRecord| step.title.starts_with("control");
    let (twin, step) = alike(log, entry).take_while(|(at, _)| *at < entry).last()?;
    (is_control(step) || log.get(entry).is_some_and(is_control)).then_some(twin)
}

/// The scenario's own commands of the same operation. One that is ill-formed is like any.
fn alike(log: &Log, entry: Entry) -> impl Iterator<Item = (Entry, &StepRecord)> {
    let operation = log.get(entry).and_then(|step| step.operation.as_ref());
    log.entries().filter(move |(_, step)| {
        step.purpose == Purpose::Scripted
            && step.command.is_some()
            && operation.is_none_or(|own| step.operation.as_ref() == Some(own))
    })
}

/// In lower case.
fn object_of(step: &StepRecord) -> Option<String> {
    let frame = Frame::from_text(step.command.clone()?);
    let name = identifier(Request::of(&frame)?.object()?)?;
    Some(folded(name).to_lowercase())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
}
