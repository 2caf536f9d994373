//! Objects that must exist, and objects that must be gone.

use super::exchange::{Exchange, Subject};
use super::field::Field;
use super::findings::{Findings, Place};
use super::object::{Event, Object, ObjectKind, Stage};
use super::objects::Objects;
use super::values::read;
use super::view::View;
use crate::rules::ids;
use crate::rules::message::{Verb, identifier, own_child};

const DOES_NOT_EXIST: u16 = 2303;

/// An object whose delete got 1000 may stay on show, if it says what became of it.
pub fn deleted(object: &Object, view: &View, findings: &mut Findings) {
    let rule = match (object.key.kind, &object.key.application) {
        (_, Some(_)) => ids::LAUNCH_DELETE_WITHDRAWS,
        (ObjectKind::Domain, _) => ids::DOMAIN_DELETED,
        (ObjectKind::Host, _) => ids::HOST_DELETED,
        (ObjectKind::Contact, _) => ids::CONTACT_DELETED,
    };
    // Someone else may have taken the name since.
    let roid = object.fields.get(&Field::Roid);
    let is_another = roid.is_some_and(|it| it.has_surplus(&read(Field::Roid, view.data, "")));
    let looks_live = object.key.application.is_none()
        || (view.is_waiting() && !view.has_launch_status("custom"));
    findings.applied(rule);
    if looks_live && !view.has_ended() && !is_another {
        let message = format!(
            "the server kept the {} after it accepted its delete",
            object.key
        );
        findings.report(rule, (view.data, "status"), message, None);
    }
}

/// Holds a 2303 to the objects that must exist.
pub fn denied(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let object = objects.get_mut(&subject.key)?;
    // With another spelling, phase, password or extension, 2303 may be about something else.
    let is_plain = exchange.observed.is_valid
        && object.sponsor == exchange.observed.role
        && identifier(subject.element)?.token() == object.spelling
        && own_child(subject.element, "authInfo").is_none()
        && exchange.request.extensions().count() == usize::from(subject.launch.is_some())
        && match object.key.application {
            Some(_) => subject.phase() == object.phase,
            None => subject.launch.is_none(),
        };
    if !is_plain || exchange.reply.code != Some(DOES_NOT_EXIST) {
        return None;
    }
    if object.is_live() && !object.is_in_transfer() {
        let place = (exchange.reply.response, "result");
        lost(object, place, "2303 (object does not exist)", findings);
    }
    match (object.stage, exchange.request.verb) {
        (Stage::Deleted, Verb::Info) => objects.remove(&subject.key),
        _ => object.stage = Stage::Unknown,
    }
    Some(())
}

/// An object that nobody deleted is gone, or going. `sign` is how the response says so.
pub fn lost(object: &Object, place: Place, sign: &str, findings: &mut Findings) {
    // The server may reject what is undecided at any time, so only a delete or a rejection gets the blame.
    let after_delete = matches!(object.event, Some(Event::RivalEnded | Event::DeleteRefused));
    if object.stage == Stage::Undecided && !(object.was_shown && after_delete) {
        return;
    }
    let kind = &object.key;
    let (rule, message) = match object.blame().filter(|_| object.was_shown) {
        Some((rule, cause)) => (rule, format!("the server removed the {kind} after {cause}")),
        None => (
            ids::CORE_ATOMIC,
            format!("the server lost the {kind}, which was created and never deleted"),
        ),
    };
    let values = Some((format!("the {kind}"), sign.to_owned()));
    findings.report(rule, place, message, values);
}
