//! Gives up on a kind of command that the server never answers, and on a hook that never ends.
//!
//! Otherwise silence would cost a timeout in every case, and a transform that crashes the
//! server's worker would be sent until none is left.

use std::collections::HashMap;
use std::sync::Mutex;

use super::reply::Reply;
use super::request::Request;
use super::stop::{Stop, hook_timed_out};
use crate::lock::locked;
use crate::target::HookOutcome;
use crate::xml::{Element, ns};

const FAILURES_IN_A_ROW: u8 = 2;

/// Missing answers since the last one that came, by kind of command or name of hook.
#[derive(Default)]
pub struct CircuitBreaker(Mutex<HashMap<String, u8>>);

impl CircuitBreaker {
    /// `is_aged`: a hang-up can be put down to the connection's age. Gives the symptom of a failure.
    pub fn note(&self, request: &Request, reply: &Reply, is_aged: bool) -> Option<String> {
        let mut failures = locked(&self.0);
        let has_failed = match reply {
            // A data unit that never ends is a timeout too.
            Reply::Nothing | Reply::Garbled => true,
            Reply::Closed => {
                !is_aged && request.frame().document().is_some() && request.may_write()
            }
            Reply::Frame(_) => false,
        };
        if has_failed {
            let count = failures.entry(request.kind()).or_default();
            *count = count.saturating_add(1);
        } else if !failures.is_empty() && reply.frame().is_some() {
            failures.remove(&request.kind());
        }
        has_failed.then(|| symptom(request))
    }

    pub fn note_hook(&self, name: &str, outcome: &HookOutcome) {
        let mut failures = locked(&self.0);
        let count = failures.remove(name).unwrap_or_default();
        if *outcome == HookOutcome::TimedOut {
            failures.insert(name.to_owned(), count.saturating_add(1));
        }
    }

    pub fn permit_hook(&self, name: &str) -> Result<(), Stop> {
        match locked(&self.0).get(name) >= Some(&FAILURES_IN_A_ROW) {
            true => Err(hook_timed_out(name)),
            false => Ok(()),
        }
    }

    pub fn permit(&self, request: &Request) -> Result<(), Stop> {
        let failures = locked(&self.0);
        if !failures.is_empty() && failures.get(&request.kind()) >= Some(&FAILURES_IN_A_ROW) {
            return Err(Stop::Blocked(symptom(request)));
        }
        Ok(())
    }
}

fn symptom(request: &Request) -> String {
    let command = request.command();
    let extension = command.and_then(|command| command.child(ns::EPP, "extension"));
    let extensions = extension.into_iter().flat_map(Element::elements);
    let extensions = extensions.map(|each| ns::display_name(each.namespace(), each.name()));
    let name = request.operation().unwrap_or_else(|| "such".to_owned());
    format!(
        "the server has stopped answering {name} commands{}{}, so no more are sent",
        if request.is_valid() {
            ""
        } else {
            " that are invalid"
        },
        String::from_iter(extensions.map(|name| format!(" with <{name}>"))),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hook_is_given_up_after_two_timeouts_in_a_row() {
        let breaker = CircuitBreaker::default();
        let (late, done) = (HookOutcome::TimedOut, HookOutcome::Done(String::new()));
        for outcome in [&late, &done, &late, &late] {
            assert_eq!(breaker.permit_hook("set_status"), Ok(()));
            breaker.note_hook("set_status", outcome);
        }
        let given_up = Err(hook_timed_out("set_status"));
        assert_eq!(breaker.permit_hook("set_status"), given_up);
        assert_eq!(breaker.permit_hook("set_phase"), Ok(()));
    }
}
