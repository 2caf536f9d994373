//! The named properties.

use super::case_steps::{SESSION_PERSISTS, SYNTAX_ERROR, VALID};
use super::form::{Commands, Verb};
use super::spelling::EQUIVALENT;
use crate::rules::ids;
use crate::target::Creates;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Valid(Commands),
    Spelling(Commands),
    Invalid(Commands),
    Sequence(Creates),
}

/// The cases of a default run for the families valid, spelling and invalid. With the sequences they
/// come to about 1,200 exchanges.
const DEFAULT_CASES: [(Commands, [usize; 3]); 9] = [
    (Commands::Domain(Verb::Check), [12, 7, 2]),
    (Commands::Domain(Verb::Create), [20, 10, 4]),
    (Commands::Domain(Verb::Info), [4, 4, 1]),
    (Commands::Domain(Verb::Update), [8, 6, 2]),
    (Commands::Domain(Verb::Delete), [2, 4, 1]),
    (Commands::Domain(Verb::Renew), [4, 4, 1]),
    (Commands::Domain(Verb::Transfer), [3, 3, 1]),
    (Commands::Contact, [14, 12, 3]),
    (Commands::Host, [6, 7, 2]),
];
const DEFAULT_SEQUENCES: usize = 3;

impl Property {
    pub fn all() -> impl Iterator<Item = Self> {
        let families = [Self::Valid, Self::Spelling, Self::Invalid].into_iter();
        let of_family = |family: fn(Commands) -> Self| DEFAULT_CASES.map(|(each, _)| family(each));
        let sequences = [Creates::Application, Creates::Registration].map(Self::Sequence);
        families.flat_map(of_family).chain(sequences)
    }

    pub fn id(self) -> String {
        match self {
            Self::Valid(commands) => format!("generated/valid/{commands}"),
            Self::Spelling(commands) => format!("generated/spelling/{commands}"),
            Self::Invalid(commands) => format!("generated/invalid/{commands}"),
            Self::Sequence(creates) => format!("generated/sequence/{creates}s"),
        }
    }

    pub fn title(self) -> String {
        let command = match self.commands() {
            Commands::Domain(verb) => verb.to_string(),
            object => format!("{object} command"),
        };
        match self {
            Self::Valid(Commands::Domain(Verb::Check | Verb::Info)) => {
                format!("A valid {command} is answered, and is no syntax error")
            }
            Self::Valid(_) => {
                format!("A valid {command} is no syntax error, and its effect reads back")
            }
            Self::Spelling(_) => format!("Every spelling of one {command} means the same"),
            Self::Invalid(_) => {
                format!("Any {command} with one thing wrong is refused, and changes nothing")
            }
            Self::Sequence(creates) => {
                format!("Two registrars' commands on {creates}s follow the model")
            }
        }
    }

    pub(super) fn commands(self) -> Commands {
        match self {
            Self::Valid(commands) | Self::Spelling(commands) | Self::Invalid(commands) => commands,
            Self::Sequence(_) => Commands::Domain(Verb::Info),
        }
    }

    pub fn creates_objects(self) -> bool {
        self.commands() != Commands::Domain(Verb::Check)
    }

    /// An invalid check counts: a server might read anything into it.
    pub fn may_write(self) -> bool {
        self.creates_objects() || matches!(self, Self::Invalid(_))
    }

    pub(super) fn needs_other_registrar(self) -> bool {
        matches!(self, Self::Sequence(_)) || self.commands() == Commands::Domain(Verb::Transfer)
    }

    /// Whether its transfers or decisions put messages in the poll queues.
    pub fn causes_messages(self) -> bool {
        self.needs_other_registrar() || self.commands() == Commands::Contact
    }

    pub fn default_cases(self) -> usize {
        let own = DEFAULT_CASES.iter().find(|row| row.0 == self.commands());
        let [valid, spelling, invalid] = own.map(|row| row.1).unwrap_or_default();
        match self {
            Self::Valid(_) => valid,
            Self::Spelling(_) => spelling,
            Self::Invalid(_) => invalid,
            Self::Sequence(_) => DEFAULT_SEQUENCES,
        }
    }

    /// The requirements that it is written to test.
    pub fn covers(self) -> &'static [&'static str] {
        match self {
            Self::Valid(Commands::Domain(Verb::Create)) => &[VALID, ids::CORE_CREATE_STORED],
            Self::Valid(_) => &[VALID],
            Self::Spelling(_) => &[EQUIVALENT],
            Self::Invalid(_) => &[SYNTAX_ERROR, SESSION_PERSISTS],
            Self::Sequence(Creates::Application) => &[ids::LAUNCH_APPLICATION_QUALIFIED],
            Self::Sequence(Creates::Registration) => &[ids::CORE_ATOMIC],
        }
    }
}
