//! Where an allocation token appears in a response (RFC 8495 §3.1.2).

use super::Context;
use crate::rules::ids;
use crate::rules::message::{Reply, Verb};
use crate::rules::review::{Review, fault};
use crate::xml::ns;

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let Some(request) = context.request else {
        return;
    };
    let token = reply.extension_named(ns::TOKEN, "allocationToken");
    let place = token.unwrap_or(reply.place_in(reply.extension));
    let mut extensions = request.extensions();
    if request.verb == Verb::Info && extensions.any(|each| each.is(ns::TOKEN, "info")) {
        return review.check(ids::TOKEN_INFO_DATA, place, token.is_some(), || {
            fault("an info that asks for the token succeeds without one")
                .expected("a token, 2201 or 2303")
        });
    }
    // A poll message may hold what an info would.
    if token.is_some() && request.verb != Verb::PollRequest {
        review.check(ids::TOKEN_RESPONSE_UNASKED, place, false, || {
            let command = request.action.tag();
            fault(format!("the response to {command} shows a token unasked"))
        });
    }
}
