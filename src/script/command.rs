//! The steps that talk to the server: commands and polls.

use std::time::Duration;

use minijinja::Value;
use tokio::time::{Instant, sleep};

use crate::scenario::{Action, Check, CodeMatch, Command, Message, Query, Step};
use crate::script::functions::ZoneValue;
use crate::script::steps::{Script, in_step};
use crate::session::connection::finding;
use crate::session::ledger::Subject;
use crate::session::poll_queue::PAUSE;
use crate::session::reply::{Answer, Reply};
use crate::session::request::Request;
use crate::session::stop::{INTERNAL_ERROR, MAX_INTERNAL_ERRORS, Setback, Stop};
use crate::target::{Creates, Role, Zone};
use crate::xml::{Document, XPathValue};

const NO_INTERNAL_ERROR: &str = "rst.command.no-internal-error";

const OBJECT_EXISTS: u16 = 2302;
const NOT_AUTHORISED: u16 = 2201;

/// A command that waits for those it is pipelined with, or races.
pub struct Prepared<'s> {
    step: &'s Step,
    role: Role,
    request: Request,
    /// The step's `with`, its registrar and its transaction id, for when its answer is assessed.
    variables: Vec<(&'s str, Value)>,
}

impl Prepared<'_> {
    fn races(&self) -> bool {
        matches!(&self.step.action, Action::Send(command) if command.race)
    }
}

impl Script<'_> {
    pub async fn send<'s>(
        &mut self,
        step: &'s Step,
        command: &Command,
        role: Role,
        pipelined: &mut Vec<Prepared<'s>>,
    ) -> Result<(), Stop> {
        let deadline = Instant::now() + self.engine().target.limits.poll_timeout;
        loop {
            pipelined.push(
                self.prepare(step, command, role)
                    .map_err(|stop| in_step(step, stop))?,
            );
            if command.pipeline || command.race {
                return Ok(());
            }
            let batch = std::mem::take(pipelined);
            self.look_up_borrowed_names().await?;
            let answers = if batch.iter().any(Prepared::races) {
                self.race(&batch).await?
            } else {
                self.transmit(&batch, command, role).await?
            };

            if let (Some(until), Some(answer)) = (&command.until, answers.last())
                && answer.reply.frame().is_some()
            {
                if !self.examiner(&answer.reply).select(until)?.is_empty() {
                    self.awaits_server = false;
                } else if batch.iter().any(|prepared| prepared.request.may_write()) {
                    return Err(in_step(
                        step,
                        Stop::Error("`until` repeats queries only".into()),
                    ));
                } else if Instant::now() < deadline && self.engine().halted().is_none() {
                    sleep(PAUSE).await;
                    continue;
                }
            }
            return batch
                .iter()
                .zip(&answers)
                .try_for_each(|(prepared, answer)| self.assess_sent(prepared, answer));
        }
    }

    pub async fn poll(&mut self, step: &Step, query: &Query, role: Role) -> Result<(), Stop> {
        let engine = self.supply.engine.clone();
        let xpath = query
            .bind(self.templates(), &self.scope, engine.target.edition)
            .map_err(Stop::Error)?;
        let wanted = |message: &Document| match xpath.evaluate(message) {
            Ok(XPathValue::Boolean(holds)) => holds,
            Ok(XPathValue::Nodes(nodes)) => !nodes.is_empty(),
            _ => false,
        };
        let may_be_absent = self.allows(step, CodeMatch::Nothing)?;
        let patience = if may_be_absent {
            Duration::ZERO
        } else {
            engine.target.limits.poll_timeout
        };
        let answer = self.actor.find_message(role, wanted, patience).await?;
        self.awaits_server &= answer.reply.frame().is_none();
        self.assess(step, Some(&answer))
    }

    /// A server that was left to act and did not has broken nothing.
    pub fn unless_awaiting_server(&self) -> Result<(), Stop> {
        if self.awaits_server {
            return Err(Stop::NotTested(
                "the server did not make the change by itself within `limits.poll_timeout`".into(),
            ));
        }
        Ok(())
    }

    fn prepare<'s>(
        &mut self,
        step: &'s Step,
        command: &Command,
        role: Role,
    ) -> Result<Prepared<'s>, Stop> {
        if !step.with.iter().any(|binding| binding.name == "trid") {
            self.scope.set("trid", self.engine().names.transaction());
        }
        let names = step
            .with
            .iter()
            .map(|binding| binding.name.as_str())
            .chain(["trid", "registrar"]);
        let variables = names
            .filter_map(|name| Some((name, self.scope.get(name)?.clone())))
            .collect();
        let mut text = match &command.message {
            Message::Raw(bytes) => {
                return Ok(Prepared {
                    step,
                    role,
                    request: Request::raw(&step.title, bytes),
                    variables,
                });
            }
            Message::Template(name) => self.templates().render(name, &self.scope)?,
            Message::Inline(xml) => self.templates().render_xml(xml.trim_start(), &self.scope)?,
        };
        for (from, to) in &command.edits {
            let from = self.templates().value(from, &self.scope)?.to_string();
            if from.is_empty() || !text.contains(&from) {
                return Err(Stop::Error("an `edit` finds nothing to replace".into()));
            }
            text = text.replace(&from, &self.templates().value(to, &self.scope)?.to_string());
        }
        let invalid = match &command.invalid_when {
            Some(condition) => self.templates().holds(Some(condition), &self.scope)?,
            None => command.invalid,
        };
        let request = Request::new(
            &step.title,
            &text,
            command.encoding,
            invalid,
            &self.engine().judge,
        )?
        .hiding_login_extension(&self.engine().target);
        Ok(Prepared {
            step,
            role,
            request,
            variables,
        })
    }

    /// A listed name may be registered from an earlier run, which would spoil refusals and controls alike.
    async fn look_up_borrowed_names(&mut self) -> Result<(), Stop> {
        while let Some(name) = self.supply.loans.next_to_look_up() {
            let zone = ZoneValue::from_variable(self.scope.get("zone"))?;
            // A server that has every name, even a new one, tells nothing by having this one.
            if self.exists(&name, &zone.zone).await? {
                let unused = format!("{}.{}", self.engine().names.label(), zone.zone.name);
                if !self.exists(&unused, &zone.zone).await? {
                    return Err(self.supply.loans.spend(&name));
                }
            }
        }
        Ok(())
    }

    async fn exists(&mut self, name: &str, zone: &Zone) -> Result<bool, Stop> {
        let mut scope = self.engine().scope();
        scope.set("name", name);
        scope.set("zone", ZoneValue::wrap(zone));
        let launch_info = (zone.creates == Creates::Application).then_some("launch/info");
        for template in ["domain/info"].into_iter().chain(launch_info) {
            let answer = self.actor.ask(Role::Main, template, &scope).await?;
            if answer.reply.succeeded() || answer.reply.code() == Some(NOT_AUTHORISED) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn transmit(
        &mut self,
        batch: &[Prepared<'_>],
        command: &Command,
        role: Role,
    ) -> Result<Vec<Answer>, Stop> {
        let requests: Vec<_> = batch.iter().map(|prepared| &prepared.request).collect();
        let answers = self.actor.send(role, &requests, &command.pacing).await?;
        for (request, answer) in requests.iter().zip(&answers) {
            if answer.reply.code() == Some(INTERNAL_ERROR)
                && !request.is("login")
                && self.forgives_internal_error(role, request)
            {
                return Err(Stop::Again(Setback::InternalError));
            }
            if answer.reply.code() == Some(OBJECT_EXISTS)
                && let Some(Subject { name, .. }) = Subject::of(request, &self.engine().target)
                && self.supply.loans.holds(&name)
                && !self.actor.ledger.has(&name)
            {
                return Err(self.supply.loans.spend(&name));
            }
        }
        Ok(answers)
    }

    /// Sets `winners`. A loser's 2400 is an answer like any other, unless nobody wins.
    async fn race(&mut self, batch: &[Prepared<'_>]) -> Result<Vec<Answer>, Stop> {
        self.has_raced = true;
        let entrants: Vec<_> = batch
            .iter()
            .map(|each| (each.role, &each.request))
            .collect();
        let answers = self.actor.race(&entrants).await?;
        let winners: Vec<_> = batch
            .iter()
            .zip(&answers)
            .filter(|(_, answer)| answer.reply.succeeded())
            .filter_map(|(prepared, _)| self.engine().target.registrar(prepared.role))
            .map(|registrar| registrar.id.clone())
            .collect();
        let has_failed = |answer: &Answer| answer.reply.code() == Some(INTERNAL_ERROR);
        if winners.is_empty()
            && answers.iter().any(has_failed)
            && let Some(first) = batch.first()
            && self.forgives_internal_error(first.role, &first.request)
        {
            return Err(Stop::Again(Setback::InternalError));
        }
        self.scope.set("winners", winners);
        Ok(answers)
    }

    /// Counts by step: in a long case, several may each meet a passing failure.
    fn forgives_internal_error(&mut self, role: Role, request: &Request) -> bool {
        let step = (role, request.title.clone());
        let count = self.internal_errors.entry(step).or_default();
        *count += 1;
        *count <= MAX_INTERNAL_ERRORS
    }

    fn assess_sent(&mut self, prepared: &Prepared, answer: &Answer) -> Result<(), Stop> {
        let step = prepared.step;
        self.actor.log.promote(answer.entry, &step.title);
        let outer = self.scope.clone();
        for (name, value) in &prepared.variables {
            self.scope.set(name, value);
        }
        let is_allowed = match answer.reply {
            Reply::Closed => self.allows(step, CodeMatch::Closed)?,
            Reply::Nothing => self.allows(step, CodeMatch::Nothing)?,
            Reply::Frame(_) | Reply::Garbled => false,
        };
        if !is_allowed {
            self.actor.require_answer(&step.title, answer)?;
        }
        if self.actor.rehearses {
            self.refuse_internal_error(step, answer)?;
        }
        self.assess(step, Some(answer))?;
        self.restore(&step.with, &outer);
        Ok(())
    }

    /// ICANN takes a 2400 neither as a success nor as a refusal.
    fn refuse_internal_error(&mut self, step: &Step, answer: &Answer) -> Result<(), Stop> {
        if answer.reply.code() != Some(INTERNAL_ERROR) {
            self.upheld.insert(NO_INTERNAL_ERROR.into());
            return Ok(());
        }
        let message = format!("{}: the command fails", step.title);
        let actual = format!("2400 ({})", answer.reply.message());
        let log = &mut self.actor.log;
        log.add_finding(
            answer.entry,
            finding(NO_INTERNAL_ERROR, message, "any other result", actual),
        );
        log.label_finding(answer.entry, vec!["EPP_GENERIC_COMMAND_ERROR".into()]);
        Err(Stop::Derailed)
    }

    fn allows(&self, step: &Step, outcome: CodeMatch) -> Result<bool, Stop> {
        for expectation in &step.expectations {
            if matches!(&expectation.check, Check::Code(codes) if codes.contains(&outcome))
                && self
                    .templates()
                    .holds(expectation.when.as_deref(), &self.scope)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
