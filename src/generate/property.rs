//! The named properties.

use super::case_steps::{SESSION_PERSISTS, SYNTAX_ERROR, VALID};
use super::form::DomainCommand;
use super::spelling::EQUIVALENT;
use crate::rules::ids;
use crate::target::Creates;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Valid(DomainCommand),
    Spelling(DomainCommand),
    Invalid(DomainCommand),
    Sequence(Creates),
}

pub const PROPERTIES: [Property; 17] = {
    use DomainCommand::{Check, Create, Delete, Info, Update};
    use Property::{Invalid, Sequence, Spelling, Valid};
    [
        Valid(Check),
        Valid(Create),
        Valid(Info),
        Valid(Update),
        Valid(Delete),
        Spelling(Check),
        Spelling(Create),
        Spelling(Info),
        Spelling(Update),
        Spelling(Delete),
        Invalid(Check),
        Invalid(Create),
        Invalid(Info),
        Invalid(Update),
        Invalid(Delete),
        Sequence(Creates::Application),
        Sequence(Creates::Registration),
    ]
};

impl Property {
    pub fn id(self) -> String {
        match self {
            Self::Valid(verb) => format!("generated/valid/{verb}"),
            Self::Spelling(verb) => format!("generated/spelling/{verb}"),
            Self::Invalid(verb) => format!("generated/invalid/{verb}"),
            Self::Sequence(creates) => format!("generated/sequence/{creates}s"),
        }
    }

    pub fn title(self) -> String {
        match self {
            Self::Valid(verb @ (DomainCommand::Check | DomainCommand::Info)) => {
                format!("A valid {verb} is answered, and is no syntax error")
            }
            Self::Valid(verb) => {
                format!("A valid {verb} is no syntax error, and its effect reads back")
            }
            Self::Spelling(verb) => format!("Every spelling of one {verb} means the same"),
            Self::Invalid(verb) => {
                format!("Any {verb} with one thing wrong is refused, and changes nothing")
            }
            Self::Sequence(creates) => {
                format!("Two registrars' commands on {creates}s follow the model")
            }
        }
    }

    pub fn verb(self) -> DomainCommand {
        match self {
            Self::Valid(verb) | Self::Spelling(verb) | Self::Invalid(verb) => verb,
            Self::Sequence(_) => DomainCommand::Info,
        }
    }

    pub fn creates_domains(self) -> bool {
        self.verb() != DomainCommand::Check
    }

    /// An invalid check counts: a server might read anything into it.
    pub fn may_write(self) -> bool {
        self.creates_domains() || matches!(self, Self::Invalid(_))
    }

    /// Chosen so that all the properties together add under 600 exchanges to a run.
    pub fn default_cases(self) -> usize {
        match self {
            Self::Sequence(_) | Self::Valid(DomainCommand::Delete) => 3,
            Self::Valid(DomainCommand::Create) => 14,
            _ if self.verb() == DomainCommand::Check => 12,
            Self::Valid(_) | Self::Spelling(DomainCommand::Create) => 8,
            Self::Spelling(_) | Self::Invalid(_) => 5,
        }
    }

    /// The requirements that it is written to test.
    pub fn covers(self) -> &'static [&'static str] {
        match self {
            Self::Valid(DomainCommand::Create) => &[VALID, ids::CORE_CREATE_STORED],
            Self::Valid(_) => &[VALID],
            Self::Spelling(_) => &[EQUIVALENT],
            Self::Invalid(_) => &[SYNTAX_ERROR, SESSION_PERSISTS],
            Self::Sequence(Creates::Application) => &[ids::LAUNCH_APPLICATION_QUALIFIED],
            Self::Sequence(Creates::Registration) => &[ids::CORE_ATOMIC],
        }
    }
}
