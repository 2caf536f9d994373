//! How a subcommand ends.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::input::{InputError, printable};
use crate::outcome::Verdict;
use crate::setup::SetupError;

/// The exit statuses that pipelines depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Passed = 0,
    Broken = 1,
    BadInput = 2,
    Incomplete = 3,
    /// What a hook tells a run when policy forbids a change.
    NotAllowed = 77,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Passed,
            Verdict::Fail => Self::Broken,
            Verdict::Incomplete => Self::Incomplete,
        }
    }
}

/// Why a subcommand stopped before it had a result.
#[derive(Debug)]
pub enum Failure {
    BadInput(String),
    Incomplete(String),
    NotAllowed(String),
}

impl Failure {
    pub fn bad_input(cause: impl Display) -> Self {
        Self::BadInput(cause.to_string())
    }

    pub fn incomplete(cause: impl Display) -> Self {
        Self::Incomplete(cause.to_string())
    }

    /// Prints the cause and gives the exit status for it.
    pub fn report(self) -> Exit {
        let (message, exit) = match self {
            Self::BadInput(message) => (message, Exit::BadInput),
            Self::Incomplete(message) => (message, Exit::Incomplete),
            Self::NotAllowed(message) => (message, Exit::NotAllowed),
        };
        // With standard error gone there is nobody left to tell.
        let _ = writeln!(io::stderr(), "error: {}", printable(&message));
        exit
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::bad_input(error)
    }
}

impl From<SetupError> for Failure {
    fn from(error: SetupError) -> Self {
        match error {
            SetupError::Input(error) => error.into(),
            SetupError::Reference(_) => Self::incomplete(error),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::incomplete(error)
    }
}
