//! Each 2400 is counted, and the run ends with one warning about them all.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::log::{Log, finding};
use super::request::Request;
use crate::lock::locked;
use crate::outcome::StepRecord;
use crate::rules::{Judgement, ids};

pub const INTERNAL_ERROR: u16 = 2400;

/// The 2400s of a run. A new try may hide each from its case, so they are reported together.
#[derive(Default)]
pub struct InternalErrors(Mutex<BTreeMap<String, (usize, StepRecord)>>);

impl InternalErrors {
    /// Keeps the first exchange of each kind of command.
    pub(super) fn note(&self, request: &Request, step: &StepRecord) {
        let command = request.operation().unwrap_or_else(|| "other".to_owned());
        let mut commands = locked(&self.0);
        commands
            .entry(command)
            .or_insert_with(|| (0, step.clone()))
            .0 += 1;
    }

    /// Adds the warning, with an exchange of the command that failed most often.
    pub fn report(&self, log: &mut Log) {
        let commands = std::mem::take(&mut *locked(&self.0));
        let Some((_, example)) = commands.values().max_by_key(|(count, _)| count) else {
            return;
        };
        let total: usize = commands.values().map(|(count, _)| count).sum();
        let each = commands
            .iter()
            .map(|(command, (count, _))| format!("{count} to {command}"));
        let failed = finding(
            ids::CORE_RESULT_NO_INTERNAL_ERROR,
            "the server answers 2400, which reports an error of its own",
            "no 2400",
            format!("{total} in all: {}", Vec::from_iter(each).join(", ")),
        );
        log.push(example.clone(), Judgement::of(failed));
    }
}
