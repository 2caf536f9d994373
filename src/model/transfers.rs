//! Transfers: who asked, how it ended, and who sponsors the object afterwards.

use jiff::Timestamp;

use super::dates::{Expiry, Stated, add_months, date_in, is_about, is_near, months_in};
use super::exchange::{Exchange, Observed, Subject, allowance};
use super::field::Field;
use super::findings::Findings;
use super::object::{Key, Object, ObjectKind, Stage, Transfer};
use super::objects::Objects;
use super::values::{is_within, rival_ids};
use crate::rules::ids;
use crate::rules::message::{folded, own_child, token};
use crate::target::Target;
use crate::xml::Element;

const DONE: u16 = 1000;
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
    let observed = exchange.observed;
    let data = (exchange.reply).data_named(subject.element.namespace(), "trnData")?;
    let object = objects.get_mut(&subject.key).filter(|it| it.is_live())?;
    let operation = token(exchange.request.action, "op")?;
    let (told, is_done) = (end_in(data), exchange.reply.code == Some(DONE));
    if operation == "request" && observed.role != object.sponsor {
        begin(object, subject.element, data, observed, findings);
        if is_done && told.is_none() {
            let message = "the server answered 1000 to a transfer that it left pending".to_owned();
            let place = (exchange.reply.response, "result");
            let values = Some(("1001".to_owned(), DONE.to_string()));
            findings.report(ids::CORE_PENDING_ANNOUNCED, place, message, values);
        }
    } else {
        let (_, asked) = ENDS.iter().find(|(name, _)| *name == operation)?;
        let transfer = object.transfer.as_ref().filter(|each| each.end.is_none())?;
        // The scenario judges a wrong party.
        if (observed.role == transfer.requester) != (operation == "cancel") {
            return None;
        }
        if told != Some(asked) {
            // With 1001 the end is still to come.
            if is_done {
                wrong_state(data, asked, findings);
            }
            return None;
        }
    }
    object.history.updated = None;
    let transfer = object.transfer.as_mut()?;
    hold(
        transfer,
        data,
        Stated::by_transform,
        observed.target,
        findings,
    );
    // Policy may renew a password that has been used.
    object.forget(&[Field::Password]);
    end(objects, &subject.key, told, observed.target);
    if told == Some(APPROVED) {
        for object in objects.iter_mut() {
            object.history.approved = moves_with(object, &subject.key).then_some(observed.sent);
        }
        let object = objects.get_mut(&subject.key)?;
        let date = date_in(data, "exDate").or(object.transfer.as_ref()?.promised);
        object.expiry = date.map(|date| Expiry::Told(Stated::by_transform(date)));
    }
    Some(())
}

fn begin(
    object: &mut Object,
    command: &Element,
    data: &Element,
    observed: &Observed,
    findings: &mut Findings,
) {
    let promised = date_in(data, "exDate");
    let offset = object.history.clock_offset.unwrap_or_default();
    let now = observed.received.checked_add(offset).ok();
    object.transfer = Some(Transfer {
        requester: observed.role,
        end: None,
        is_first: object.transfer.is_none(),
        requested: now.map(Stated::by_transform),
        promised,
    });
    let Some((old, new)) = object.expiry.and_then(Expiry::told).zip(promised) else {
        return;
    };
    // Policy may add nothing.
    let months = months_in(command);
    let asked = months.and_then(|months| add_months(old, months));
    findings.applied(ids::DOMAIN_TRANSFER_EXTENDS);
    if !is_about(new, old) && !asked.map_or(new > old, |asked| is_about(new, asked)) {
        let message = "the server did not add the period of a transfer to the registration";
        let expected = asked.map_or(format!("after {old:.0}"), |it| format!("about {it:.0}"));
        // The server may limit the period (RFC 5731 §3.2.4).
        let fewer_years = (12..months.unwrap_or_default()).step_by(12);
        let mut limited = fewer_years.filter_map(|months| add_months(old, months));
        let rule = match limited.any(|end| is_about(new, end)) {
            true => ids::DATA_KEPT,
            false => ids::DOMAIN_TRANSFER_EXTENDS,
        };
        let values = (expected, new.to_string());
        findings.report(rule, (data, "exDate"), message.to_owned(), Some(values));
    }
}

pub fn query(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let observed = exchange.observed;
    let data = (exchange.reply).data_named(subject.element.namespace(), "trnData")?;
    let object = objects.get_mut(&subject.key).filter(|it| it.is_live())?;
    let Some(transfer) = object.transfer.as_mut() else {
        let message = "the server showed a transfer, though it accepted no request".to_owned();
        let values = ("2301".to_owned(), own_child(data, "trStatus")?.token());
        let place = (data, "trStatus");
        findings.report(ids::CORE_TRANSFER_DATA, place, message, Some(values));
        return None;
    };
    hold(transfer, data, Stated::by_query, observed.target, findings);
    match transfer.end {
        // The server may end it by itself.
        None => end(objects, &subject.key, end_in(data), observed.target),
        Some(known) if end_in(data) != Some(known) => wrong_state(data, known, findings),
        Some(_) => {}
    }
    Some(())
}

fn wrong_state(data: &Element, end: &str, findings: &mut Findings) {
    let message = "the server did not show how the latest transfer ended".to_owned();
    let values = own_child(data, "trStatus").map(|it| (format!("client{end}"), it.token()));
    findings.report(ids::CORE_TRANSFER_DATA, (data, "trStatus"), message, values);
}

/// For the data in the answer to a transfer command, or in a message.
pub fn hold(
    transfer: &mut Transfer,
    data: &Element,
    stated: fn(Timestamp) -> Stated,
    target: &Target,
    findings: &mut Findings,
) {
    parties(transfer, data, target, findings);
    let mut report = |rule, name, what: &str, expected: String| {
        let values = own_child(data, name).map(|shown| (expected, shown.token()));
        findings.report(rule, (data, name), format!("the server {what}"), values);
    };
    let (allowance, ended) = (allowance(target), end_in(data));
    let requested = date_in(data, "reDate");
    let shown = requested.map(stated);
    if let Some((known, shown)) = transfer.requested.zip(shown) {
        if !known.admits(shown, allowance) {
            let what = "did not give the time at which the transfer was requested";
            report(
                ids::CORE_TRANSFER_DATA,
                "reDate",
                what,
                known.date.to_string(),
            );
        }
        transfer.requested = Some(shown);
    }
    if let Some((requested, acted)) = requested.zip(date_in(data, "acDate")) {
        let latest = Timestamp::now().max(requested);
        if requested.duration_since(acted) > allowance {
            let what = "dated the action on a transfer before its request";
            let expected = format!("{requested:.0} or later");
            report(ids::CORE_TRANSFER_DATA, "acDate", what, expected);
        } else if ended.is_some() && acted.duration_since(latest) > allowance {
            let what = "dated the end of a finished transfer in the future";
            let expected = format!("{latest:.0} or earlier");
            report(ids::DATA_TRANSFER_END, "acDate", what, expected);
        }
    }
    if let Some((promised, shown)) = transfer.promised.zip(date_in(data, "exDate"))
        && matches!(ended, None | Some(APPROVED))
        && !is_near(promised, shown, allowance)
    {
        let what = "changed the expiry date that it gave for the transfer";
        let rule = ids::DOMAIN_TRANSFER_EXTENDS;
        report(rule, "exDate", what, promised.to_string());
    }
}

/// Holds `<reID>` and `<acID>` to the registrars that asked and acted.
fn parties(transfer: &Transfer, data: &Element, target: &Target, findings: &mut Findings) {
    let (requester, sponsor) = (transfer.requester, transfer.requester.opposite());
    let mut require = |rule, name, role, what: &str| {
        findings.applied(rule);
        let shown = own_child(data, name).map(folded);
        if let Some(shown) = shown.filter(|id| rival_ids(role, target).contains(id)) {
            let message = format!("the server named the wrong registrar as the one that {what}");
            let values = Some((format!("not {shown}"), shown));
            findings.report(rule, (data, name), message, values);
        }
    };
    let (rule, end_rule) = (ids::CORE_TRANSFER_DATA, ids::DATA_TRANSFER_END);
    require(rule, "reID", requester, "requested the transfer");
    match own_child(data, "trStatus").map(Element::token).as_deref() {
        Some("pending") => require(rule, "acID", sponsor, "is to act on the transfer"),
        Some("clientCancelled") => require(end_rule, "acID", requester, "ended the transfer"),
        Some("clientApproved" | "clientRejected") => {
            require(end_rule, "acID", sponsor, "ended the transfer");
        }
        _ => {}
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

/// Whether a transfer of `key` moves the object: it is that one, or a host under it.
fn moves_with(object: &Object, key: &Key) -> bool {
    object.key == *key
        || ((key.kind, object.key.kind) == (ObjectKind::Domain, ObjectKind::Host)
            && is_within(&object.key.name, &key.name))
}

fn end(objects: &mut Objects, key: &Key, end: Option<&'static str>, target: &Target) {
    let transfer = objects.get_mut(key).and_then(|it| it.transfer.as_mut());
    let Some(transfer) = transfer else {
        return;
    };
    transfer.end = end;
    let requester = transfer.requester;
    for object in objects.iter_mut() {
        match (moves_with(object, key), end) {
            (true, Some(APPROVED)) => object.pass_to(requester, target),
            (true, _) if object.key == *key => object.touch(),
            // It follows its domain, which the server may transfer at any time.
            (true, None) => object.leave_to_transfer(),
            (true, Some(_)) => object.stay(target),
            // Some registries transfer a domain's contacts with it.
            _ if (key.kind, object.key.kind) == (ObjectKind::Domain, ObjectKind::Contact) => {
                object.stage = Stage::Unknown;
            }
            _ => {}
        }
    }
}
