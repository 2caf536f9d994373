//! The statuses that a server derives from the state of an object.

use super::field::Field;
use super::findings::Findings;
use super::object::{Object, ObjectKind};
use super::view::View;
use crate::rules::ids;
use crate::rules::message::{own_children, statuses, token};
use crate::xml::ns;

/// No registry is known to ask for more before it delegates.
const ENOUGH_NAME_SERVERS: usize = 2;

/// For the sponsor's info of an object that exists.
pub fn hold(object: &Object, view: &View, findings: &mut Findings) {
    let mut require = |rule, holds: bool, what: &str, expected: &str| {
        findings.applied(rule);
        if !holds {
            let shown = Vec::from_iter(statuses(view.data)).join(", ");
            let actual = if shown.is_empty() { "none" } else { &shown };
            let values = Some((expected.to_owned(), actual.to_owned()));
            let message = format!("the server showed the {} {what}", object.key);
            findings.report(rule, (view.data, "status"), message, values);
        }
    };
    let rule = object.stored_rule();
    let has_any = statuses(view.data).next().is_some();
    require(
        ids::DATA_HAS_STATUS,
        has_any,
        "without any status",
        "a status",
    );
    if object.transfer.is_none() && !object.history.may_be_transferred {
        let holds = !view.has_status("pendingTransfer");
        let what = "as pendingTransfer, though it accepted no request";
        require(rule, holds, what, "no pendingTransfer");
    }
    let linked_rule = match object.key.kind {
        ObjectKind::Host => ids::HOST_STATUS_LINKED,
        ObjectKind::Contact => ids::CONTACT_STATUS_LINKED,
        ObjectKind::Domain => {
            let rule = ids::DATA_INACTIVE;
            match view.shown(Field::NameServers, "").map(|(it, _)| it.len()) {
                Some(0) => {
                    let what = "as ok, though it has no name servers";
                    require(rule, !view.has_status("ok"), what, "inactive");
                }
                Some(ENOUGH_NAME_SERVERS..) => {
                    let what = "as inactive, though it has name servers";
                    require(rule, !view.has_status("inactive"), what, "not inactive");
                }
                _ => {}
            }
            return grace_periods(object, view, findings);
        }
    };
    if view.is_linked {
        let what = "as not linked, though a domain uses it";
        require(linked_rule, view.has_status("linked"), what, "linked");
    }
}

/// Policy decides which grace periods there are, but each starts with its event (RFC 3915 §3.1).
fn grace_periods(object: &Object, view: &View, findings: &mut Findings) {
    let Some(data) = view.exchange.reply.extension_named(ns::RGP, "infData") else {
        return;
    };
    findings.applied(ids::RGP_STATUS);
    let history = &object.history;
    for status in own_children(data, "rgpStatus").filter_map(|it| token(it, "s")) {
        let event = match status {
            "addPeriod" => continue,
            "renewPeriod" if history.was_renewed || history.may_be_transferred => continue,
            "transferPeriod" if history.may_be_transferred || object.is_in_transfer() => continue,
            "renewPeriod" => "been renewed",
            "transferPeriod" => "been transferred",
            "autoRenewPeriod" => "expired",
            _ => "been deleted",
        };
        let message = format!("the server showed {status} for a domain that has never {event}");
        let values = Some((format!("no {status}"), status.to_owned()));
        findings.report(ids::RGP_STATUS, (data, "rgpStatus"), message, values);
    }
}
