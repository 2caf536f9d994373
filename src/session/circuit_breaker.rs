//! Gives up on a kind of command that the server never answers.
//!
//! Otherwise silence would cost a timeout in every case, and a transform that crashes the
//! server's worker would be sent until none is left.

use std::collections::HashMap;
use std::sync::Mutex;

use super::reply::Reply;
use super::request::Request;
use super::stop::Stop;
use crate::lock::locked;

const FAILURES_IN_A_ROW: u8 = 2;

/// Missing answers since the last one that came, by kind of command.
#[derive(Default)]
pub struct CircuitBreaker(Mutex<HashMap<String, u8>>);

impl CircuitBreaker {
    /// `is_aged`: a hang-up can be put down to the connection's age.
    pub fn note(&self, request: &Request, reply: &Reply, is_aged: bool) {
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
    }

    pub fn permit(&self, request: &Request) -> Result<(), Stop> {
        let failures = locked(&self.0);
        if !failures.is_empty() && failures.get(&request.kind()) >= Some(&FAILURES_IN_A_ROW) {
            return Err(Stop::error(
                "not sent: the server has stopped answering commands of this kind",
            ));
        }
        Ok(())
    }
}
