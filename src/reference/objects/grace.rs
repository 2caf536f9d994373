//! The grace periods after a renewal and a transfer (RFC 3915). A delete is final at once.

use jiff::{SignedDuration, Timestamp};

use super::Domain;
use crate::xml::{Element, ns};

const LENGTH: SignedDuration = SignedDuration::from_hours(5 * 24);

/// The `<rgp:infData>` of a domain that is in a grace period.
pub fn info(domain: &Domain, now: Timestamp) -> Option<Element> {
    let starts = [
        (domain.renewed, "renewPeriod"),
        (domain.record.transferred, "transferPeriod"),
    ];
    let (start, status) = starts.into_iter().max()?;
    let status = Element::new(ns::RGP, "rgpStatus").with_attribute("s", status);
    (now.duration_since(start?) < LENGTH)
        .then(|| Element::new(ns::RGP, "infData").with_child(status))
}
