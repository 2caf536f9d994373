//! What is known of one object.

use std::collections::BTreeMap;
use std::fmt;

use jiff::{SignedDuration, Timestamp};

use super::dates::{Expiry, Sighting, Stated};
use super::field::{Field, Known};
use super::values::rival_ids;
use crate::rules::ids;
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
    /// A delete or a rejection of another application for the same name.
    RivalEnded,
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
    pub requested: Option<Stated>,
    /// The expiry date that the server said an approval would bring.
    pub promised: Option<Timestamp>,
}

/// What bears on `<upID>`, `<upDate>` and `<trDate>`.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// How far the server's clock is ahead of ours, at the least.
    pub clock_offset: Option<SignedDuration>,
    /// Whether anything may have modified the object: ever, and since it was last shown.
    pub is_touched: bool,
    pub is_touched_anew: bool,
    /// Who sent the latest update that changed something, and when by our clock. Info clears it.
    pub updated: Option<(Role, Timestamp)>,
    /// The latest date of creation or modification that was shown.
    pub last_change: Option<Sighting>,
    pub may_be_transferred: bool,
    /// When by our clock an approval was sent. Info clears it.
    pub approved: Option<Timestamp>,
    /// The latest date of creation or transfer that was shown.
    pub last_transfer: Option<Sighting>,
    pub was_updated: bool,
    pub was_renewed: bool,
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
    pub created: Option<Stated>,
    pub expiry: Option<Expiry>,
    /// The period that the create asked for.
    pub months: Option<i32>,
    /// Whether the operator has allocated it. A hook may return before the server has finished.
    pub is_allocated: bool,
    pub history: History,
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
    pub has_marks: bool,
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
            months: None,
            is_allocated: false,
            history: History::default(),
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

    /// The rule and the words for a change that no accepted command about the object explains.
    pub fn blame(&self) -> Option<(&'static str, String)> {
        Some(match self.event.as_ref()? {
            Event::Accepted => return None,
            Event::Refused(command) => (ids::CORE_ATOMIC, format!("a {command} that it refused")),
            Event::DeleteRefused => (ids::CORE_ATOMIC, "a delete that it refused".to_owned()),
            Event::RivalEnded => {
                let cause = "the end of another application for the name";
                (ids::DATA_UNAFFECTED, cause.to_owned())
            }
            Event::Elsewhere(command) => (
                ids::DATA_UNAFFECTED,
                format!("a {command} of another object"),
            ),
        })
    }

    pub fn stored_rule(&self) -> &'static str {
        match self.key.kind {
            ObjectKind::Domain => ids::DOMAIN_STORED,
            ObjectKind::Host => ids::HOST_STORED,
            ObjectKind::Contact => ids::CONTACT_STORED,
        }
    }

    pub fn is_in_transfer(&self) -> bool {
        self.transfer.as_ref().is_some_and(|it| it.end.is_none())
    }

    /// Something has happened that the server may count as a modification.
    pub fn touch(&mut self) {
        (self.history.is_touched, self.history.is_touched_anew) = (true, true);
    }

    pub fn refers_to(&self, key: &Key) -> bool {
        self.fields.iter().any(|(field, known)| {
            let kind = match field {
                Field::NameServers => ObjectKind::Host,
                Field::Registrant | Field::Contact(_) => ObjectKind::Contact,
                _ => return false,
            };
            kind == key.kind && !known.is_alterable && known.has.contains(&key.name)
        })
    }

    /// Many registries clear the statuses and the password, and put copies in the contacts' place.
    pub fn pass_to(&mut self, sponsor: Role, target: &Target) {
        use Field::*;
        self.forget(&[Statuses, Password]);
        for (field, known) in &mut self.fields {
            match field {
                Roid | Creator | Subordinates | Addresses => {}
                _ => known.leave_to_policy(),
            }
        }
        *self.field(Sponsor) = Known::none_of(rival_ids(sponsor, target));
        self.sponsor = sponsor;
        (self.expiry, self.history.updated) = (None, None);
        self.history.may_be_transferred = true;
        self.touch();
        self.note(Event::Accepted);
    }

    /// For a host whose domain has a pending transfer.
    pub fn leave_to_transfer(&mut self) {
        self.forget(&[Field::Sponsor]);
        self.history.may_be_transferred = true;
        self.touch();
    }

    /// For a host whose domain's transfer has come to nothing.
    pub fn stay(&mut self, target: &Target) {
        *self.field(Field::Sponsor) = Known::none_of(rival_ids(self.sponsor, target));
        self.touch();
    }

    /// What the client gave outlasts an allocation, while the registration may be a new object.
    pub fn allocate(&mut self) {
        use Field::*;
        self.forget(&[Roid, Creator]);
        for (field, known) in &mut self.fields {
            known.was_shown = false;
            known.is_alterable |= matches!(field, Password | Statuses | Marks);
        }
        self.key.application = None;
        (self.created, self.expiry, self.history.updated) = (None, None, None);
        (self.is_allocated, self.was_shown) = (true, false);
        self.touch();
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
            has_marks: (self.fields.get(&Field::Marks)).is_some_and(|it| !it.has.is_empty()),
            sponsor: self.sponsor,
        }
    }
}
