//! One connection's part of a load.

use std::sync::Mutex;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::check_template::CheckTemplate;
use super::schedule::{Schedule, Turn};
use super::tally::{CommandResult, Tally};
use super::workload::{CommandKind, Workload};
use crate::lock::locked;
use crate::outcome::load::Class;
use crate::rules::{RuleId, ids};
use crate::scenario::{ConnectionChoice, Encoding, Scope};
use crate::script::clean_up;
use crate::session::{Answer, Client, Created, Kind, Reply, Request, Stop, finding, terms};
use crate::target::Role;
use crate::wire::Pacing;
use crate::xml::{ns, value};

/// A server that will not delete is not filled up.
const MOST_HELD: usize = 5;

/// How often a session that waits for its turn looks whether the load was interrupted.
const HALT_CHECK: Duration = Duration::from_millis(200);

pub struct Session<'a> {
    workload: &'a Workload,
    tally: &'a Mutex<Tally>,
    client: Client,
    scope: Scope,
    /// Whether the present connection has served a command, so that a hang-up may be due to its age.
    has_answered: bool,
}

struct Command {
    request: Request,
    class: Class,
    /// For a claims check: whether the name is on the list.
    is_listed: Option<bool>,
}

impl<'a> Session<'a> {
    pub fn new(
        workload: &'a Workload,
        tally: &'a Mutex<Tally>,
        client: Client,
        scope: Scope,
    ) -> Self {
        Self {
            workload,
            tally,
            client,
            scope,
            has_answered: false,
        }
    }

    /// Sends until the schedule ends, and cleans up. Gives the time from the start to its last answer.
    pub async fn run(mut self, schedule: &Schedule) -> Duration {
        if let Err(stop) = self.send_all(schedule).await {
            self.client.context.halt(&stop.to_string());
        }
        let elapsed = schedule.start.elapsed();
        clean_up(&mut self.client).await;
        locked(self.tally).take_in(&mut self.client.log);
        elapsed
    }

    async fn send_all(&mut self, schedule: &Schedule) -> Result<(), Stop> {
        let context = self.client.context.clone();
        let checks = CheckTemplate::new(&context, self.workload)?;
        self.client.retries.needs_new_connection = true;
        for kind in self.workload.round().iter().cycle() {
            if !self.client.is_connected() && context.halted().is_none() {
                self.client
                    .connect(Role::Main, ConnectionChoice::Own)
                    .await?;
                self.has_answered = false;
            }
            let Some(turn) = schedule.next() else { break };
            while let Some(due) = turn.due.filter(|due| *due > Instant::now())
                && context.halted().is_none()
            {
                sleep_until(due.min(Instant::now() + HALT_CHECK)).await;
            }
            if context.halted().is_some() {
                break;
            }
            // A check stands in for a command about an object that could not be created.
            let command = self.about_object(*kind).await?;
            let command = command.map_or_else(|| self.check(&checks, turn.number), Ok)?;
            self.send(&command, &turn).await?;
        }
        Ok(())
    }

    async fn about_object(&mut self, kind: CommandKind) -> Result<Option<Command>, Stop> {
        let (context, held) = (&self.client.context, &self.client.ledger.objects);
        let is_identified =
            |object: &Created| !matches!(object.kind, Kind::Application { id: None, .. });
        let mut scope = self.scope.clone();
        let (template, class) = match (kind, held.last()) {
            (CommandKind::Create, _) if held.len() >= MOST_HELD => {
                return Err(Stop::error(
                    "the server does not delete what the load creates",
                ));
            }
            (CommandKind::Create, _) => {
                let zone = &self.workload.create_zone.name;
                scope.set("name", format!("{}.{zone}", context.names.label()));
                ("launch/create".to_owned(), Class::Transform)
            }
            (CommandKind::Info, Some(object)) => (about(object, "info", &mut scope), Class::Query),
            (CommandKind::Delete, Some(object)) if is_identified(object) => {
                (about(object, "delete", &mut scope), Class::Transform)
            }
            _ => return Ok(None),
        };
        let request = context.request(&template, Role::Main, scope)?;
        let request =
            terms::complete(&mut self.client, Role::Main, request, Encoding::Utf8, &[]).await?;
        Ok(Some(Command {
            request,
            class,
            is_listed: None,
        }))
    }

    /// Every other name is a listed one.
    fn check(&self, checks: &CheckTemplate, number: u64) -> Result<Command, Stop> {
        let (names, labels) = (&self.client.context.names, &self.workload.listed);
        let place = (number / 2).checked_rem(labels.len() as u64);
        let place = place.filter(|_| number.is_multiple_of(2));
        let listed = place.and_then(|place| labels.get(place as usize));
        let label = listed.cloned().unwrap_or_else(|| names.label());
        Ok(Command {
            request: checks.fill(&self.client.context, &label)?,
            class: Class::Query,
            is_listed: self.workload.checks_claims().then_some(listed.is_some()),
        })
    }

    async fn send(&mut self, command: &Command, turn: &Turn) -> Result<(), Stop> {
        let (requests, pacing) = ([&command.request], Pacing::Whole);
        let answer = match self.client.send(Role::Main, &requests, &pacing).await {
            Err(Stop::Retry(_)) => None,
            answers => answers?.pop(),
        };
        let result = answer.map_or(CommandResult::Lost, |answer| {
            self.assess(command, &answer, turn)
        });
        let mut tally = locked(self.tally);
        tally.count(command.class, result);
        tally.take_steps(&mut self.client.log);
        Ok(())
    }

    fn assess(&mut self, command: &Command, answer: &Answer, turn: &Turn) -> CommandResult {
        let round_trip = self.client.log.step(answer.entry).map(|step| step.elapsed);
        let latency = turn.due.map(|due| due.elapsed()).or(round_trip);
        if !(self.has_answered && matches!(answer.reply, Reply::Closed)) {
            // The finding stands, and the load goes on.
            let sent = format!("one {} of the load", command.request.title);
            let _ = self.client.require_answer(&sent, answer);
        }
        self.has_answered = true;
        match (answer.reply.code(), latency) {
            (Some(1000..2000), Some(latency)) => {
                self.compare_with_list(command, answer);
                CommandResult::Succeeded(latency)
            }
            (Some(code), _) => CommandResult::Refused(code),
            (None, _) => CommandResult::Lost,
        }
    }

    /// An answer without the attribute is for the rules of every exchange to report.
    fn compare_with_list(&mut self, command: &Command, answer: &Answer) -> Option<()> {
        let is_listed = command.is_listed?;
        let name = answer.reply.find(ns::LAUNCH, "name")?;
        let exists = value::boolean(name.attribute("exists")?)?;
        let (rule, message) = match is_listed {
            true => (ids::CLAIMS_CHECK_LISTED, "a listed name has no claim"),
            false => (
                ids::LAUNCH_CHECK_NO_MATCH,
                "a name on no list has a trademark",
            ),
        };
        let Client { log, context, .. } = &mut self.client;
        log.checked.insert(RuleId::from_static(rule));
        if exists != is_listed {
            let mut wrong = finding(rule, message, is_listed, exists);
            wrong.location = Some(answer.reply.document()?.locate(name));
            log.add_finding(answer.entry, wrong);
            let step = log.step(answer.entry)?;
            (context.redactor).add_frames(step, Some(&command.request), &answer.reply);
        }
        Some(())
    }
}

/// The template for a command about an object, whose variables are set.
fn about(object: &Created, verb: &str, scope: &mut Scope) -> String {
    scope.set("name", object.name.as_str());
    let Kind::Application { id, .. } = &object.kind else {
        return format!("domain/{verb}");
    };
    scope.set("application", id.clone());
    format!("launch/{verb}")
}
