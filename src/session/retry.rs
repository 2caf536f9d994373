//! The one place that decides what is tried again.
//!
//! A server may end a connection at any time, and a 2400 may be transient (RFC 5730). A scenario's
//! command is never sent twice: its case starts over with new names. Each 2400 is counted, and the run
//! ends with one warning about them all.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;
use std::time::Duration;

use super::connection::{Connection, finding};
use super::log::Log;
use super::reply::Reply;
use super::request::Request;
use super::stop::RetryCause;
use crate::lock::locked;
use crate::outcome::StepRecord;
use crate::rules::{Judgement, ids};
use crate::target::Role;

pub const INTERNAL_ERROR: u16 = 2400;

/// A step that gets more than this many is judged by the last.
const MOST_INTERNAL_ERRORS: u32 = 2;

/// More than ICANN's files have labels, and an end to a server that calls every name taken.
const MOST_RESTARTS: u32 = 40;

/// An end to reading a poll queue whose server keeps hanging up.
pub(super) const MOST_POLL_RECONNECTS: u32 = 100;

/// The waits before each new try at a server that has worked and now takes no connection.
pub(super) const RECONNECT_WAITS: [Duration; 3] = [
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(3),
];

/// Whether a login that got this code may be tried again. A refused password never is.
pub(super) fn is_transient_refusal(code: u16) -> bool {
    matches!(code, INTERNAL_ERROR | 2500 | 2502)
}

/// Says so if the server has ended the connection in a way that it may.
pub(super) fn after_hang_up(connection: &Connection, reply: &Reply) -> Option<RetryCause> {
    if connection.is_over_limit {
        return Some(RetryCause::SessionLimit);
    }
    let has_ended = matches!(reply, Reply::Closed) || reply.code() == Some(2500);
    (has_ended && connection.is_aged()).then_some(RetryCause::ConnectionEnded)
}

/// What one case, or one command of the runner's own, has tried again so far.
#[derive(Default)]
pub struct Retries {
    /// On a new connection, a hang-up cannot be put down to its age.
    pub needs_new_connection: bool,
    /// For a load, which counts a 2400 like any other refusal.
    pub takes_internal_errors: bool,
    /// By registrar and step: in a long case, several steps may each meet one.
    internal_errors: HashMap<(Role, String), u32>,
    restarts: u32,
}

impl Retries {
    pub(super) fn after_result(
        &mut self,
        role: Role,
        request: &Request,
        reply: &Reply,
    ) -> Option<RetryCause> {
        if reply.code() != Some(INTERNAL_ERROR) || request.is("login") || self.takes_internal_errors
        {
            return None;
        }
        let count = self
            .internal_errors
            .entry((role, request.title.clone()))
            .or_default();
        *count += 1;
        (*count <= MOST_INTERNAL_ERRORS).then_some(RetryCause::InternalError)
    }

    /// Whether a command of the runner's own is sent again. A 2400 changed nothing, and a query or
    /// a delete of our own object does no harm twice.
    pub(super) fn may_resend(&mut self, request: &Request, cause: RetryCause) -> bool {
        let is_harmless = !request.may_write() || request.is("delete");
        cause == RetryCause::InternalError
            || is_harmless && !std::mem::replace(&mut self.needs_new_connection, true)
    }

    /// Whether a case starts over.
    pub fn may_restart(&mut self, cause: RetryCause) -> bool {
        self.needs_new_connection |= cause == RetryCause::ConnectionEnded;
        self.restarts += u32::from(cause != RetryCause::NamesBusy);
        self.restarts <= MOST_RESTARTS
    }
}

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
