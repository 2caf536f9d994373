//! The poll queues, shared between cases.
//!
//! Whoever needs a message takes our messages off the queue until it turns up, and leaves the
//! others here for the cases that they are about.

use std::collections::HashSet;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::{Instant, sleep};

use super::client::Client;
use super::log::finding;
use super::own_messages::Owner;
use super::reply::{Answer, Reply};
use super::retry::MOST_POLL_RECONNECTS;
use super::stop::{RetryCause, Stop};
use crate::outcome::StepRecord;
use crate::rules::result_code::as_answered;
use crate::rules::{Judgement, ids};
use crate::scenario::ConnectionChoice;
use crate::target::Role;
use crate::xml::Document;

/// Between two looks at a server that has not yet done what we wait for.
pub const PAUSE: Duration = Duration::from_millis(250);

/// An end to a queue that a broken server refills as fast as it is read.
const MOST_MESSAGES: usize = 10_000;

/// A message may expire before its acknowledgement, but not every message does.
const MOST_GONE_IN_A_ROW: usize = 2;

#[derive(Default)]
pub struct PollQueues {
    main: Mutex<Queue>,
    other: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    /// The messages that have been taken off it, and that no case has asked for.
    taken: Vec<PollMessage>,
    /// How many acknowledgements the server has refused since it last took one.
    refused_in_a_row: usize,
}

struct PollMessage {
    reply: Reply,
    step: StepRecord,
}

impl PollQueues {
    /// Finds and acknowledges a message that is `wanted`, waiting up to `timeout` for it.
    pub async fn find(
        &self,
        client: &mut Client,
        role: Role,
        wanted: impl Fn(&Document) -> bool,
        timeout: Duration,
    ) -> Result<Answer, Stop> {
        let deadline = Instant::now() + timeout;
        let goes_on = || Instant::now() < deadline;
        self.find_while(client, role, wanted, goes_on).await
    }

    /// The same, for as long as the wait `goes_on`. It looks at least once.
    pub async fn find_while(
        &self,
        client: &mut Client,
        role: Role,
        wanted: impl Fn(&Document) -> bool,
        goes_on: impl Fn() -> bool,
    ) -> Result<Answer, Stop> {
        // Waiting for the queue while holding a connection could starve the case that has it.
        client.release().await;
        let is_wanted = |message: &PollMessage| message.reply.document().is_some_and(&wanted);
        loop {
            let mut queue = self.of(role).lock().await;
            let read = take_until(client, role, &mut queue, is_wanted).await;
            client.release().await;
            let found = queue.taken.iter().position(is_wanted);
            // A message that names nothing can be judged, though the guard leaves it in the queue.
            if found.is_none() || !matches!(read, Err(Stop::NotTested(_))) {
                read?;
            }
            if let Some(index) = found {
                let PollMessage { reply, step } = queue.taken.remove(index);
                let entry = client.log.push(step, Judgement::default());
                if let Some(message) = reply.frame() {
                    let judgement = client.model.read_message(message, &client.context.target);
                    client.log.add_from_model(entry, judgement);
                }
                return Ok(Answer {
                    reply,
                    entry,
                    trouble: None,
                });
            }
            drop(queue);
            if !goes_on() || client.context.halted().is_some() {
                let trouble = "no such message is in the queue";
                return Ok(Answer::missing(
                    Reply::Nothing,
                    "poll",
                    trouble,
                    &mut client.log,
                ));
            }
            sleep(PAUSE).await;
        }
    }

    /// The last message that holds this name and that no case has asked for, with its exchange.
    pub async fn latest_about(&self, role: Role, name: &str) -> Option<(Reply, StepRecord)> {
        let is_about = |it: &&PollMessage| {
            it.reply
                .document()
                .is_some_and(|it| it.text().contains(name))
        };
        let queue = self.of(role).lock().await;
        let message = queue.taken.iter().rfind(is_about)?;
        Some((message.reply.clone(), message.step.clone()))
    }

    fn of(&self, role: Role) -> &Mutex<Queue> {
        match role {
            Role::Main => &self.main,
            Role::Other => &self.other,
        }
    }
}

/// Keeps one connection meanwhile, since other cases wait for the queue.
async fn take_until(
    client: &mut Client,
    role: Role,
    queue: &mut Queue,
    is_wanted: impl Fn(&PollMessage) -> bool,
) -> Result<(), Stop> {
    let mut acknowledged = HashSet::new();
    let mut reconnects = 0..MOST_POLL_RECONNECTS;
    while !queue.taken.iter().any(&is_wanted) {
        if !client.is_connected() {
            client.connect(role, ConnectionChoice::Own).await?;
        }
        match take_one(client, role, queue, &mut acknowledged).await {
            // The next request shows whether the acknowledgement arrived.
            Err(Stop::Retry(RetryCause::ConnectionEnded)) if reconnects.next().is_some() => {
                acknowledged.clear()
            }
            Ok(true) => {}
            ended => return ended.map(drop),
        }
    }
    Ok(())
}

/// Takes one message off the queue. Says whether there was one.
async fn take_one(
    client: &mut Client,
    role: Role,
    queue: &mut Queue,
    acknowledged: &mut HashSet<String>,
) -> Result<bool, Stop> {
    let failed = |what, reply: &Reply| Err(Stop::Error(format!("{what}: {}", reply.message())));
    let scope = client.context.scope();
    let answer = client.ask(role, "poll", &scope).await?;
    client.require_answer("a poll request", &answer)?;
    let id = match (answer.reply.code(), answer.reply.delivered_message()) {
        (Some(1000..2000), Some(id)) => id,
        (Some(1000 | 1300), _) => return Ok(false),
        _ => return failed("the poll queue cannot be read", &answer.reply),
    };
    if acknowledged.len() >= MOST_MESSAGES || !acknowledged.insert(id.clone()) {
        return Err(Stop::error(
            "acknowledged messages do not leave the poll queue",
        ));
    }
    let owner = client.context.own_messages.owner(role, &id);
    if matches!(owner, Some(Owner::Run | Owner::Unknown)) {
        let step = client.log.step(answer.entry).cloned().unwrap_or_default();
        queue.taken.push(PollMessage {
            reply: answer.reply,
            step,
        });
    }
    let mut acknowledgement = scope.clone();
    acknowledgement.set("message_id", &id);
    let Answer { reply, entry, .. } = client.ask(role, "poll", &acknowledgement).await?;
    if reply.succeeded() {
        queue.refused_in_a_row = 0;
        return Ok(true);
    }
    let unacknowledged = failed("a poll message cannot be acknowledged", &reply);
    let Some(code @ 2000..2400) = reply.code() else {
        return unacknowledged;
    };
    // The message may have expired, or gone to another client (RFC 5730 §2.9.2.3).
    let head = client.ask(role, "poll", &scope).await?.reply;
    let has_stayed = head.delivered_message() == Some(id);
    queue.refused_in_a_row += 1;
    let is_too_often = queue.refused_in_a_row > MOST_GONE_IN_A_ROW;
    if head.succeeded() && !has_stayed && !is_too_often {
        return Ok(true);
    }
    // Another client of the account may well be first every time, which gives 2303.
    if has_stayed || (is_too_often && code != 2303) {
        let message =
            "the server refused an acknowledgement of the message that it had just delivered";
        let actual = as_answered(code, &reply.message());
        let refused = finding(
            ids::CORE_POLL_ACKNOWLEDGE,
            message,
            "a success (1000 to 1999)",
            actual,
        );
        client.log.add_finding(entry, refused);
    }
    unacknowledged
}
