//! From the frames of a case to its snapshot.

use super::fingerprint::Fingerprint;
use super::masks::Masks;
use super::name::split_zone;
use super::outline::{Outline, POLL_MESSAGE, quote, result_code};
use super::placeholders::{Kind, Placeholders};
use super::snapshot::{Answer, Snapshot};
use crate::input::printable;
use crate::xml::{Document, ns, value};

/// What is particular to one target.
#[derive(Default)]
pub struct Normaliser {
    /// Part of every name that a run makes up.
    pub name_prefix: String,
    pub zones: Vec<String>,
    /// The id of the second registrar.
    pub other_registrar: Option<String>,
    pub masks: Masks,
}

/// One scripted step, with its frames masked.
pub struct Exchange<'a> {
    pub title: &'a str,
    pub registrar: Option<&'a str>,
    /// What the case has asked of the operator so far.
    pub hook_calls: Vec<&'a str>,
    pub command: Option<&'a str>,
    pub response: Option<&'a str>,
}

impl Normaliser {
    /// The snapshot has an answer for each exchange, in order.
    pub fn snapshot<'a>(
        &self,
        case: &str,
        exchanges: impl IntoIterator<Item = Exchange<'a>>,
    ) -> Snapshot {
        let zone = split_zone(case).1.and_then(|zone| zone.split(':').next());
        let mut placeholders = Placeholders::new(&self.name_prefix, zone, &self.zones);
        let answers = exchanges
            .into_iter()
            .map(|exchange| self.answer(exchange, &mut placeholders));
        Snapshot {
            case: one_line(case),
            answers: answers.collect(),
        }
    }

    fn answer(&self, exchange: Exchange, placeholders: &mut Placeholders) -> Answer {
        // Numbering starts from the command, so that an answer about another object is drift.
        if let Some(command) = exchange.command {
            placeholders.remember_sent(command);
            if let Ok(document) = Document::parse_str(command) {
                placeholders.learn(document.root());
            }
        }
        let is_other =
            (exchange.registrar).is_some_and(|id| self.other_registrar.as_deref() == Some(id));
        let command = Fingerprint::of(
            exchange.command.unwrap_or_default(),
            is_other,
            &exchange.hook_calls,
            placeholders,
        );
        let outline = match exchange
            .response
            .map(|text| (text, Document::parse_str(text)))
        {
            None => "(no response)\n".to_owned(),
            Some((_, Ok(document))) if is_queue_of_others(&document, placeholders) => {
                "(no message for this case)\n".to_owned()
            }
            Some((_, Ok(document))) => {
                Outline::of(&document, placeholders, &self.masks.apply(&document))
            }
            // Without a tree there is no telling which parts are ids.
            Some((_, Err(error))) => {
                let cause = placeholders.replace(Kind::Prose, &value::collapse(&error.message));
                format!("(ill-formed) {}\n", quote(&cause))
            }
        };
        let title = placeholders.replace(Kind::Prose, &one_line(exchange.title));
        Answer {
            title,
            command: Some(command),
            outline,
        }
    }
}

/// Whether a poll finds the queue empty or headed by another case's message is a matter of timing.
fn is_queue_of_others(response: &Document, placeholders: &Placeholders) -> bool {
    let mut names = response
        .root()
        .descendants()
        .filter(|element| Kind::of(element) == Kind::Name || element.is(ns::CONTACT, "id"));
    matches!(result_code(response), Some("1300" | POLL_MESSAGE))
        && !names.any(|name| placeholders.knows(&name.token()))
}

fn one_line(text: &str) -> String {
    printable(&value::collapse(text)).into_owned()
}
