//! Tells the poll messages about this run's objects from other people's.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use super::names::RUN_ID_DIGITS;
use super::reply::Reply;
use super::stop::Stop;
use crate::lock::locked;
use crate::target::Role;
use crate::xml::{Document, Element, ns};

const FOREIGN: &str = "the poll queue holds a message that is not about this run: \
    empty it, or set `poll.acknowledge_foreign = true`";
const UNNAMED: &str = "the poll queue holds a message that names no object, so the run cannot tell \
                       whether it is its own: empty the queue, or set `poll.acknowledge_foreign = true`";
const UNSEEN: &str = "it acknowledges a poll message that this run has not seen, which could be \
    someone's: poll for it first, or set `poll.acknowledge_foreign = true`";

/// Whose a message is, going by what it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Run,
    Others,
    /// It names nothing. The run may have caused it, but that gives no right to remove it.
    Unknown,
}

pub struct OwnMessages(Mutex<Known>);

#[derive(Default)]
struct Known {
    /// How the made-up names start: this run's, and those of runs that it cleans up after.
    stems: Vec<String>,
    /// The names of the run's other objects, which come from the clearinghouse's lists.
    listed_names: HashSet<String>,
    has_objects: bool,
    /// The messages that were shown to each registrar.
    seen: HashMap<(Role, String), Owner>,
    /// The registrars whose latest poll showed no message.
    empty_queues: HashSet<Role>,
}

impl OwnMessages {
    pub fn new(stem: &str) -> Self {
        Self(Mutex::new(Known {
            stems: vec![stem.to_owned()],
            ..Known::default()
        }))
    }

    /// Counts messages about this object as ours.
    pub fn add_object(&self, name: &str) {
        let mut known = locked(&self.0);
        known.has_objects = true;
        if !known.has_stem(name) {
            known.listed_names.insert(name.to_ascii_lowercase());
        }
    }

    /// Counts the messages of earlier runs as ours.
    pub fn add_stems(&self, stems: Vec<String>) {
        let mut known = locked(&self.0);
        known.has_objects = true;
        // Anything shorter than a run makes could match other people's messages.
        let whole = stems.into_iter().filter(|stem| stem.len() > RUN_ID_DIGITS);
        known.stems.extend(whole);
    }

    /// Whether the queues can hold a message of ours.
    pub fn are_possible(&self) -> bool {
        locked(&self.0).has_objects
    }

    pub(super) fn owner(&self, role: Role, id: &str) -> Option<Owner> {
        locked(&self.0).seen.get(&(role, id.to_owned())).copied()
    }

    /// Takes note of the answer to a poll command.
    pub(super) fn observe(&self, role: Role, reply: &Reply) {
        let mut known = locked(&self.0);
        if let Some((id, message)) = reply.delivered_message().zip(reply.document()) {
            let owner = if known.is_about_our_object(message) {
                Owner::Run
            } else if may_name_an_object(message) {
                Owner::Others
            } else {
                Owner::Unknown
            };
            known.seen.insert((role, id), owner);
            known.empty_queues.remove(&role);
        } else if reply.code() == Some(1300) {
            known.empty_queues.insert(role);
        }
    }

    /// Allows an acknowledgement that can remove a message of ours, or none.
    pub(super) fn permit(&self, role: Role, id: Option<&str>) -> Result<(), Stop> {
        let known = locked(&self.0);
        let id = id.unwrap_or_default();
        let seen_by = |role| known.seen.get(&(role, id.to_owned())).copied();
        // A careless server could read the leading digits of a made-up id as a number.
        let is_made_up = known.has_stem(id) && id.starts_with(char::is_alphabetic);
        let is_ours_elsewhere = seen_by(role.opposite()) == Some(Owner::Run);
        match seen_by(role) {
            Some(Owner::Run) => Ok(()),
            Some(Owner::Others) => Err(Stop::NotTested(FOREIGN.into())),
            Some(Owner::Unknown) => Err(Stop::NotTested(UNNAMED.into())),
            None if is_made_up || is_ours_elsewhere && known.empty_queues.contains(&role) => Ok(()),
            None => Err(Stop::NotTested(UNSEEN.into())),
        }
    }
}

/// Whether a message has data, or a word with a dot inside it in its text.
fn may_name_an_object(response: &Document) -> bool {
    let mut parts = response.root().elements().flat_map(Element::elements);
    parts.any(|part| match part.name() {
        "resData" | "extension" => true,
        "msgQ" => part.children(ns::EPP, "msg").any(|message| {
            let is_name = |word: &str| word.trim_matches('.').contains('.');
            message.elements().next().is_some() || message.text().split_whitespace().any(is_name)
        }),
        _ => false,
    })
}

impl Known {
    fn has_stem(&self, text: &str) -> bool {
        self.stems.iter().any(|stem| text.contains(stem))
    }

    fn is_about_our_object(&self, response: &Document) -> bool {
        let parts = response.root().elements().flat_map(Element::elements);
        // The result and the transaction ids may quote our own poll command.
        let parts = parts.filter(|part| !matches!(part.name(), "result" | "trID"));
        parts.flat_map(Element::descendants).any(|element| {
            let text = element.text().to_ascii_lowercase();
            let is_listed = |word: &str| self.listed_names.contains(word.trim_end_matches('.'));
            let is_boundary = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '-' | '.');
            self.has_stem(&text) || text.split(is_boundary).any(is_listed)
        })
    }
}
