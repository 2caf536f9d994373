//! The prices that fee checks have given (RFC 8748).

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock::locked;
use crate::target::Role;
use crate::xml::{Element, ns, value};

/// Prices fall by the day in early access, so none is kept for long.
const LIFETIME: Duration = Duration::from_secs(60);

/// What the price of a made-up name depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    pub role: Role,
    /// The TLD, the phase and the sub-phase.
    pub zone: (String, String, Option<String>),
    pub command: String,
    /// The number and its unit, unless the server's default is meant.
    pub period: Option<(u8, char)>,
}

/// Each with the element that agrees to it.
#[derive(Default)]
pub struct Quotes(Mutex<HashMap<Question, (Instant, String)>>);

impl Quotes {
    pub fn get(&self, question: &Question) -> Option<String> {
        let quotes = locked(&self.0);
        let (asked, agreement) = quotes.get(question)?;
        (asked.elapsed() < LIFETIME).then(|| agreement.clone())
    }

    pub fn keep(&self, question: Question, agreement: String) {
        locked(&self.0).insert(question, (Instant::now(), agreement));
    }
}

/// The element with which a command agrees to the one price in a `<fee:chkData>`.
pub fn agreement(data: &Element, command: &str) -> Option<String> {
    let answer = data.child(ns::FEE, "cd")?;
    if answer.attribute("avail").and_then(value::boolean) == Some(false) {
        return None;
    }
    let price = answer.child(ns::FEE, "command")?;
    // Some servers tell the parts of a price apart by their descriptions.
    let repeat = |part: &Element| {
        let mut repeated = Element::new(ns::FEE, part.name()).with_text(part.token());
        if let Some(description) = part.attribute("description") {
            repeated.set_attribute("description", description);
        }
        repeated
    };
    let is_free = price.child(ns::FEE, "fee").is_none();
    let agreement = Element::new(ns::FEE, command)
        .with_child(repeat(data.child(ns::FEE, "currency")?))
        .with_children(is_free.then(|| Element::new(ns::FEE, "fee").with_text(0)))
        .with_children(price.children(ns::FEE, "fee").map(repeat))
        .with_children(price.children(ns::FEE, "credit").map(repeat));
    Some(agreement.to_xml())
}
