//! Responses to the three check forms (RFC 8334 §3.1).

use super::Context;
use super::launch_data::Phase;
use super::response_data::answers_each_name;
use crate::rules::ids;
use crate::rules::message::{Reply, Verb, flag, own_child, own_children, token};
use crate::rules::review::{Review, fault};
use crate::xml::{Edition, Element, ns};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Claims,
    Availability,
    Trademark,
}

/// The form of the check that was sent. A check with no launch extension asks for availability.
pub fn form(context: &Context) -> Option<Form> {
    context.verb().filter(|verb| *verb == Verb::Check)?;
    let Some(check) = context.launch_command(Verb::Check) else {
        return Some(Form::Availability);
    };
    Some(match token(check, "type") {
        Some("avail") => Form::Availability,
        Some("trademark") => Form::Trademark,
        _ => Form::Claims,
    })
}

/// Whether the rules of this file judge the response, in place of those for a plain check.
pub fn replaces_availability(context: &Context, reply: &Reply) -> bool {
    let answers_claims = reply
        .extension_named(context.launch_namespace(), "chkData")
        .is_some();
    form(context) != Some(Form::Availability) || answers_claims
}

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let data = reply.extension_named(context.launch_namespace(), "chkData");
    let form = match (form(context), data) {
        (Some(Form::Availability), _) | (None, None) => return,
        (Some(form), _) => form,
        (None, Some(data)) if own_child(data, "phase").is_none() => Form::Trademark,
        (None, Some(_)) => Form::Claims,
    };
    let place = reply.place_in(reply.extension);
    review.check(ids::LAUNCH_CHECK_DATA, place, data.is_some(), || {
        fault("the response has no <launch:chkData> in its <extension>")
    });
    let Some(data) = data else {
        return;
    };

    let availability = reply.data_named(ns::DOMAIN, "chkData");
    let place = availability.unwrap_or(data);
    review.check(
        ids::LAUNCH_CHECK_NO_AVAILABILITY,
        place,
        availability.is_none(),
        || {
            fault("the response tells of availability as well as trademarks")
                .expected("no <domain:chkData>")
        },
    );
    if let Some(command) = context.request.and_then(|request| request.object()) {
        answers_each_name(review, ids::LAUNCH_CHECK_NAMES, command, data);
    }
    phase(review, context, form, data);

    // In an RFC 8334 claims check a false `exists` may mean that no notice is needed for a mark.
    let false_means_no_mark = form == Form::Trademark || context.edition == Edition::Draft2014;
    for answer in own_children(data, "cd") {
        claim_keys(review, answer, false_means_no_mark);
    }
}

fn phase(review: &mut Review, context: &Context, form: Form, data: &Element) {
    let Some(command) = context.launch_command(Verb::Check) else {
        return;
    };
    let place = own_child(data, "phase").unwrap_or(data);
    let answered = Phase::of(data);
    let shown = || {
        answered
            .as_ref()
            .map_or("no phase".to_owned(), Phase::to_string)
    };
    match (form, Phase::of(command)) {
        (Form::Claims, Some(asked)) => {
            let says_claims = answered
                .as_ref()
                .is_some_and(|phase| phase.value == "claims");
            let holds = answered.as_ref() == Some(&asked)
                || (context.edition == Edition::Draft2014 && says_claims);
            review.check(ids::LAUNCH_CHECK_MIRRORS_PHASE, place, holds, || {
                fault("<launch:chkData> does not mirror the command's phase")
                    .expected(asked)
                    .actual(shown())
            });
        }
        (Form::Trademark, None) => {
            review.check(
                ids::LAUNCH_CHECK_TRADEMARK_PHASE,
                place,
                answered.is_none(),
                || fault("the response to a trademark check has a phase").actual(shown()),
            );
        }
        _ => {}
    }
}

fn claim_keys(review: &mut Review, answer: &Element, false_means_no_mark: bool) {
    let Some(name) = own_child(answer, "name") else {
        return;
    };
    let has_key = own_children(answer, "claimKey").any(|key| !key.token().is_empty());
    match flag(name, "exists") {
        Some(true) => review.check(ids::LAUNCH_CHECK_CLAIM_KEY, answer, has_key, || {
            fault("a name with a matching trademark has no claim key").actual(name.token())
        }),
        Some(false) if false_means_no_mark => {
            review.check(ids::LAUNCH_CHECK_STRAY_CLAIM_KEY, answer, !has_key, || {
                fault("a name with no matching trademark has a claim key").actual(name.token())
            });
        }
        _ => {}
    }
}
