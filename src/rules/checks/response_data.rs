//! A success carries the data that answers its command (RFC 5731 to 5733, §3).

use std::collections::BTreeMap;

use super::{Context, launch_check};
use crate::rules::ids;
use crate::rules::message::{
    Reply, Request, Verb, folded, identifier, own_child, own_children, token,
};
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let Some(request) = context.request else {
        return;
    };
    let wanted = match (request.verb, request.object()) {
        (Verb::Login | Verb::Logout, _) | (Verb::Update | Verb::Delete, Some(_)) => {
            return no_data(review, request, reply);
        }
        (Verb::Check, _) if launch_check::replaces_availability(context, reply) => return,
        (Verb::Check, _) => "chkData",
        (Verb::Info, _) => "infData",
        (Verb::Create, _) => "creData",
        (Verb::Renew, _) => "renData",
        (Verb::Transfer, _) => "trnData",
        _ => return,
    };
    let Some(object) = request.object() else {
        return;
    };
    let data = reply.data_named(object.namespace(), wanted);
    // An extension that we do not know may define another answer, as the claims check does.
    let is_foreign = |extension: &Element| match extension.namespace() {
        ns::LAUNCH | ns::LAUNCH_2011 => extension.namespace() != context.launch_namespace(),
        other => ns::prefix(other).is_none(),
    };
    if data.is_none() && request.extensions().any(is_foreign) {
        return;
    }
    review.check(
        ids::DATA_PRESENT,
        reply.place_in(reply.data),
        data.is_some(),
        || {
            let wanted = ns::display_name(object.namespace(), wanted);
            let found = reply.data.and_then(|data| data.elements().next());
            fault(format!("the response has no <{wanted}>"))
                .expected(format!("<{wanted}> in <resData>"))
                .actual(found.map_or("no data".to_owned(), Element::tag))
        },
    );

    let own = reply
        .objects()
        .filter(|each| each.namespace() == object.namespace());
    for second in own.skip(1) {
        review.check(ids::DATA_PRESENT, second, false, || {
            fault("the response has data for more than one object").actual(second.tag())
        });
    }

    match data {
        Some(data) if request.verb == Verb::Check => {
            answers_each_name(review, ids::DATA_CHECK_NAMES, object, data);
        }
        Some(data) => {
            same_object(review, object, data);
            hosts_filter(review, object, data);
        }
        None => {}
    }
}

fn no_data(review: &mut Review, request: Request, reply: &Reply) {
    review.check(
        ids::DATA_ABSENT,
        reply.data.unwrap_or(reply.response),
        reply.data.is_none(),
        || {
            fault(format!(
                "the response to {} has <resData>",
                request.action.tag()
            ))
        },
    );
}

/// A server may tidy a name that is not in its proper form, so we cannot say how it comes back.
pub fn is_improper(name: &str) -> bool {
    !name.is_ascii() || name.ends_with('.') || name.contains(' ')
}

fn same_object(review: &mut Review, object: &Element, data: &Element) {
    let (Some(asked), Some(answered)) = (identifier(object), identifier(data)) else {
        return;
    };
    let name = folded(asked);
    if is_improper(&name) {
        return;
    }
    review.check(ids::DATA_OBJECT, answered, name == folded(answered), || {
        fault(format!(
            "{} is about another object than the command",
            data.tag()
        ))
        .expected(asked.token())
        .actual(answered.token())
    });
}

/// The order of the answers is free, and a name asked twice may be answered once.
pub fn answers_each_name(
    review: &mut Review,
    rule: &'static str,
    command: &Element,
    data: &Element,
) {
    let asked = command.elements();
    let answered = own_children(data, "cd").filter_map(identifier);
    let mut tally: BTreeMap<String, (usize, usize)> = BTreeMap::new();
    for name in asked.clone().map(folded) {
        if is_improper(&name) {
            return;
        }
        tally.entry(name).or_default().0 += 1;
    }
    for name in answered.clone().map(folded) {
        tally.entry(name).or_default().1 += 1;
    }
    let problem = tally.values().find_map(|counts| match *counts {
        (0, _) | (_, 0) => Some("does not answer for the names that were asked"),
        (asked, answered) if answered > asked => Some("answers twice for one name"),
        _ => None,
    });
    if problem.is_some() && !review.is_sound(data) {
        return;
    }
    review.check(rule, data, problem.is_none(), || {
        fault(format!("{} {}", data.tag(), problem.unwrap_or_default()))
            .expected(listed(asked))
            .actual(listed(answered))
    });
}

fn listed<'a>(names: impl Iterator<Item = &'a Element>) -> String {
    names.map(Element::token).collect::<Vec<_>>().join(", ")
}

fn hosts_filter(review: &mut Review, object: &Element, data: &Element) {
    let filter = identifier(object).and_then(|name| token(name, "hosts"));
    let excluded: &[&str] = match filter {
        Some("none") => &["ns", "host"],
        Some("sub") => &["ns"],
        Some("del") => &["host"],
        _ => return,
    };
    let shown = excluded.iter().find_map(|name| own_child(data, name));
    review.check(
        ids::DATA_HOSTS_FILTER,
        shown.unwrap_or(data),
        shown.is_none(),
        || {
            fault("the response has hosts that the command's `hosts` attribute excludes")
                .expected(format!(
                    "what hosts=\"{}\" selects",
                    filter.unwrap_or_default()
                ))
                .actual(shown.map(Element::tag).unwrap_or_default())
        },
    );
}
