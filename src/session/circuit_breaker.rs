//! Gives up on a kind of command that the server never answers.
//!
//! Otherwise silence would cost a timeout in every case, and a transform that crashes the
//! server's worker would be sent until none is left.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::lock::locked;
use crate::session::reply::Reply;
use crate::session::request::Request;

const FAILURES_IN_A_ROW: u8 = 2;

/// Missing answers since the last one that came, by kind of command.
#[derive(Default)]
pub struct Patience(Mutex<HashMap<String, u8>>);

impl Patience {
    /// `is_fresh`: a hang-up cannot be put down to the connection's age.
    pub fn note(&self, request: &Request, reply: &Reply, is_fresh: bool) {
        let mut failures = locked(&self.0);
        let has_failed = match reply {
            // A data unit that never ends is a timeout too.
            Reply::Nothing | Reply::Garbled => true,
            Reply::Closed => is_fresh && request.frame.document().is_some() && request.may_write(),
            Reply::Frame(_) => false,
        };
        if has_failed {
            let count = failures.entry(request.kind()).or_default();
            *count = count.saturating_add(1);
        } else if !failures.is_empty() && reply.frame().is_some() {
            failures.remove(&request.kind());
        }
    }

    pub fn is_exhausted(&self, request: &Request) -> bool {
        let failures = locked(&self.0);
        !failures.is_empty()
            && failures
                .get(&request.kind())
                .is_some_and(|count| *count >= FAILURES_IN_A_ROW)
    }
}
