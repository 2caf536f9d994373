//! Waiting for a poll message or a change, and giving up on a kind that never comes.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::Instant;

use super::log::{Entry, Log};
use crate::lock::locked;

const MOST_MISSES: usize = 2;

/// How the waits of a run have gone, by the symptom of a miss.
#[derive(Default)]
pub struct Waits(Mutex<HashMap<String, History>>);

#[derive(Clone, Copy, Default)]
struct History {
    misses: usize,
    longest_success: Duration,
}

pub struct Wait<'a> {
    waits: &'a Waits,
    symptom: String,
    started: Instant,
    timeout: Duration,
}

impl Waits {
    /// `symptom` says what a miss means. Waits with the same one are of one kind.
    pub fn start(&self, symptom: String, timeout: Duration) -> Wait<'_> {
        Wait {
            waits: self,
            symptom,
            started: Instant::now(),
            timeout,
        }
    }
}

impl Wait<'_> {
    /// After two misses, a wait lasts only twice as long as one of its kind has ever had to.
    pub fn goes_on(&self) -> bool {
        let history = locked(&self.waits.0).get(&self.symptom).copied();
        let patience = match history.filter(|history| history.misses >= MOST_MISSES) {
            Some(history) => self.timeout.min(history.longest_success * 2),
            None => self.timeout,
        };
        self.started.elapsed() < patience
    }

    /// `entry` is the last look.
    pub fn end(&self, has_come: bool, entry: Entry, log: &mut Log) {
        let waited = self.started.elapsed();
        let mut kinds = locked(&self.waits.0);
        let history = kinds.entry(self.symptom.clone()).or_default();
        if has_come {
            history.longest_success = history.longest_success.max(waited);
            return;
        }
        let is_cut_short = history.misses >= MOST_MISSES && waited < self.timeout;
        history.misses += 1;
        if let Some(step) = log.step(entry) {
            step.symptom = Some(self.symptom.clone());
            step.is_unawaited = is_cut_short;
            if is_cut_short {
                let said = step.remark.take().map(|said| said + "; ");
                let why = "not waited for, since two waits of this kind were in vain";
                step.remark = Some(said.unwrap_or_default() + why);
            }
        }
    }
}
