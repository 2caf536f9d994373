//! One connection's part of a load.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::Load;
use super::schedule::{Schedule, Turn};
use super::stencil::Stencil;
use super::tally::Fate;
use super::workload::Verb;
use crate::lock::locked;
use crate::outcome::load::Class;
use crate::rules::RuleId;
use crate::scenario::{ConnectionChoice, Scope};
use crate::session::client::Actor;
use crate::session::connection::finding;
use crate::session::ledger::{Kind, Made};
use crate::session::reply::{Answer, Reply};
use crate::session::request::Request;
use crate::session::stop::Stop;
use crate::target::Role;
use crate::wire::Pacing;
use crate::xml::{ns, value};

/// A server that will not delete is not filled up.
const MOST_HELD: usize = 5;

/// How often a session that waits for its turn looks whether the load was interrupted.
const NAP: Duration = Duration::from_millis(200);

const LISTED: &str = "claims.check.listed";
const UNLISTED: &str = "launch.check.no-match";

/// Sends until the schedule ends, and cleans up. Gives the time from the start to its last answer.
pub async fn run(load: &Load, schedule: &Schedule, mut actor: Actor, scope: Scope) -> Duration {
    let sent = match Stencil::new(&load.engine, &load.workload) {
        Ok(stencil) => {
            let session = Session {
                load,
                actor: &mut actor,
                stencil,
                scope,
                has_answered: false,
            };
            session.send_all(schedule).await
        }
        Err(stop) => Err(stop),
    };
    let elapsed = schedule.start.elapsed();
    if let Err(stop) = sent {
        load.engine.halt(&stop.to_string());
    }
    actor.clean_up().await;
    load.take_in(&mut actor.log);
    elapsed
}

struct Session<'a> {
    load: &'a Load,
    actor: &'a mut Actor,
    stencil: Stencil,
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

impl Session<'_> {
    async fn send_all(mut self, schedule: &Schedule) -> Result<(), Stop> {
        for verb in super::workload::round(self.load.workload.mix)
            .iter()
            .cycle()
        {
            if !self.actor.is_connected() && self.load.engine.halted().is_none() {
                self.actor.wary = true;
                self.actor
                    .connect(Role::Main, ConnectionChoice::Own)
                    .await?;
                self.has_answered = false;
            }
            let Some(turn) = schedule.next() else {
                break;
            };
            if !self.wait_for(&turn).await {
                break;
            }
            let command = self.command(*verb, turn.number)?;
            self.send(&command, &turn).await?;
        }
        Ok(())
    }

    /// False if the load is halted first.
    async fn wait_for(&self, turn: &Turn) -> bool {
        while self.load.engine.halted().is_none() {
            match turn.due.filter(|due| *due > Instant::now()) {
                Some(due) => sleep_until(due.min(Instant::now() + NAP)).await,
                None => return true,
            }
        }
        false
    }

    /// A check stands in for a command about an object that could not be created.
    fn command(&self, verb: Verb, number: u64) -> Result<Command, Stop> {
        let engine = &self.load.engine;
        let held = &self.actor.ledger.made;
        let mut scope = self.scope.clone();
        let (template, class) = match (verb, held.last()) {
            (Verb::Create, _) if held.len() >= MOST_HELD => {
                let cause = "the server does not delete what the load creates";
                return Err(Stop::Error(cause.into()));
            }
            (Verb::Create, _) => {
                let zone = &self.load.workload.create_zone.name;
                scope.set("name", format!("{}.{zone}", engine.names.label()));
                ("launch/create".to_owned(), Class::Transform)
            }
            (Verb::Info, Some(made)) => (about(made, "info", &mut scope), Class::Query),
            (Verb::Delete, Some(made)) if is_identified(made) => {
                (about(made, "delete", &mut scope), Class::Transform)
            }
            _ => return Ok(self.check(number)),
        };
        Ok(Command {
            request: engine.request(&template, scope)?,
            class,
            is_listed: None,
        })
    }

    /// Every other name is a listed one.
    fn check(&self, number: u64) -> Command {
        let names = &self.load.engine.names;
        let labels = &self.load.workload.listed;
        let place = (number / 2).checked_rem(labels.len() as u64);
        let listed = place
            .filter(|_| number.is_multiple_of(2))
            .and_then(|place| labels.get(place as usize));
        let request = match listed {
            Some(label) => self.stencil.fill(label, &names.transaction()),
            None => self.stencil.fill(&names.label(), &names.transaction()),
        };
        Command {
            request,
            class: Class::Query,
            is_listed: self
                .load
                .workload
                .checks_claims()
                .then_some(listed.is_some()),
        }
    }

    async fn send(&mut self, command: &Command, turn: &Turn) -> Result<(), Stop> {
        let requests = [&command.request];
        let answer = match self.actor.send(Role::Main, &requests, &Pacing::Whole).await {
            Ok(mut answers) => answers.pop(),
            Err(Stop::Again(_)) => None,
            Err(stop) => return Err(stop),
        };
        let fate = match answer {
            Some(answer) => self.assess(command, &answer, turn),
            None => Fate::Lost,
        };
        let mut tally = locked(&self.load.tally);
        tally.count(command.class, fate);
        tally.take_steps(&mut self.actor.log);
        Ok(())
    }

    fn assess(&mut self, command: &Command, answer: &Answer, turn: &Turn) -> Fate {
        let round_trip = self.actor.log.step(answer.entry).map(|step| step.elapsed);
        let latency = turn.due.map(|due| due.elapsed()).or(round_trip);
        if !(self.has_answered && matches!(answer.reply, Reply::Closed)) {
            // The finding stands, and the load goes on.
            let _ = self.actor.require_answer(&command.request.title, answer);
        }
        self.has_answered = true;
        match (answer.reply.code(), latency) {
            (Some(1000..2000), Some(latency)) => {
                self.compare_with_list(command, answer);
                Fate::Succeeded(latency)
            }
            (Some(code), _) => Fate::Refused(code),
            (None, _) => Fate::Lost,
        }
    }

    /// An answer without the attribute is for the rules of every exchange to report.
    fn compare_with_list(&mut self, command: &Command, answer: &Answer) -> Option<()> {
        let is_listed = command.is_listed?;
        let response = answer.reply.document()?;
        let name = response.root().find(ns::LAUNCH, "name")?;
        let exists = value::boolean(name.attribute("exists")?)?;
        let (rule, message) = match is_listed {
            true => (LISTED, "a listed name has no claim"),
            false => (UNLISTED, "a name on no list has a trademark"),
        };
        let log = &mut self.actor.log;
        log.checked.insert(RuleId::from_static(rule));
        if exists != is_listed {
            let mut wrong = finding(rule, message, is_listed, exists);
            wrong.location = Some(response.locate(name));
            log.add_finding(answer.entry, wrong);
            self.load.engine.excerpts.add_to(
                log.step(answer.entry)?,
                Some(&command.request),
                &answer.reply,
            );
        }
        Some(())
    }
}

fn is_identified(made: &Made) -> bool {
    !matches!(made.kind, Kind::Application { id: None, .. })
}

/// The template for a command about an object, whose variables are set.
fn about(made: &Made, verb: &str, scope: &mut Scope) -> String {
    scope.set("name", made.name.as_str());
    let Kind::Application { id, .. } = &made.kind else {
        return format!("domain/{verb}");
    };
    scope.set("application", id.clone());
    format!("launch/{verb}")
}
