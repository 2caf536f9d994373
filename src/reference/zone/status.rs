//! Launch statuses, and the steps between them that this registry allows.

use serde::Serialize;

use crate::reference::protocol::Fields;
use crate::reference::settings::Settings;
use crate::reference::switches::Variant;
use crate::xml::{Edition, Element};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, strum::Display, strum::EnumString,
)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum Status {
    /// The first status in the 2011 draft.
    Pending,
    PendingValidation,
    Validated,
    Invalid,
    PendingAllocation,
    Custom,
    Allocated,
    Rejected,
}

impl Status {
    fn is_final(self) -> bool {
        matches!(self, Self::Allocated | Self::Rejected)
    }

    /// The specifications' diagrams, in which any status may be skipped.
    fn leads_to(self, next: Self, edition: Edition) -> bool {
        match (self, next) {
            (Self::Allocated | Self::Rejected, _) => false,
            (Self::Pending | Self::PendingValidation | Self::Custom, _) => true,
            (_, Self::Rejected | Self::Custom) => true,
            (Self::Invalid, Self::PendingValidation) => edition != Edition::Draft2011,
            (Self::Validated, Self::Validated | Self::PendingAllocation) => true,
            (Self::Validated | Self::PendingAllocation, Self::Allocated) => true,
            _ => false,
        }
    }
}

/// An object's launch status.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing {
    /// The 2011 draft lets the result of validation stay beside a final status.
    earlier: Option<Status>,
    status: Status,
    /// The sub-status, or the name of a custom status.
    pub name: Option<String>,
}

impl Standing {
    pub fn new(status: Status) -> Self {
        Self {
            earlier: None,
            status,
            name: None,
        }
    }

    pub fn first(settings: &Settings) -> Self {
        Self::new(match settings.edition {
            Edition::Draft2011 => Status::Pending,
            _ if settings.policy.has(Variant::StartValidated) => Status::Validated,
            _ if settings.policy.has(Variant::StartPendingAllocation) => Status::PendingAllocation,
            _ => Status::PendingValidation,
        })
    }

    /// `None` unless the statuses can stand together.
    pub fn of(mut statuses: Vec<Status>, name: Option<&str>, edition: Edition) -> Option<Self> {
        statuses.sort();
        let (earlier, status) = match statuses[..] {
            [status] => (None, status),
            [earlier @ (Status::Validated | Status::Invalid), status]
                if edition == Edition::Draft2011
                    && status.is_final()
                    && earlier.leads_to(status, edition) =>
            {
                (Some(earlier), status)
            }
            _ => return None,
        };
        Some(Self {
            earlier,
            status,
            name: name.map(str::to_owned),
        })
    }

    pub fn last(&self) -> Status {
        self.status
    }

    pub fn is_final(&self) -> bool {
        self.status.is_final()
    }

    pub fn leads_to(&self, next: &Self, edition: Edition) -> bool {
        let passes = |step: Status| step == self.status || self.status.leads_to(step, edition);
        self.status.leads_to(next.status, edition) && next.earlier.is_none_or(passes)
    }

    pub fn elements(&self, namespace: &str) -> Vec<Element> {
        let element = |status: Status| {
            Element::new(namespace, "status")
                .with_attribute("s", status)
                .with_optional_attribute("name", self.name.as_ref())
        };
        self.earlier
            .into_iter()
            .chain([self.status])
            .map(element)
            .collect()
    }
}
