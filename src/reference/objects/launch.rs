//! The launch data that a domain carries (RFC 8334 section 2).

use jiff::Timestamp;

use crate::reference::protocol::{Fields, TransactionIds};
use crate::reference::switches::{Fault, Faults};
use crate::reference::zone::{Phase, Standing, Status};
use crate::xml::{Edition, Element};

/// What the launch mapping adds to a domain.
#[derive(Clone, Debug)]
pub struct Launch {
    pub phase: Phase,
    /// `None` for a registration.
    pub application: Option<String>,
    /// `None` for a registration that took effect at once.
    pub standing: Option<Standing>,
    /// Each `<mark:mark>`, or each 2011 `<claim>`.
    pub evidence: Vec<Element>,
    /// Whether the notices of the create stand in the way of allocation.
    pub has_bad_notices: bool,
    /// The create command, which the notice of the final decision refers to.
    pub transaction: TransactionIds,
    /// When a cancelled application will be removed.
    pub purge_at: Option<Timestamp>,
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
    pub fn data(&self, edition: Edition) -> Element {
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
