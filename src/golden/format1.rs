//! What snapshots of format 1 do not say: which commands they answer, and which cases there were.
//!
//! One release wrote that format, and `format1.txt` describes its suites. The table never changes.
//! What today's suites send is known from the reference registry's baseline.

use std::collections::BTreeMap;

use super::fingerprint::digest;
use super::name::{split_zone, without_zone};
use super::placeholders::unnumbered;
use super::reference::ReferenceBaseline;
use super::snapshot::Answer;
use super::suites::{Definition, definitions};
use crate::scenario::SuiteFile;

const TABLE: &str = include_str!("format1.txt");

pub(super) struct Format1 {
    then: BTreeMap<String, Definition>,
    now: BTreeMap<String, Definition>,
    /// For each case and row, the digests of the title and the command of each step.
    sent_then: BTreeMap<&'static str, Vec<(&'static str, &'static str)>>,
    reference: ReferenceBaseline,
}

impl Format1 {
    pub fn new(files: &[SuiteFile]) -> Self {
        let (mut then, mut sent_then) = (BTreeMap::new(), BTreeMap::new());
        for line in TABLE.lines() {
            match line.split(' ').collect::<Vec<_>>().as_slice() {
                ["case", id, own, whole] => {
                    let (own, whole) = ((*own).to_owned(), (*whole).to_owned());
                    then.insert((*id).to_owned(), Definition { own, whole });
                }
                ["sent", id, steps @ ..] => {
                    let steps = steps.iter().filter_map(|step| step.split_once(':'));
                    sent_then.insert(*id, steps.collect());
                }
                _ => {}
            }
        }
        Self {
            then,
            now: definitions(files),
            sent_then,
            reference: ReferenceBaseline::embedded(),
        }
    }

    /// Whether that release would have recorded this case, if it recorded `other`: the case is
    /// written as it was then, and the two share their file and their zone.
    pub fn recorded_together(&self, case: &str, other: &str) -> bool {
        let place = |case| {
            let (file, _) = self.then_and_now(case)?.0.rsplit_once('/')?;
            Some((file, split_zone(case).1))
        };
        self.then_and_now(case)
            .is_some_and(|(_, then, now)| now.is_some_and(|now| now.own == then.own))
            && place(case) == place(other)
    }

    /// Tells whether a step of an old snapshot of this case sent the command of a step of this run.
    pub fn same_command(&self, case: &str) -> impl Fn(&Answer, &Answer) -> bool {
        let sent_then = self.sent_then.get(without_zone(case));
        let sent_now: Vec<_> = self.reference.steps_of(case).collect();
        // Nothing is known of a user's own case, so there the titles decide.
        let is_unchanged = (self.then_and_now(case))
            .is_none_or(|(_, then, now)| now.is_some_and(|now| now.whole == then.whole));
        move |old, new| {
            let (old_title, new_title) = (title_digest(old), title_digest(new));
            let then = sent_then.into_iter().flatten();
            let then = then.filter_map(|(title, sent)| (*title == old_title).then_some(*sent));
            let now = sent_now.iter().filter(|step| step.title == new.title);
            let now = now.filter_map(|step| command_digest(step));
            let (then, now): (Vec<_>, Vec<_>) = (then.collect(), now.collect());
            let sent = command_digest(new).unwrap_or_default();
            if old_title != new_title && !is_retitled(old, new, &sent_now) {
                false
            } else if then.is_empty() || (now.is_empty() && !then.contains(&sent)) {
                old_title == new_title && is_unchanged
            } else if then.contains(&sent) || now.contains(&sent) {
                then.contains(&sent)
            } else {
                // This target gets other commands than the reference registry. They have
                // changed if those for the reference registry have.
                then.iter().all(|sent| now.contains(sent))
            }
        }
    }

    /// The id without its row and zone, and how the case is written.
    fn then_and_now(&self, case: &str) -> Option<(&str, &Definition, Option<&Definition>)> {
        let case = without_zone(case);
        let without_row = || self.then.get_key_value(case.rsplit_once('/')?.0);
        let (id, then) = self.then.get_key_value(case).or_else(without_row)?;
        Some((id, then, self.now.get(id)))
    }
}

/// The old title is gone, and the new step is meant to get the result that the old one got.
fn is_retitled(old: &Answer, new: &Answer, reference: &[&Answer]) -> bool {
    let has_result = |step: &&Answer| step.title == new.title && result(step) == result(old);
    reference.iter().all(|step| step.title != old.title) && reference.iter().any(has_result)
}

fn result(step: &Answer) -> Option<&str> {
    step.outline.split('"').nth(1)
}

fn title_digest(step: &Answer) -> String {
    digest([unnumbered(&step.title).as_str()])
}

fn command_digest(step: &Answer) -> Option<&str> {
    Some(&step.command.as_ref()?.digest)
}
