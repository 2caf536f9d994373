//! Histories of up to three objects: what their sponsors, another registrar and the operator do.
//!
//! The model of a case's objects judges every read, and the runner reads after each transform. So a
//! sequence only has to make a history, and to say which of its commands must be refused.

mod steps;

use strum::{EnumIter, IntoEnumIterator};

use super::form::Form;
use crate::target::{Hook, Operation, Role, Target};
pub use steps::sequence;

/// Three applications for one name, or three registrations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Subject {
    First,
    Second,
    Third,
}

impl Subject {
    fn creator(self) -> Role {
        match self {
            Self::First | Self::Third => Role::Main,
            Self::Second => Role::Other,
        }
    }
}

/// Each is worded with `#` for the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum Action {
    #[strum(to_string = "the sponsor reads #")]
    Read,
    #[strum(to_string = "the sponsor changes the name servers of #")]
    ChangeServers,
    #[strum(to_string = "the sponsor changes the contacts of #")]
    ChangeContacts,
    #[strum(to_string = "the sponsor changes name servers, a status and the password of # at once")]
    ChangeSeveral,
    #[strum(to_string = "the sponsor changes the name servers of # and removes a status it lacks")]
    ChangePartlyWrong,
    #[strum(to_string = "the sponsor renews #")]
    Renew,
    #[strum(to_string = "the sponsor deletes #")]
    Delete,
    #[strum(to_string = "the sponsor approves a transfer of #")]
    Transfer,
    #[strum(to_string = "the sponsor rejects a transfer of #")]
    RejectTransfer,
    #[strum(to_string = "another registrar reads #")]
    ForeignRead,
    #[strum(to_string = "another registrar updates #")]
    ForeignUpdate,
    #[strum(to_string = "another registrar deletes #")]
    ForeignDelete,
    #[strum(to_string = "another registrar asks for the name of #")]
    ForeignCreate,
    #[strum(to_string = "the operator validates #")]
    Validate,
    #[strum(to_string = "the operator allocates #")]
    Allocate,
    #[strum(to_string = "the operator rejects #")]
    Reject,
}

impl Action {
    /// The launch status that the operator sets.
    fn decision(self) -> Option<&'static str> {
        match self {
            Self::Validate => Some("validated"),
            Self::Allocate => Some("allocated"),
            Self::Reject => Some("rejected"),
            _ => None,
        }
    }

    fn is_offered(self, form: &Form, target: &Target) -> bool {
        let offers = |operation| !form.is_application() || form.offers(operation);
        // A person is not asked for generated cases, and a server that acts by itself takes no order.
        let has_operator = matches!(
            target.hooks.set_status,
            Some(Hook::Program { .. } | Hook::Function(_))
        );
        match self {
            Self::Read | Self::ForeignRead => true,
            Self::ChangeContacts => offers(Operation::Update) && makes_contacts(target),
            Self::ChangeServers
            | Self::ChangeSeveral
            | Self::ChangePartlyWrong
            | Self::ForeignUpdate => offers(Operation::Update),
            Self::Delete | Self::ForeignDelete => offers(Operation::Delete),
            Self::Renew | Self::Transfer | Self::RejectTransfer | Self::ForeignCreate => {
                !form.is_application()
            }
            // A listed label is too scarce to spend.
            Self::Allocate if form.zone.needs_mark => false,
            Self::Validate | Self::Allocate | Self::Reject => {
                let is_listed = |status| form.zone.statuses.iter().any(|each| each == status);
                form.is_application() && has_operator && self.decision().is_some_and(is_listed)
            }
        }
    }
}

/// Whether a run can create contacts of its own.
pub fn makes_contacts(target: &Target) -> bool {
    let has_ids = target.main.contact.is_none() || target.objects.contact_id_pattern.is_some();
    !target.objects.contacts.is_empty() && has_ids
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SequenceCommand {
    pub action: Action,
    pub subject: Subject,
}

impl SequenceCommand {
    pub fn all(form: &Form, target: &Target) -> Vec<Self> {
        let actions = Action::iter().filter(|action| action.is_offered(form, target));
        let on_each = |action| Subject::iter().map(move |subject| Self { action, subject });
        // Only the main registrar has a second contact.
        let is_possible = |each: &Self| {
            each.action != Action::ChangeContacts || each.subject.creator() == Role::Main
        };
        actions.flat_map(on_each).filter(is_possible).collect()
    }

    /// The sequences that every run starts with, less what the zone does not offer. In the first,
    /// changes come before each later step. In the second, rivals change and go.
    pub fn fixed_sequences() -> [Vec<Self>; 2] {
        use Action::*;
        use Subject::*;
        let of = |commands: &[(Action, Subject)]| {
            let each = |&(action, subject)| Self { action, subject };
            commands.iter().map(each).collect()
        };
        [
            of(&[
                (ChangeSeveral, First),
                (Validate, First),
                (ChangeContacts, First),
                (Renew, First),
                (Read, Second),
                (Allocate, First),
                (Transfer, First),
                (ForeignUpdate, First),
                (ChangeServers, First),
            ]),
            of(&[
                (ChangePartlyWrong, Third),
                (ChangeServers, Third),
                (ForeignDelete, First),
                (Delete, Third),
                (ChangeServers, Third),
                (ForeignCreate, Third),
                (Reject, First),
            ]),
        ]
    }

    pub fn is_decision(self) -> bool {
        self.action.decision().is_some()
    }

    pub fn describe(self, form: &Form) -> String {
        let object = format!("the {} {}", self.subject, form.zone.creates);
        self.action.to_string().replace('#', &object)
    }
}
