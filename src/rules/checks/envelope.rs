//! The frame itself, the greeting, results and transaction identifiers (RFC 5730 §2 and §3).

use super::{Context, Prompt};
use crate::rules::ids;
use crate::rules::message::{
    Reply, Request, Verb, is_closing, is_success, own_child, own_children, result_code,
};
use crate::rules::result_code::with_meaning;
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

pub fn check(review: &mut Review, context: &Context) {
    // A saved frame may have lost its declaration on the way to the file.
    if context.clock.is_some() {
        let document = review.document;
        let is_declared = document.text().starts_with("<?xml");
        review.check(ids::FRAME_DECLARATION, document.root(), is_declared, || {
            fault("the frame has no XML declaration")
        });
    }
    kind(review, context);
    if let Some(greeting) = context.greeting {
        collection_policy(review, greeting);
    }
    let Some(reply) = &context.reply else {
        return;
    };
    single_success(review, reply);
    if let Some(request) = context.request {
        code_fits_command(review, request, reply);
        client_transaction(review, request, reply);
    }
}

fn kind(review: &mut Review, context: &Context) {
    let wanted = match context.prompt {
        Prompt::ConnectionOrHello => "greeting",
        Prompt::Command => "response",
        Prompt::Unknown => return,
    };
    let Some(body) = review.document.root().elements().next() else {
        return;
    };
    // A server at its limit of connections may say so in place of a greeting.
    let turns_away = context
        .reply
        .and_then(|reply| reply.code)
        .is_some_and(is_closing);
    review.check(
        ids::RESPONSE_KIND,
        body,
        turns_away || body.name() == wanted,
        || {
            fault(format!("the answer is not a {wanted}"))
                .expected(format!("<{wanted}>"))
                .actual(body.tag())
        },
    );
}

fn collection_policy(review: &mut Review, greeting: &Element) {
    let policy = own_child(greeting, "dcp").into_iter();
    let statements = policy.flat_map(|dcp| own_children(dcp, "statement"));
    for part in statements.flat_map(Element::elements) {
        if matches!(part.name(), "purpose" | "recipient") {
            let is_stated = part.elements().next().is_some();
            review.check(ids::GREETING_POLICY, part, is_stated, || {
                fault(format!("{} is empty", part.tag()))
            });
        }
    }
}

fn single_success(review: &mut Review, reply: &Reply) {
    let results = own_children(reply.response, "result");
    let codes = results.clone().filter_map(result_code);
    let Some(last) = results.last().filter(|_| codes.clone().any(is_success)) else {
        return;
    };
    review.check(
        ids::RESULT_SINGLE_SUCCESS,
        last,
        codes.clone().count() == 1,
        || {
            let listed: Vec<String> = codes.map(|code| code.to_string()).collect();
            fault("a success comes with another result")
                .expected("one result")
                .actual(listed.join(", "))
        },
    );
}

fn code_fits_command(review: &mut Review, request: Request, reply: &Reply) {
    let (Some(result), Some(code @ ..2000)) = (reply.result, reply.code) else {
        return;
    };
    let (rule, holds, expected): (_, _, &[u16]) = match (request.verb, code) {
        (Verb::Logout, _) => (ids::RESULT_LOGOUT, code == 1500, &[1500]),
        (Verb::PollRequest, _) => (ids::RESULT_POLL, matches!(code, 1300 | 1301), &[1300, 1301]),
        // Nothing forbids saying that the acknowledged message was the last.
        (Verb::PollAck, 1300) => return,
        (_, 1300 | 1301) => (ids::RESULT_POLL, false, &[1000]),
        (_, 1500) => (ids::RESULT_LOGOUT, false, &[1000]),
        (Verb::Login | Verb::Check | Verb::Info | Verb::PollAck, _) => {
            (ids::RESULT_PENDING, code != 1001, &[1000])
        }
        _ => return,
    };
    review.check(rule, result, holds, || {
        fault(format!(
            "the server used the wrong code for a successful {}",
            request.action.tag()
        ))
        .expected(Vec::from_iter(expected.iter().copied().map(with_meaning)).join(" or "))
        .actual(with_meaning(code))
    });
}

fn client_transaction(review: &mut Review, request: Request, reply: &Reply) {
    let Some(transaction) = reply.transaction else {
        return;
    };
    let echo = transaction.child(ns::EPP, "clTRID");
    // A server cannot echo what it says that it could not read, or what it did not wait for.
    let is_excused = |code| matches!(code, 2000 | 2001) || is_closing(code);
    if echo.is_none() && reply.code.is_some_and(is_excused) {
        return;
    }
    let sent = request.client_transaction().map(Element::token);
    let echoed = echo.map(Element::token);
    review.check(
        ids::RESPONSE_CLTRID,
        echo.unwrap_or(transaction),
        sent == echoed,
        || {
            let message = match (&sent, &echoed) {
                (None, _) => "the response has a clTRID that the command did not",
                (_, None) => "the response leaves out the command's clTRID",
                _ => "the response has another clTRID than the command",
            };
            let shown = |id: &Option<String>| id.clone().unwrap_or_else(|| "none".to_owned());
            fault(message).expected(shown(&sent)).actual(shown(&echoed))
        },
    );
}
