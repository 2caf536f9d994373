//! Responses to a fee check (RFC 8748 §3.8, §3.9 and §5.1.1).

use std::collections::BTreeSet;

use super::Context;
use super::response_data::is_improper;
use crate::rules::ids;
use crate::rules::message::{Reply, Verb, flag, folded, own_child, own_children, token};
use crate::rules::result_code::with_meaning;
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

const LAUNCH_PHASES: [&str; 5] = ["sunrise", "landrush", "claims", "open", "custom"];

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let data = reply.extension_named(ns::FEE, "chkData");
    let answers = data.into_iter().flat_map(|data| own_children(data, "cd"));
    let answers = Vec::from_iter(answers.filter(|answer| review.is_sound(answer)));
    for answer in &answers {
        reasons(review, answer);
        if is_priced(answer) {
            own_children(answer, "command").for_each(|command| period(review, command));
        }
    }

    let request = context.request.filter(|sent| sent.verb == Verb::Check);
    let asked = request.and_then(|sent| sent.extensions().find(|each| each.is(ns::FEE, "check")));
    let Some(asked) = asked else {
        return;
    };
    let place = reply.place_in(reply.extension);
    review.check(ids::FEE_CHECK_DATA, place, data.is_some(), || {
        fault("the response has no <fee:chkData> in its <extension>")
    });
    let Some(data) = data else {
        return;
    };
    if let Some(object) = request.and_then(|sent| sent.object()) {
        objects(review, object, data);
    }
    for wanted in own_children(asked, "command") {
        if answerable(review, wanted, reply) {
            for answer in answers.iter().filter(|answer| is_priced(answer)) {
                matching_command(review, wanted, answer);
            }
        }
    }
}

fn is_priced(answer: &Element) -> bool {
    flag(answer, "avail") != Some(false)
}

fn reasons(review: &mut Review, answer: &Element) {
    let of_command = own_children(answer, "command").find_map(|each| own_child(each, "reason"));
    if is_priced(answer) {
        let place = of_command.unwrap_or(answer);
        return review.check(ids::FEE_CHECK_REASON, place, of_command.is_none(), || {
            fault("a <fee:command> has a reason for failing, but its <fee:cd> is available")
        });
    }
    let has_reason = of_command.or(own_child(answer, "reason")).is_some();
    review.check(ids::FEE_CHECK_REASON, answer, has_reason, || {
        fault("an unavailable <fee:cd> gives no reason")
    });
}

fn period(review: &mut Review, command: &Element) {
    let is_restore = token(command, "name") == Some("restore");
    let holds = own_child(command, "period").is_some() != is_restore;
    review.check(ids::FEE_CHECK_PERIOD, command, holds, || {
        fault(if is_restore {
            "the price of a restore has a period"
        } else {
            "a price has no period"
        })
    });
}

fn objects(review: &mut Review, object: &Element, data: &Element) {
    let asked: BTreeSet<_> = object.elements().map(folded).collect();
    if asked.iter().any(|name| is_improper(name)) || !review.is_sound(data) {
        return;
    }
    let answered = own_children(data, "cd").filter_map(|answer| own_child(answer, "objID"));
    let answered: BTreeSet<_> = answered.map(folded).collect();
    review.check(ids::FEE_CHECK_OBJECTS, data, asked == answered, || {
        fault("<fee:chkData> does not answer for the names that were asked")
            .expected(Vec::from_iter(asked).join(", "))
            .actual(Vec::from_iter(answered).join(", "))
    });
}

/// Whether any server may answer this `<fee:command>`. If none may, the success is a finding.
fn answerable(review: &mut Review, wanted: &Element, reply: &Reply) -> bool {
    let (rule, what, code) = match (token(wanted, "phase"), token(wanted, "subphase")) {
        (None, Some(_)) => (
            ids::FEE_PHASE_SUB_PHASE_ALONE,
            "a sub-phase without a phase",
            2003,
        ),
        (Some(phase), _) if !LAUNCH_PHASES.contains(&phase) => (
            ids::FEE_PHASE_UNSUPPORTED,
            "a phase that RFC 8334 does not define",
            2004,
        ),
        _ => return true,
    };
    review.check(rule, reply.result.unwrap_or(reply.response), false, || {
        fault(format!("the server accepted a fee check with {what}"))
            .expected(with_meaning(code))
            .actual(with_meaning(reply.code.unwrap_or_default()))
    });
    false
}

fn matching_command(review: &mut Review, wanted: &Element, answer: &Element) {
    // What the command left out is the server's to fill in.
    let agrees = |given: &Element, attribute| {
        token(wanted, attribute).is_none_or(|value| token(given, attribute) == Some(value))
    };
    let is_custom = token(wanted, "name") == Some("custom");
    let mut candidates: Vec<_> = own_children(answer, "command")
        .filter(|given| agrees(given, "name") && (!is_custom || agrees(given, "customName")))
        .collect();
    let first = candidates.first().copied();
    review.check(ids::FEE_CHECK_COMMANDS, answer, first.is_some(), || {
        fault("an available <fee:cd> has no price for a command that was asked")
            .expected(token(wanted, "name").unwrap_or_default())
    });
    let Some(first) = first else {
        return;
    };

    if token(wanted, "phase").is_some() {
        candidates.retain(|given| agrees(given, "phase") && agrees(given, "subphase"));
        let holds = !candidates.is_empty();
        review.check(ids::FEE_PHASE_MIRRORED, first, holds, || {
            fault("the price does not name the phase and sub-phase that were asked")
                .expected(phase_of(wanted))
                .actual(phase_of(first))
        });
    }
    let unit = |command| token(own_child(command, "period")?, "unit");
    let units = Vec::from_iter(candidates.into_iter().filter_map(unit));
    if let (Some(asked), Some(given)) = (unit(wanted), units.first()) {
        review.check(ids::FEE_CHECK_PERIOD, first, units.contains(&asked), || {
            fault("the period of a price has another unit than was asked")
                .expected(asked)
                .actual(given)
        });
    }
}

fn phase_of(command: &Element) -> String {
    match (token(command, "phase"), token(command, "subphase")) {
        (Some(phase), Some(sub_phase)) => format!("{phase} ({sub_phase})"),
        (phase, _) => phase.unwrap_or("no phase").to_owned(),
    }
}
