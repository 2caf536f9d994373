//! The poll queues, shared between cases.
//!
//! Whoever needs a message takes our messages off the queue until it turns up, and leaves the
//! others here for the cases that they are about.

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::lock::locked;
use crate::outcome::StepRecord;
use crate::rules::Judgement;
use crate::scenario::ConnectionChoice;
use crate::session::client::Actor;
use crate::session::names::RUN_ID_DIGITS;
use crate::session::reply::{Answer, Reply};
use crate::session::request::Request;
use crate::session::stop::{Setback, Stop};
use crate::target::Role;
use crate::xml::{Document, Element, ns};

/// Between two looks at a server that has not yet done what we wait for.
pub const PAUSE: Duration = Duration::from_millis(250);

/// An end to reading a queue whose server keeps hanging up.
const MAX_INTERRUPTIONS: u32 = 100;

const BLOCKED: &str = "the poll queue holds a message that is not about this run: \
    empty it, or set `poll.acknowledge_foreign = true`";

pub struct Mail {
    acknowledge_foreign: bool,
    /// How the made-up names start: this run's, and those of runs that it cleans up after.
    stems: Mutex<Vec<String>>,
    /// The names of objects that this run created, other than those that start with the stem.
    listed_names: Mutex<HashSet<String>>,
    has_created: AtomicBool,
    is_left_to_others: AtomicBool,
    foreign: Mutex<HashSet<(Role, String)>>,
    main: tokio::sync::Mutex<Vec<Letter>>,
    other: tokio::sync::Mutex<Vec<Letter>>,
}

struct Letter {
    reply: Reply,
    step: StepRecord,
}

impl Mail {
    pub fn new(stem: String, acknowledge_foreign: bool) -> Self {
        Self {
            acknowledge_foreign,
            stems: Mutex::new(vec![stem]),
            listed_names: Mutex::default(),
            has_created: false.into(),
            is_left_to_others: false.into(),
            foreign: Mutex::default(),
            main: Default::default(),
            other: Default::default(),
        }
    }

    pub fn expect_about(&self, name: &str) {
        self.has_created.store(true, Ordering::Relaxed);
        if !self.has_stem(name) {
            locked(&self.listed_names).insert(name.to_owned());
        }
    }

    pub fn adopt(&self, stems: Vec<String>) {
        self.has_created.store(true, Ordering::Relaxed);
        // Anything shorter than a run makes could match other people's messages.
        locked(&self.stems).extend(stems.into_iter().filter(|stem| stem.len() > RUN_ID_DIGITS));
    }

    fn has_stem(&self, text: &str) -> bool {
        locked(&self.stems).iter().any(|stem| text.contains(stem))
    }

    /// For a shard without poll cases: emptying the queues would take the first shard's messages.
    pub fn leave_to_first_shard(&self) {
        self.is_left_to_others
            .store(self.acknowledge_foreign, Ordering::Relaxed);
    }

    /// Whether the queues can hold anything that this run should remove.
    pub fn is_expected(&self) -> bool {
        self.has_created.load(Ordering::Relaxed) && !self.is_left_to_others.load(Ordering::Relaxed)
    }

    pub fn observe(&self, role: Role, reply: &Reply) {
        if let Some(document) = reply.document().filter(|document| !self.is_ours(document))
            && let Some(id) =
                message_id(reply).filter(|_| reply.code() == Some(1301) || has_content(document))
        {
            locked(&self.foreign).insert((role, id));
        }
    }

    /// Refuses to acknowledge a message that was seen to be someone else's.
    pub fn permit(&self, role: Role, request: &Request) -> Result<(), Stop> {
        let id = request
            .verb()
            .filter(|_| request.is("poll"))
            .and_then(|poll| poll.attribute("msgID"));
        let is_foreign =
            id.is_some_and(|id| locked(&self.foreign).contains(&(role, id.trim().to_owned())));
        if is_foreign && !self.acknowledge_foreign {
            return Err(Stop::NotTested(BLOCKED.into()));
        }
        Ok(())
    }

    fn is_ours(&self, message: &Document) -> bool {
        let listed = locked(&self.listed_names);
        // Not the transaction ids of the response itself, which are always ours.
        let parts = message
            .root()
            .elements()
            .flat_map(Element::elements)
            .filter(|part| part.name() != "trID");
        parts.flat_map(Element::descendants).any(|element| {
            let text = element.text().to_ascii_lowercase();
            let mut words =
                text.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '-' | '.'));
            self.has_stem(&text) || words.any(|word| listed.contains(word.trim_end_matches('.')))
        })
    }

    fn letters(&self, role: Role) -> &tokio::sync::Mutex<Vec<Letter>> {
        match role {
            Role::Main => &self.main,
            Role::Other => &self.other,
        }
    }
}

/// An acknowledgement, even a refused one, may name a message too, but does not show it.
fn has_content(response: &Document) -> bool {
    response
        .root()
        .find(ns::EPP, "msgQ")
        .is_some_and(|queue| queue.elements().next().is_some())
        || response.root().find(ns::EPP, "resData").is_some()
}

fn message_id(reply: &Reply) -> Option<String> {
    Some(crate::xml::value::collapse(
        reply
            .document()?
            .root()
            .find(ns::EPP, "msgQ")?
            .attribute("id")?,
    ))
}

impl Actor {
    /// Finds and acknowledges a message that is `wanted`, waiting up to `patience` for it.
    pub async fn find_message(
        &mut self,
        role: Role,
        wanted: impl Fn(&Document) -> bool,
        patience: Duration,
    ) -> Result<Answer, Stop> {
        // Waiting for the queue while holding a connection could starve the case that has it.
        self.let_go().await;
        let engine = self.engine.clone();
        let deadline = Instant::now() + patience;
        let is_wanted = |letter: &Letter| letter.reply.document().is_some_and(&wanted);
        loop {
            let mut letters = engine.mail.letters(role).lock().await;
            let fetched = self.fetch_until(role, &mut letters, is_wanted).await;
            self.let_go().await;
            fetched?;
            if let Some(index) = letters.iter().position(is_wanted) {
                let Letter { reply, step } = letters.remove(index);
                return Ok(Answer {
                    reply,
                    entry: self.log.push(step, Judgement::default()),
                    trouble: None,
                });
            }
            drop(letters);
            if Instant::now() >= deadline || engine.halted().is_some() {
                let trouble = "no such message is in the queue";
                return Ok(Answer {
                    reply: Reply::Nothing,
                    entry: self.log.remark("poll", trouble),
                    trouble: Some(trouble.into()),
                });
            }
            sleep(PAUSE).await;
        }
    }

    /// Keeps one connection meanwhile, since other cases wait for the queue.
    async fn fetch_until(
        &mut self,
        role: Role,
        letters: &mut Vec<Letter>,
        is_wanted: impl Fn(&Letter) -> bool,
    ) -> Result<(), Stop> {
        let mut acknowledged = HashSet::new();
        let mut interruptions = 0;
        let mut has_more = true;
        while has_more && !letters.iter().any(&is_wanted) {
            if !self.is_connected() {
                self.connect(role, ConnectionChoice::Own).await?;
            }
            has_more = match self.fetch(role, letters, &mut acknowledged).await {
                // The next request shows whether the acknowledgement arrived.
                Err(Stop::Again(Setback::ConnectionEnded)) if interruptions < MAX_INTERRUPTIONS => {
                    interruptions += 1;
                    acknowledged.clear();
                    true
                }
                fetched => fetched?,
            };
        }
        Ok(())
    }

    /// Takes one message off the queue. Says whether there was one.
    async fn fetch(
        &mut self,
        role: Role,
        letters: &mut Vec<Letter>,
        acknowledged: &mut HashSet<String>,
    ) -> Result<bool, Stop> {
        /// An end to a queue that a broken server refills as fast as it is read.
        const MAX_MESSAGES: usize = 10_000;

        let mut scope = self.engine.scope();
        let answer = self.ask(role, "poll", &scope).await?;
        self.require_answer("poll", &answer)?;
        let id = match (answer.reply.code(), message_id(&answer.reply)) {
            (Some(1000..2000), Some(id))
                if answer.reply.document().is_some_and(has_content)
                    || answer.reply.code() == Some(1301) =>
            {
                id
            }
            (Some(1000 | 1300), _) => return Ok(false),
            _ => {
                return Err(Stop::Error(format!(
                    "the poll queue cannot be read: {}",
                    answer.reply.message()
                )));
            }
        };
        if acknowledged.len() >= MAX_MESSAGES || !acknowledged.insert(id.clone()) {
            return Err(Stop::Error(
                "acknowledged messages do not leave the poll queue".into(),
            ));
        }
        if answer
            .reply
            .document()
            .is_some_and(|message| self.engine.mail.is_ours(message))
        {
            let step = self
                .log
                .step(answer.entry)
                .map(|step| step.clone())
                .unwrap_or_default();
            letters.push(Letter {
                reply: answer.reply,
                step,
            });
        }
        scope.set("message_id", id);
        let acknowledgement = self.ask(role, "poll", &scope).await?;
        if !acknowledgement.reply.succeeded() {
            return Err(Stop::Error(format!(
                "a poll message cannot be acknowledged: {}",
                acknowledgement.reply.message()
            )));
        }
        Ok(true)
    }
}
