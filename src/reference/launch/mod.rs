//! The launch mapping, in all three editions.

mod applications;
mod check;
mod create;
mod life_cycle;
mod manage;
mod marks;
mod notices;
mod phase;
mod status;

use jiff::Timestamp;

pub use applications::Applications;
pub use check::check;
pub use create::create;
pub use life_cycle::{decide, notify, set_status};
pub use manage::{delete, info, update};
pub use status::{Standing, Status};

use super::faults::{Fault, Faults};
use super::protocol::{Fields, TransactionIds};
use super::zone::Phase;
use crate::xml::{Edition, Element};

/// What the launch mapping adds to a domain.
#[derive(Clone, Debug)]
pub struct Launch {
    phase: Phase,
    /// `None` for a registration.
    pub application: Option<String>,
    /// `None` for a registration that took effect at once.
    standing: Option<Standing>,
    /// Each `<mark:mark>`, or each 2011 `<claim>`.
    evidence: Vec<Element>,
    /// The create command, which the notice of the final decision refers to.
    transaction: TransactionIds,
    /// When a cancelled application will be removed.
    purge_at: Option<Timestamp>,
}

impl Launch {
    pub fn is_undecided(&self) -> bool {
        self.purge_at.is_none()
            && self
                .standing
                .as_ref()
                .is_some_and(|standing| !standing.is_final())
    }

    /// The RFC 5731 status that follows from the launch status.
    pub fn domain_status(&self, faults: &Faults) -> Option<&'static str> {
        let Some(standing) = &self.standing else {
            return None;
        };
        let is_pending = match standing.last() {
            _ if self.purge_at.is_some() => return Some("pendingDelete"),
            Status::Allocated => faults.has(Fault::PendingCreateAfterAllocation),
            Status::Rejected => false,
            _ if self.application.is_none() => !faults.has(Fault::PendingRegistrationLooksActive),
            Status::PendingAllocation => !faults.has(Fault::PendingAllocationWithoutPendingCreate),
            _ => !faults.has(Fault::ApplicationWithoutPendingCreate),
        };
        is_pending.then_some("pendingCreate")
    }

    /// The `<infData>`, without evidence.
    fn data(&self, edition: Edition) -> Element {
        let namespace = edition.launch_namespace();
        let data = Element::new(namespace, "infData");
        let phase = self.phase.element(namespace);
        let data = match edition {
            Edition::Draft2011 => data
                .with_fields("applicationID", &self.application)
                .with_children(phase),
            _ => data
                .with_children(phase)
                .with_fields("applicationID", &self.application),
        };
        data.with_children(
            self.standing
                .iter()
                .flat_map(|standing| standing.elements(namespace)),
        )
    }
}
