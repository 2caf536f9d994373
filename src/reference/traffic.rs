//! The variants that ration connections and commands.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, TryAcquireError};

use super::policy::Policy;
use super::protocol::{Code, Refusal};
use super::request::Request;
use super::switches::Variant;
use crate::lock::locked;

/// The command at which a short session ends.
const LAST_COMMAND: u32 = 20;

/// Which commands of each kind meet a transient failure.
const UNLUCKY: [u32; 2] = [1, 50];

/// How far ahead of the rate a client may get.
const BURST: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Traffic(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    lines: HashMap<String, Arc<Semaphore>>,
    /// By registrar and kind of command.
    commands: HashMap<(String, String), u32>,
    /// When the commands so far would have ended, had they come evenly at the rate.
    paid_until: Option<Instant>,
}

impl Traffic {
    /// The registrar's only line, where it has only one. It is free again when it is dropped.
    pub fn connect(
        &self,
        policy: &Policy,
        registrar: Option<&str>,
    ) -> Result<Option<OwnedSemaphorePermit>, TryAcquireError> {
        let Some(registrar) = registrar.filter(|_| policy.has(Variant::OneConnection)) else {
            return Ok(None);
        };
        let mut counts = locked(&self.0);
        let line = counts.lines.entry(registrar.to_owned());
        let line = line.or_insert_with(|| Arc::new(Semaphore::new(1)));
        line.clone().try_acquire_owned().map(Some)
    }

    /// Counts the `number`th command of a connection, whatever it is.
    pub fn admit(&self, policy: &Policy, number: u32) -> Result<(), Refusal> {
        if policy.has(Variant::ShortSessionsAnnounced) && number >= LAST_COMMAND {
            return Err(Code::FailedClosing.because("the session has lasted long enough"));
        }
        match policy.commands_per_second {
            Some(rate) if !self.pays(Duration::from_secs(1) / rate.get(), Instant::now()) => {
                Err(Code::Policy.because("too many commands"))
            }
            _ => Ok(()),
        }
    }

    fn pays(&self, cost: Duration, now: Instant) -> bool {
        let mut counts = locked(&self.0);
        let paid_until = counts.paid_until.map_or(now, |paid| paid.max(now)) + cost;
        let is_within_rate = paid_until <= now + BURST;
        if is_within_rate {
            counts.paid_until = Some(paid_until);
        }
        is_within_rate
    }

    /// Whether this command meets a transient failure.
    pub fn is_unlucky(&self, request: &Request<'_>) -> bool {
        let operation = request.action.attribute("op").unwrap_or_default().trim();
        let kind = format!("{} {operation}", request.object.tag());
        let mut counts = locked(&self.0);
        let key = (request.registrar.to_owned(), kind);
        let count = counts.commands.entry(key).or_default();
        *count = count.saturating_add(1);
        UNLUCKY.contains(count)
    }
}

/// Whether the server hangs up in place of answering, after it has answered this many.
pub fn ends_connection(policy: &Policy, answered: u32) -> bool {
    policy.has(Variant::ShortSessions) && answered >= LAST_COMMAND - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_of_commands_may_come_at_once_and_the_rest_at_the_rate() {
        let traffic = Traffic::default();
        let (cost, start) = (Duration::from_millis(10), Instant::now());
        let taken = |now| (0..500).filter(|_| traffic.pays(cost, now)).count();
        assert_eq!(taken(start), 100);
        assert_eq!(taken(start + 3 * cost), 3);
        assert_eq!(taken(start + 60 * BURST), 100);
    }
}
