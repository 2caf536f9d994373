//! Why a case ends before its last step.

use std::error::Error;

use crate::outcome::Ending;
use crate::target::HookOutcome;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// A finding left the server in a state that the remaining steps do not describe.
    #[error("a finding ended the case")]
    Failed,
    #[error("{0}")]
    NotApplicable(String),
    #[error("{0}")]
    NotTested(String),
    #[error("{0}")]
    Error(String),
    /// Another case has a finding with this symptom, or the target file lacks a setting.
    #[error("{0}")]
    Blocked(String),
    /// The case starts over with new names. No command is ever sent twice.
    #[error("{0}")]
    Retry(RetryCause),
}

impl Stop {
    pub fn error(cause: impl ToString) -> Self {
        Self::Error(cause.to_string())
    }
}

/// What the hook of this name said, or nothing if it left the change to the server.
pub fn hook_result(name: &str, outcome: HookOutcome) -> Result<Option<String>, Stop> {
    Err(match outcome {
        HookOutcome::Done(said) => return Ok(Some(said)),
        HookOutcome::LeftToServer => return Ok(None),
        HookOutcome::NotAllowed => Stop::NotApplicable(format!(
            "the `{name}` hook says that policy forbids the change"
        )),
        HookOutcome::Unavailable(cause) => Stop::NotTested(format!("`hooks.{name}`: {cause}")),
        HookOutcome::Failed(cause) => Stop::Error(format!("the `{name}` hook failed: {cause}")),
        HookOutcome::TimedOut => hook_timed_out(name),
    })
}

pub(super) fn hook_timed_out(name: &str) -> Stop {
    Stop::Blocked(format!(
        "the `{name}` hook did not finish within `hooks.timeout`. After that happens twice in a row, it is not called again"
    ))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RetryCause {
    #[error("the server ended a connection that had been in use, as it may at any time")]
    ConnectionEnded,
    #[error("the server reported an internal error, which may pass")]
    InternalError,
    #[error("the server allows no further session")]
    SessionLimit,
    #[error("a name from the clearinghouse's lists is already registered")]
    NameTaken,
    #[error("other cases hold the names that this one needs")]
    NamesBusy,
}

impl From<Stop> for Ending {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Failed => Self::Judged,
            Stop::NotApplicable(reason) => Self::NotApplicable(reason),
            Stop::NotTested(reason) => Self::NotTested(reason),
            Stop::Blocked(reason) => Self::Blocked(reason),
            Stop::Error(_) | Stop::Retry(_) => Self::Error(stop.to_string()),
        }
    }
}

/// A template function ends a case by failing with a `Stop` as its cause.
impl From<Stop> for minijinja::Error {
    fn from(stop: Stop) -> Self {
        Self::new(minijinja::ErrorKind::InvalidOperation, stop.to_string()).with_source(stop)
    }
}

impl From<minijinja::Error> for Stop {
    fn from(error: minijinja::Error) -> Self {
        let causes = std::iter::successors(Some(&error as &dyn Error), |error| (*error).source());
        let innermost = causes.last().unwrap_or(&error);
        innermost
            .downcast_ref::<Self>()
            .cloned()
            .unwrap_or_else(|| Self::Error(innermost.to_string()))
    }
}
