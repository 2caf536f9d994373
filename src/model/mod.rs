//! What each object of a case must look like after the commands that the server accepted.
//!
//! The model knows only what the exchanges have shown. What it cannot know it forgets, and it
//! learns an unknown field from the sponsor's next info, so that a later change is seen.

mod compare;
mod dates;
mod exchange;
mod existence;
mod field;
mod findings;
mod history;
mod object;
mod objects;
mod periods;
mod queries;
mod refusals;
mod statuses;
#[cfg(test)]
mod tests;
mod transfers;
mod transforms;
mod values;
mod view;

use crate::rules::message::Verb;
use crate::rules::{Frame, Judgement};
use crate::target::Target;
pub use exchange::Observed;
use exchange::{Exchange, Subject};
use findings::Findings;
use object::Key;
pub use object::{ObjectKind, Unread};
use objects::Objects;

/// The objects of one case, or of one session of a load.
#[derive(Default)]
pub struct Model {
    objects: Objects,
}

impl Model {
    /// Holds a response to the model, and then applies what its command did.
    pub fn observe(&mut self, observed: &Observed) -> Judgement {
        let objects = &mut self.objects;
        let Some(exchange) = Exchange::read(observed) else {
            if observed.may_write && !observed.is_plainly_refused() {
                self.forget_subject(observed.command, observed.target);
            }
            return Judgement::default();
        };
        let mut findings = Findings::new(exchange.document);
        let subject = Subject::of(exchange.request, observed.target);
        if let Some(subject) = &subject {
            refusals::hold_cause(objects, &exchange, subject, &mut findings);
        }
        match (exchange.request.verb, subject) {
            (Verb::PollRequest, _) => queries::poll(objects, observed.target, &mut findings),
            _ if !observed.is_valid && !observed.may_write => {}
            (Verb::Check, _) => queries::check(objects, &exchange, &mut findings),
            (Verb::Info, Some(subject)) => {
                queries::info(objects, &exchange, &subject, &mut findings);
            }
            (Verb::Transfer, Some(subject)) if !observed.may_write => {
                transfers::query(objects, &exchange, &subject, &mut findings);
            }
            _ if !observed.may_write => {}
            (_, Some(subject)) => transforms::apply(objects, &exchange, &subject, &mut findings),
            (_, None) if exchange.reply.succeeded() => objects.clear(),
            (_, None) => {}
        }
        findings.finish()
    }

    /// Holds a poll message to the model, whoever took it off the queue.
    pub fn read_message(&self, message: &Frame, target: &Target) -> Judgement {
        let Some(mut findings) = message.document().map(Findings::new) else {
            return Judgement::default();
        };
        queries::poll(&self.objects, target, &mut findings);
        findings.finish()
    }

    /// For a command whose effect cannot be known. One that names no object may have changed any.
    pub fn forget_subject(&mut self, command: &Frame, target: &Target) {
        match Subject::in_frame(command, target) {
            Some(subject) => self.objects.forget_around(&subject.key),
            None => self.objects.clear(),
        }
    }

    /// The operator is asked to change a name's launch status. Without `is_done`, the change may
    /// come at any time, or never.
    pub fn note_status(&mut self, name: &str, application: &str, status: &str, is_done: bool) {
        let key = Key {
            kind: ObjectKind::Domain,
            name: name.to_ascii_lowercase(),
            application: (!application.is_empty()).then(|| application.to_owned()),
        };
        self.objects.decide(&key, is_done.then_some(status));
    }

    /// A change of phase may decide everything that waits.
    pub fn note_phase_change(&mut self) {
        self.objects.decide_all();
    }

    /// The objects that no info has shown since the last transform. With a command, only those
    /// that have the name which it is about.
    pub fn take_unread(&mut self, before: Option<&Frame>, target: &Target) -> Vec<Unread> {
        match before.map(|command| Subject::in_frame(command, target)) {
            None => self.objects.take_unread(|_| true),
            Some(None) => Vec::new(),
            Some(Some(subject)) => self.objects.take_unread(|key| key.name == subject.key.name),
        }
    }
}
