//! The `<msgQ>` element (RFC 5730 §2.6).

use super::Context;
use crate::rules::ids;
use crate::rules::message::{Reply, Verb, own_child, token};
use crate::rules::review::{Review, fault};
use crate::xml::Element;

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let is_poll_request = match context.verb() {
        Some(verb) => verb == Verb::PollRequest,
        None => matches!(reply.code, Some(1300 | 1301)),
    };
    if is_poll_request && reply.code == Some(1301) {
        retrieved_message(review, reply);
    }
    let Some(queue) = reply.queue else {
        if is_poll_request && reply.code == Some(1300) {
            review.held(ids::MSGQ_EMPTY);
        }
        return;
    };
    absent_when_empty(review, context, reply, queue);
    if !is_poll_request && reply.code.is_some() {
        let detail = queue.elements().next();
        review.check(
            ids::MSGQ_DETAILS,
            detail.unwrap_or(queue),
            detail.is_none(),
            || {
                fault("<msgQ> has a message's details, though none was retrieved")
                    .actual(detail.map(Element::tag).unwrap_or_default())
            },
        );
    }
}

fn retrieved_message(review: &mut Review, reply: &Reply) {
    let missing = match reply.queue {
        Some(queue) => ["qDate", "msg"]
            .into_iter()
            .find(|name| own_child(queue, name).is_none()),
        None => Some("msgQ"),
    };
    let place = reply.queue.unwrap_or(reply.response);
    review.check(ids::MSGQ_MESSAGE, place, missing.is_none(), || {
        fault(format!(
            "the retrieved message has no <{}>",
            missing.unwrap_or_default()
        ))
    });
}

fn absent_when_empty(review: &mut Review, context: &Context, reply: &Reply, queue: &Element) {
    // §2.9.2.3 has an acknowledgement tell how many messages remain, and none may.
    let may_be_acknowledgement = match context.verb() {
        Some(verb) => verb == Verb::PollAck,
        None => reply.code == Some(1000) && reply.data.is_none(),
    };
    let count = token(queue, "count").and_then(|count| count.parse::<u64>().ok());
    let Some(count) = count.filter(|_| !may_be_acknowledgement) else {
        return;
    };
    let is_empty = count == 0 || reply.code == Some(1300);
    review.check(ids::MSGQ_EMPTY, queue, !is_empty, || match reply.code {
        Some(1301) => fault("the count leaves out the message that is being returned")
            .expected("1 or more")
            .actual(count),
        _ => fault("<msgQ> is present though the queue is empty").actual(format!("count {count}")),
    });
}
