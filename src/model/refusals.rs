//! Refusals whose code names a cause that the model knows to be absent.

use super::exchange::{Exchange, Subject};
use super::field::Field;
use super::findings::Findings;
use super::object::{ObjectKind, Stage};
use super::objects::Objects;
use super::values::read;
use crate::rules::ids;
use crate::rules::message::{Verb, identifier, own_child, token};
use crate::rules::result_code::with_meaning;
use crate::xml::ns;

pub fn hold_cause(
    objects: &Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let (observed, verb) = (exchange.observed, exchange.request.verb);
    let code = exchange.reply.code.filter(|code| *code >= 2000)?;
    let object = objects.get(&subject.key)?;
    let is_plain = observed.is_valid
        && object.stage == Stage::Existing
        && subject.launch.is_none()
        // Policy may keep a token even from the sponsor, with 2201 (RFC 8495 §3.1.2).
        && exchange.extension(ns::TOKEN).is_none()
        && identifier(subject.element)?.token() == object.spelling;
    // A registry may own the hosts outside it, and transfer no contacts.
    if !is_plain || object.key.kind != ObjectKind::Domain {
        return None;
    }
    let is_sponsor = object.sponsor == observed.role;
    let is_requester = (object.transfer.as_ref()).is_some_and(|it| it.requester == observed.role);
    let password = own_child(subject.element, "authInfo").and_then(|it| own_child(it, "pw"));
    let has_password = password.is_some_and(|it| it.attribute("roid").is_none())
        && (object.fields.get(&Field::Password)).is_some_and(|known| {
            !known.is_alterable
                && !known.has.is_empty()
                && known.has == read(Field::Password, subject.element, "")
        });
    let operation = token(exchange.request.action, "op").unwrap_or_default();
    let is_pending = object.is_in_transfer();
    let fact = match (code, verb, operation) {
        (2202, Verb::Info | Verb::Transfer, _) if has_password => "the password was the right one",
        (2201, Verb::Info | Verb::Renew | Verb::Delete, _) if is_sponsor && !is_pending => {
            "the client is the sponsor"
        }
        (2201, _, "approve" | "reject" | "query") if is_sponsor && is_pending => {
            "the client is the sponsor"
        }
        (2201, _, "cancel" | "query") if is_requester && is_pending => {
            "the client had requested the transfer"
        }
        (2300, ..) if !is_pending => "no transfer was pending",
        (2301, _, "approve" | "reject" | "query") if is_sponsor && is_pending => {
            "a transfer was pending"
        }
        (2301, _, "cancel" | "query") if is_requester && is_pending => "a transfer was pending",
        _ => {
            findings.applied(ids::DATA_TRUE_CAUSE);
            return None;
        }
    };
    let command = exchange.command_name();
    let message = format!("the server refused a {command} with {code}, though {fact}");
    let values = Some((format!("anything but {code}"), with_meaning(code)));
    let place = (exchange.reply.response, "result");
    findings.report(ids::DATA_TRUE_CAUSE, place, message, values);
    Some(())
}
