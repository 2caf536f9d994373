//! What is kept of a load's exchanges: counts, times, and the first example of each finding.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::latency::{Limits, Timings};
use crate::outcome::StepRecord;
use crate::outcome::load::{Class, Latency};
use crate::rules::{Finding, RuleId};
use crate::session::Log;

/// A server chooses the places of its findings. Beyond this many, they count under their rule.
const MOST_EXAMPLES: usize = 100;

#[derive(Clone, Copy)]
pub enum CommandResult {
    Succeeded(Duration),
    Refused(u16),
    /// No result came.
    Lost,
}

pub struct Tally {
    pub sent: u64,
    pub lost: u64,
    /// By result code.
    pub refused: BTreeMap<u16, u64>,
    pub sessions: usize,
    pub elapsed: Duration,
    pub checked: BTreeSet<RuleId>,
    pub examples: Vec<Example>,
    session: Timings,
    query: Timings,
    transform: Timings,
}

pub struct Example {
    /// Its findings are not in it.
    pub step: StepRecord,
    pub finding: Finding,
    pub count: usize,
}

impl Tally {
    pub fn new(limits: Limits) -> Result<Self, String> {
        Ok(Self {
            sent: 0,
            lost: 0,
            refused: BTreeMap::new(),
            sessions: 0,
            elapsed: Duration::ZERO,
            checked: BTreeSet::new(),
            examples: Vec::new(),
            session: Timings::new(Class::Session, limits)?,
            query: Timings::new(Class::Query, limits)?,
            transform: Timings::new(Class::Transform, limits)?,
        })
    }

    /// One of the load's own commands.
    pub fn count(&mut self, class: Class, result: CommandResult) {
        self.sent += 1;
        let mut latency = None;
        match result {
            CommandResult::Succeeded(taken) => latency = Some(taken),
            CommandResult::Refused(code) => *self.refused.entry(code).or_default() += 1,
            CommandResult::Lost => self.lost += 1,
        }
        match class {
            Class::Session => self.session.count(latency),
            Class::Query => self.query.count(latency),
            Class::Transform => self.transform.count(latency),
        }
    }

    pub fn take_in(&mut self, log: &mut Log) {
        self.checked.append(&mut log.checked);
        self.take_steps(log);
    }

    /// Keeps their findings, and the times of logins and logouts.
    pub fn take_steps(&mut self, log: &mut Log) {
        for mut step in log.steps.drain(..) {
            if matches!(step.title.as_str(), "login" | "logout") {
                self.session
                    .count(step.remark.is_none().then_some(step.elapsed));
            }
            for finding in std::mem::take(&mut step.findings) {
                self.keep(&step, finding);
            }
        }
    }

    fn keep(&mut self, step: &StepRecord, finding: Finding) {
        let is_full = self.examples.len() >= MOST_EXAMPLES;
        let is_same = |seen: &&mut Example| {
            seen.finding.rule == finding.rule
                && (is_full || place(&seen.finding) == place(&finding))
        };
        match self.examples.iter_mut().find(is_same) {
            Some(seen) => seen.count += 1,
            None => self.examples.push(Example {
                step: step.clone(),
                finding,
                count: 1,
            }),
        }
    }

    pub fn latencies(&self) -> Vec<Latency> {
        [&self.session, &self.query, &self.transform]
            .into_iter()
            .filter_map(Timings::summary)
            .collect()
    }
}

fn place(finding: &Finding) -> Option<&str> {
    finding
        .location
        .as_ref()
        .map(|location| location.path.as_str())
}
