//! What is known of one object.

use std::collections::BTreeMap;
use std::fmt;

use jiff::{SignedDuration, Timestamp};

use super::dates::Expiry;
use super::field::{Field, Known};
use super::values::rival_ids;
use crate::rules::message::own_child;
use crate::target::{Role, Target};
use crate::xml::{Element, value};

/// An application is a domain with an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum ObjectKind {
    Domain,
    Host,
    Contact,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub kind: ObjectKind,
    /// In lower case.
    pub name: String,
    pub application: Option<String>,
}

/// What a message calls the object.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.application {
            Some(_) => f.write_str("application"),
            None => self.kind.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    pub value: String,
    pub name: Option<String>,
}

impl Phase {
    pub fn of(launch: &Element) -> Option<Self> {
        let phase = own_child(launch, "phase")?;
        Some(Self {
            value: phase.token(),
            name: phase.attribute("name").map(value::collapse),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Existing,
    /// An application, or a create that got 1001. The server may decide it at any time.
    Undecided,
    /// The operator or the server may have changed it in any way. Only poll messages are held to it.
    Unknown,
    Deleted,
}

/// A transform since the object was last shown. Of several, the greatest explains a change best.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// This command, about another object.
    Elsewhere(String),
    /// A delete of another application for the same name.
    RivalDeleted,
    /// This command, about the object.
    Refused(String),
    DeleteRefused,
    Accepted,
}

#[derive(Clone, Debug)]
pub struct Transfer {
    pub requester: Role,
    /// `Approved`, `Rejected` or `Cancelled`, once it has ended.
    pub end: Option<&'static str>,
    /// Whether the object has had no other request, so that a poll message must be about this one.
    pub is_first: bool,
}

#[derive(Clone, Debug)]
pub struct Object {
    pub key: Key,
    /// The name as the create spelled it, since the id of a contact may have capitals.
    pub spelling: String,
    pub sponsor: Role,
    pub stage: Stage,
    /// As the create named it.
    pub phase: Option<Phase>,
    pub fields: BTreeMap<Field, Known>,
    pub created: Option<Timestamp>,
    pub expiry: Option<Expiry>,
    /// How far the server's clock is ahead of ours, at the least.
    pub clock_offset: Option<SignedDuration>,
    /// Whether anything may have modified it.
    pub is_touched: bool,
    /// Who sent the latest update that changed something, and when by our clock.
    pub updated: Option<(Role, Timestamp)>,
    pub may_be_transferred: bool,
    pub transfer: Option<Transfer>,
    pub event: Option<Event>,
    pub was_shown: bool,
    /// Whether there was a transform since an info was last sent for it.
    pub is_unread: bool,
}

/// An object to read, and who reads it.
pub struct Unread {
    pub kind: ObjectKind,
    pub name: String,
    pub application: Option<String>,
    pub phase: Option<String>,
    pub sub_phase: Option<String>,
    pub sponsor: Role,
}

impl Object {
    pub fn new(key: Key, spelling: String, sponsor: Role, stage: Stage) -> Self {
        Self {
            key,
            spelling,
            sponsor,
            stage,
            phase: None,
            fields: BTreeMap::new(),
            created: None,
            expiry: None,
            clock_offset: None,
            is_touched: false,
            updated: None,
            may_be_transferred: false,
            transfer: None,
            event: Some(Event::Accepted),
            was_shown: false,
            is_unread: true,
        }
    }

    pub fn field(&mut self, field: Field) -> &mut Known {
        self.fields.entry(field).or_default()
    }

    pub fn forget(&mut self, fields: &[Field]) {
        self.fields.retain(|field, _| !fields.contains(field));
    }

    pub fn is_live(&self) -> bool {
        matches!(self.stage, Stage::Existing | Stage::Undecided)
    }

    pub fn note(&mut self, event: Event) {
        self.event = self.event.take().max(Some(event));
        self.is_unread = true;
    }

    /// Policy may give a transferred object new contacts, statuses, a new password and more time.
    pub fn pass_to(&mut self, sponsor: Role, target: &Target) {
        use Field::*;
        let stays = |field: &Field| matches!(field, Roid | Creator | Subordinates | Addresses);
        self.fields.retain(|field, _| stays(field));
        *self.field(Sponsor) = Known::none_of(rival_ids(sponsor, target));
        self.sponsor = sponsor;
        (self.expiry, self.updated) = (None, None);
        (self.is_touched, self.may_be_transferred) = (true, true);
        self.note(Event::Accepted);
    }

    /// What the client gave outlasts an allocation, while the registration may be a new object.
    pub fn allocate(&mut self) {
        use Field::*;
        self.forget(&[Roid, Creator, Password, Statuses, Marks]);
        for known in self.fields.values_mut() {
            known.was_shown = false;
        }
        self.key.application = None;
        (self.created, self.expiry, self.updated) = (None, None, None);
        (self.is_touched, self.was_shown) = (true, false);
        self.note(Event::Accepted);
    }

    pub fn to_read(&self) -> Unread {
        let phase = self.phase.clone();
        Unread {
            kind: self.key.kind,
            name: self.spelling.clone(),
            application: self.key.application.clone(),
            sub_phase: phase.as_ref().and_then(|phase| phase.name.clone()),
            phase: phase.map(|phase| phase.value),
            sponsor: self.sponsor,
        }
    }
}
