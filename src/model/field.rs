//! The fields of an object, and what is known of the values of one.

use std::collections::BTreeSet;
use std::fmt;

pub type Values = BTreeSet<String>;

pub const CONTACT_ROLES: [&str; 3] = ["admin", "tech", "billing"];
pub const POSTAL_FORMS: [&str; 2] = ["int", "loc"];
pub const POSTAL_PARTS: [&str; 7] = ["name", "org", "street", "city", "sp", "pc", "cc"];

/// Dates are not here, since they are compared with an allowance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Roid,
    Sponsor,
    Creator,
    /// Those that a client can set.
    Statuses,
    Password,
    Registrant,
    Contact(&'static str),
    NameServers,
    /// The addresses of name server attributes inside the domain, each after its host's name.
    Glue,
    Subordinates,
    DsRecords,
    Keys,
    Marks,
    Addresses,
    /// The form, and the part.
    Postal(&'static str, &'static str),
    Voice,
    Fax,
    /// Of the number in this element.
    PhoneExtension(&'static str),
    Email,
    /// Each element that the preference names, after its flag.
    Disclosure,
}

impl Field {
    /// The element that shows it in info.
    pub fn element(self) -> &'static str {
        match self {
            Self::Roid => "roid",
            Self::Sponsor => "clID",
            Self::Creator => "crID",
            Self::Statuses => "status",
            Self::Password => "authInfo",
            Self::Registrant => "registrant",
            Self::Contact(_) => "contact",
            Self::NameServers | Self::Glue => "ns",
            Self::Subordinates => "host",
            Self::DsRecords => "dsData",
            Self::Keys => "keyData",
            Self::Marks => "mark",
            Self::Addresses => "addr",
            Self::Postal(..) => "postalInfo",
            Self::Voice => "voice",
            Self::Fax => "fax",
            Self::PhoneExtension(number) => number,
            Self::Email => "email",
            Self::Disclosure => "disclose",
        }
    }

    /// Whether a server may keep it to itself. A preference that agrees with policy need not show.
    pub fn may_be_hidden(self) -> bool {
        matches!(self, Self::Creator | Self::Password | Self::Disclosure)
    }

    /// Whether a server may take it and not support it.
    pub fn is_optional(self) -> bool {
        use Field::*;
        matches!(self, Postal(..) | Voice | Fax | PhoneExtension(_))
    }

    /// Whether another registrar, if it is shown the field, is shown its true value.
    pub fn is_public(self) -> bool {
        use Field::*;
        matches!(
            self,
            Roid | Statuses | NameServers | Subordinates | DsRecords | Keys
        )
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Contact(role) => return write!(f, "{role} contacts"),
            Self::Postal(form, part) => return write!(f, "<contact:{part}> of type {form}"),
            Self::PhoneExtension(number) => return write!(f, "extension of <contact:{number}>"),
            Self::Disclosure => "disclosure preference",
            Self::Roid => "roid",
            Self::Sponsor => "sponsor",
            Self::Creator => "creator",
            Self::Statuses => "client statuses",
            Self::Password => "authorisation information",
            Self::Registrant => "registrant",
            Self::NameServers => "name servers",
            Self::Glue => "addresses of the name servers",
            Self::Subordinates => "subordinate hosts",
            Self::DsRecords => "DS records",
            Self::Keys => "DNSSEC keys",
            Self::Marks => "marks",
            Self::Addresses => "addresses",
            Self::Voice => "telephone number",
            Self::Fax => "fax number",
            Self::Email => "e-mail address",
        })
    }
}

/// What is known of a field. The default knows nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Known {
    pub has: Values,
    pub lacks: Values,
    /// Values that a command gave and an info has left out.
    pub withheld: Values,
    /// Those of them that passed as dropped by policy, for good. To show one later is a defect.
    pub dropped: Values,
    /// Whether it has no values beyond `has`.
    pub is_complete: bool,
    /// Whether an info has shown it so, and no command has asked for a change since.
    pub was_shown: bool,
    /// Whether policy may have altered it, so that a difference is only a warning.
    pub is_alterable: bool,
}

impl Known {
    pub fn exactly(values: Values) -> Self {
        Self {
            has: values,
            is_complete: true,
            ..Self::default()
        }
    }

    pub fn shown(values: Values) -> Self {
        Self {
            was_shown: true,
            ..Self::exactly(values)
        }
    }

    /// What is known once an info has shown these values.
    pub fn after_info(self, shown: Values, seems_dropped: bool) -> Self {
        let still_missing = |earlier: &Values, adds_new: bool| {
            let new = self.has.iter().filter(|_| adds_new);
            let missing = new.chain(earlier).filter(|value| !shown.contains(*value));
            missing.cloned().collect()
        };
        Self {
            withheld: still_missing(&self.withheld, true),
            dropped: still_missing(&self.dropped, seems_dropped),
            ..Self::shown(shown)
        }
    }

    pub fn none_of(values: Values) -> Self {
        Self {
            lacks: values,
            ..Self::default()
        }
    }

    pub fn leave_to_policy(&mut self) {
        (self.is_alterable, self.was_shown) = (true, false);
    }

    /// Removes, and then adds.
    pub fn change(&mut self, removed: &Values, added: &Values) {
        self.has.retain(|value| !removed.contains(value));
        self.withheld.retain(|value| !removed.contains(value));
        self.dropped.retain(|value| !added.contains(value));
        self.lacks.extend(removed.iter().cloned());
        self.lacks.retain(|value| !added.contains(value));
        self.has.extend(added.iter().cloned());
        self.was_shown &= removed.is_empty() && added.is_empty();
    }

    pub fn misses_any(&self, shown: &Values) -> bool {
        !self.has.is_subset(shown)
    }

    pub fn has_surplus(&self, shown: &Values) -> bool {
        let is_new = |value| self.dropped.contains(value) || !self.withheld.contains(value);
        !self.lacks.is_disjoint(shown)
            || (self.is_complete && shown.difference(&self.has).any(is_new))
    }
}

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (has, lacks) = (listed(&self.has), listed(&self.lacks));
        match (self.has.is_empty(), self.lacks.is_empty()) {
            _ if self.is_complete => f.write_str(&has),
            (true, _) => write!(f, "not {lacks}"),
            (false, true) => write!(f, "at least {has}"),
            (false, false) => write!(f, "at least {has}, and not {lacks}"),
        }
    }
}

pub fn listed(values: &Values) -> String {
    match values.is_empty() {
        true => "none".to_owned(),
        false => Vec::from_iter(values.iter().map(String::as_str)).join(", "),
    }
}
