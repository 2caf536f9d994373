//! Dates are in UTC and tell the true time (RFC 5730 §2.4 and §5).

use jiff::{SignedDuration, Timestamp};

use super::Context;
use crate::rules::message::{Reply, own_child};
use crate::rules::review::{Fault, Review, fault};
use crate::rules::{Clock, ids};
use crate::xml::{Element, value};

/// Dates of things that have already happened when a server tells of them.
const PAST_EVENTS: [&str; 6] = ["crDate", "upDate", "trDate", "reDate", "paDate", "qDate"];

pub fn check(review: &mut Review, context: &Context, elements: &[&Element]) {
    for element in elements.iter().filter(|element| is_date_time(element)) {
        let text = element.token();
        review.check(ids::DATE_UTC, element, text.ends_with('Z'), || {
            fault(format!("{} is not written in UTC", element.tag()))
                .expected("a date and time that ends in Z")
                .actual(&text)
        });
    }
    let Some(clock) = context.clock else {
        return;
    };
    let server_date = context
        .greeting
        .and_then(|greeting| own_child(greeting, "svDate"));
    if let Some((element, date)) = server_date.and_then(with_instant) {
        review.check(ids::GREETING_DATE, element, is_now(date, clock), || {
            against_clock("<svDate> is not the current time", date, clock)
        });
    }
    if let Some(reply) = &context.reply {
        events(review, context, reply, clock);
    }
}

fn is_date_time(element: &Element) -> bool {
    let name = element.name();
    let is_dated = match name {
        "absolute" | "notBefore" | "notAfter" | "delTime" | "resTime" => true,
        // These may be plain dates.
        "curExpDate" | "claimRegDate" | "claimExDate" => false,
        _ => name.ends_with("Date"),
    };
    is_dated && value::date_time(&element.text()).is_some()
}

fn events(review: &mut Review, context: &Context, reply: &Reply, clock: Clock) {
    for parent in reply.objects().chain(reply.queue) {
        let is_new = parent.name() == "creData";
        let dates = parent
            .elements()
            .filter(|child| PAST_EVENTS.contains(&child.name()));
        for (element, date) in dates.filter_map(with_instant) {
            // A clock that is wrong is the greeting's finding, and not every date's.
            let offset = context.memory().clock_offset;
            let mut readings = [date, date.checked_sub(offset).unwrap_or(date)].into_iter();
            let (holds, problem) = if is_new {
                (
                    readings.any(|date| is_now(date, clock)),
                    "of a new object is not the current time",
                )
            } else {
                (
                    readings.any(|date| !is_future(date, clock)),
                    "is in the future",
                )
            };
            review.check(ids::DATE_CLOCK, element, holds, || {
                against_clock(format!("{} {problem}", element.tag()), date, clock)
            });
        }
    }
}

/// A date that is not in UTC has its own finding, and may not name an instant at all.
pub fn with_instant(element: &Element) -> Option<(&Element, Timestamp)> {
    let text = element.token();
    let instant = value::date_time(&text).filter(|_| text.ends_with('Z'))?;
    Some((element, instant))
}

fn is_future(date: Timestamp, clock: Clock) -> bool {
    date.duration_since(clock.received) > clock.skew
}

fn is_now(date: Timestamp, clock: Clock) -> bool {
    // A server may leave out the fraction of a second.
    let allowance = clock.skew.saturating_add(SignedDuration::from_secs(1));
    !is_future(date, clock) && clock.sent.duration_since(date) <= allowance
}

fn against_clock(message: impl Into<String>, date: Timestamp, clock: Clock) -> Fault {
    fault(message)
        .expected(format!(
            "{:.0}, give or take {:#}",
            clock.received, clock.skew
        ))
        .actual(date)
}
