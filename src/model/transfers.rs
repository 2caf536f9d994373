//! Transfers: who asked, how it ended, and who sponsors the object afterwards.

use super::dates::{Expiry, date_in};
use super::exchange::{Exchange, Subject};
use super::field::Field;
use super::findings::Findings;
use super::object::{Key, ObjectKind, Stage, Transfer};
use super::objects::Objects;
use super::values::{is_within, rival_ids};
use crate::rules::ids;
use crate::rules::message::{folded, own_child, token};
use crate::target::Target;
use crate::xml::Element;

const APPROVED: &str = "Approved";
const ENDS: [(&str, &str); 3] = [
    ("approve", APPROVED),
    ("reject", "Rejected"),
    ("cancel", "Cancelled"),
];

/// For a request, approval, rejection or cancellation that the server accepted.
pub fn apply(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let (role, target) = (exchange.observed.role, exchange.observed.target);
    let data = (exchange.reply).data_named(subject.element.namespace(), "trnData")?;
    let object = objects.get_mut(&subject.key).filter(|it| it.is_live())?;
    let operation = token(exchange.request.action, "op")?;
    let told = end_in(data);
    if operation == "request" && role != object.sponsor {
        object.transfer = Some(Transfer {
            requester: role,
            end: None,
            is_first: object.transfer.is_none(),
        });
    } else {
        let (_, asked) = ENDS.iter().find(|(name, _)| *name == operation)?;
        let transfer = object.transfer.as_ref().filter(|each| each.end.is_none())?;
        // A wrong party, or an end that is still to come.
        if (role == transfer.requester) != (operation == "cancel") || told != Some(asked) {
            return None;
        }
    }
    object.updated = None;
    requester(object.transfer.as_ref()?, data, target, findings);
    // Policy may renew a password that has been used.
    object.forget(&[Field::Password]);
    end(objects, &subject.key, told, target);
    if told == Some(APPROVED) {
        objects.get_mut(&subject.key)?.expiry = date_in(data, "exDate").map(Expiry::Told);
    }
    Some(())
}

pub fn query(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let target = exchange.observed.target;
    let data = (exchange.reply).data_named(subject.element.namespace(), "trnData")?;
    let object = objects.get(&subject.key).filter(|it| it.is_live())?;
    let transfer = object.transfer.as_ref()?;
    requester(transfer, data, target, findings);
    match transfer.end {
        // The server may end it by itself.
        None => end(objects, &subject.key, end_in(data), target),
        Some(known) if end_in(data) != Some(known) => {
            let message = "a query does not show how the latest transfer ended".to_owned();
            let values = (known.to_lowercase(), own_child(data, "trStatus")?.token());
            let place = (data, "trStatus");
            findings.report(ids::CORE_TRANSFER_DATA, place, message, Some(values));
        }
        Some(_) => {}
    }
    Some(())
}

/// Holds `<reID>` to the registrar that asked.
pub fn requester(transfer: &Transfer, data: &Element, target: &Target, findings: &mut Findings) {
    findings.applied(ids::CORE_TRANSFER_DATA);
    let shown = own_child(data, "reID").map(folded);
    if let Some(shown) = shown.filter(|id| rival_ids(transfer.requester, target).contains(id)) {
        let message = "the transfer is said to be requested by a registrar that did not ask";
        let values = Some((format!("not {shown}"), shown));
        let place = (data, "reID");
        findings.report(ids::CORE_TRANSFER_DATA, place, message.to_owned(), values);
    }
}

/// An info shows that the requester of a pending transfer has become the sponsor.
pub fn note_approval(objects: &mut Objects, key: &Key, target: &Target) {
    end(objects, key, Some(APPROVED), target);
}

fn end_in(data: &Element) -> Option<&'static str> {
    let status = own_child(data, "trStatus")?.token();
    let mut ends = ENDS.into_iter().map(|(_, end)| end);
    ends.find(|end| status.ends_with(end))
}

fn end(objects: &mut Objects, key: &Key, end: Option<&'static str>, target: &Target) {
    let transfer = objects.get_mut(key).and_then(|it| it.transfer.as_mut());
    let Some(transfer) = transfer else {
        return;
    };
    transfer.end = end;
    let requester = transfer.requester;
    for object in objects.iter_mut() {
        let is_subordinate = (key.kind, object.key.kind) == (ObjectKind::Domain, ObjectKind::Host)
            && is_within(&object.key.name, &key.name);
        if end == Some(APPROVED) && (object.key == *key || is_subordinate) {
            object.pass_to(requester, target);
        } else if end.is_none() && is_subordinate {
            // It follows its domain, which the server may transfer at any time.
            object.forget(&[Field::Sponsor]);
            (object.is_touched, object.may_be_transferred) = (true, true);
        } else if key.kind == ObjectKind::Domain && object.key.kind == ObjectKind::Contact {
            // Some registries transfer a domain's contacts with it.
            object.stage = Stage::Unknown;
        }
    }
}
