//! The rules beyond the schemas, one file for each topic.

mod dates;
mod envelope;
mod fee_check;
mod fee_data;
mod history;
mod launch_check;
mod launch_data;
mod marks;
mod objects;
mod queue;
mod response_data;
mod tokens;

use std::sync::{Mutex, MutexGuard};

use super::memory::Memory;
use super::message::{Reply, Request, Verb};
use super::review::Review;
use super::{Clock, Exchange};
use crate::lock::locked;
use crate::xml::{Edition, Element, ns};

/// What the server's frame is an answer to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prompt {
    ConnectionOrHello,
    Command,
    /// Nothing was saved, or what was sent is not valid EPP.
    Unknown,
}

impl Prompt {
    pub fn of(exchange: &Exchange) -> Self {
        let is_bare =
            |hello: &Element| hello.elements().next().is_none() && hello.token().is_empty();
        match exchange.command {
            None if exchange.clock.is_some() => Self::ConnectionOrHello,
            Some(sent) if sent.body("hello").is_some_and(is_bare) => Self::ConnectionOrHello,
            Some(sent) if sent.body("command").is_some() => Self::Command,
            _ => Self::Unknown,
        }
    }
}

/// Everything that is known about the frame under review.
pub struct Context<'a> {
    pub edition: Edition,
    pub prompt: Prompt,
    pub request: Option<Request<'a>>,
    pub greeting: Option<&'a Element>,
    pub reply: Option<Reply<'a>>,
    pub clock: Option<Clock>,
    /// Who is logged in.
    pub client: Option<&'a str>,
    pub memory: &'a Mutex<Memory>,
}

impl<'a> Context<'a> {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        locked(self.memory)
    }

    fn verb(&self) -> Option<Verb> {
        self.request.map(|request| request.verb)
    }

    fn launch_namespace(&self) -> &'static str {
        self.edition.launch_namespace()
    }

    /// The command's launch extension, if the command is of this kind and has one.
    fn launch_command(&self, verb: Verb) -> Option<&'a Element> {
        let request = self.request.filter(|request| request.verb == verb)?;
        request.launch(self.launch_namespace())
    }
}

/// The rules that change nothing in the judge's memory.
pub fn apply(review: &mut Review, context: &Context) {
    envelope::check(review, context);
    let elements = protocol_elements(review.document.root());
    dates::check(review, context, &elements);
    marks::check(review, context, &elements);

    let Some(reply) = &context.reply else {
        return;
    };
    queue::check(review, context, reply);
    objects::check(review, context, reply);
    if reply.succeeded() {
        response_data::check(review, context, reply);
        launch_check::check(review, context, reply);
        launch_data::check(review, context, reply);
        fee_check::check(review, context, reply);
        fee_data::check(review, context, reply);
        tokens::check(review, context, reply);
    }
}

/// The rules that compare with earlier exchanges. They remember this one, so they run once.
pub fn against_history(review: &mut Review, context: &Context) {
    history::check(review, context);
}

/// Every element but those that a response only quotes, and those of unknown mappings.
fn protocol_elements(root: &Element) -> Vec<&Element> {
    let mut found = Vec::with_capacity(32);
    collect(root, &mut found);
    found
}

fn collect<'a>(parent: &'a Element, found: &mut Vec<&'a Element>) {
    for child in parent.elements() {
        let is_quoted = child.is(ns::EPP, "value") || child.is(ns::EPP, "msg");
        if !is_quoted && ns::prefix(child.namespace()).is_some() {
            found.push(child);
            collect(child, found);
        }
    }
}
