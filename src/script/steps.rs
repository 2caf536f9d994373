//! Playing a scenario's steps, and starting over where that is allowed.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::time::sleep;

use super::assess::{Assessment, Pending, allows, in_step, note_internal_error};
use super::cleanup::clean_up;
use super::command::{Prepared, transmit};
use super::expect::Examiner;
use super::functions::{INPUTS, Inputs, zone_in};
use super::hooks;
use super::made_once::Made;
use super::near_miss::NearMiss;
use super::read_back::read_back;
use super::refusal::Refusal;
use super::runner::Runner;
use super::settings::Accepted;
use super::waiting;
use crate::probe;
use crate::scenario::{
    Action, Binding, CodeMatch, Command, Fixture, Query, Scope, Step, TokenChoice, registrar_value,
};
use crate::session::{Answer, Client, PAUSE, RetryCause, Stop, Wait, tokens};
use crate::target::{Role, Zone};
use crate::xml::{Document, XPathValue};

/// Steps, and what they start with.
#[derive(Default)]
pub struct Script<'a> {
    pub scope: Scope,
    pub variables: &'a [Binding],
    pub steps: &'a [Step],
    /// Whether the steps exist for ICANN's tests alone.
    pub is_rehearsal: bool,
    /// Whether a 2400 is an answer like any other, and no reason to start over.
    pub takes_internal_errors: bool,
    /// A refusal that has been reported already, and the reason to give for a step that meets it.
    pub reported: Option<(Refusal, String)>,
    /// Whether objects are read after transforms, beyond what the steps say.
    pub reads_back: bool,
}

/// One attempt at a script. Its objects exist until [`clean_up`](Self::clean_up).
pub struct Attempt<'a> {
    runner: &'a Runner,
    pub client: Client,
    pub scope: Scope,
    pub result: Result<(), Stop>,
    inputs: Arc<Inputs>,
    pending: Pending,
    accepted: Accepted,
    is_rehearsal: bool,
    /// Who wins a race varies, and with it every later step.
    has_raced: bool,
    moved_zone: Option<Zone>,
    reads_back: bool,
}

/// Gives the last attempt.
pub async fn play<'a>(runner: &'a Runner, script: &Script<'_>) -> Attempt<'a> {
    let mut client = Client::new(&runner.pools);
    client.retries.takes_internal_errors = script.takes_internal_errors;
    loop {
        let mut attempt = Attempt::new(runner, client, script);
        attempt.result = attempt.play(script).await;
        let cause = match attempt.result {
            Err(Stop::Retry(cause))
                if runner.context.halted().is_none()
                    && attempt.client.retries.may_restart(cause) =>
            {
                cause
            }
            _ => return attempt,
        };
        // Only a shared fixture starts over in a rehearsal, so that its cases can be judged.
        if cause == RetryCause::InternalError && runner.context.target.rst.is_rehearsed {
            let log = &mut attempt.client.log;
            let entry = log.last();
            entry.inspect(|entry| {
                note_internal_error(log, *entry, "a shared object", "2400 (command failed)")
            });
        }
        client = attempt.clean_up().await;
        client.log.mark_all_housekeeping();
        match cause {
            RetryCause::NamesBusy => runner.listed_names.wait_for_return().await,
            _ => drop(client.log.remark("start over with new names", cause)),
        }
    }
}

impl<'a> Attempt<'a> {
    fn new(runner: &'a Runner, client: Client, script: &Script) -> Self {
        let mut scope = script.scope.clone();
        Self {
            runner,
            client,
            inputs: runner.add_inputs(&mut scope),
            scope,
            result: Ok(()),
            pending: Pending {
                reported: script.reported.clone(),
                ..Pending::default()
            },
            accepted: Accepted::default(),
            is_rehearsal: script.is_rehearsal,
            has_raced: false,
            moved_zone: None,
            reads_back: script.reads_back,
        }
    }

    /// Also counts the requirements that were upheld, if every step ran.
    pub async fn clean_up(mut self) -> Client {
        if let Some(zone) = &self.moved_zone {
            hooks::restore_phase(&mut self.client, zone).await;
        }
        clean_up(&mut self.client).await;
        self.inputs.leases.give_back();
        if self.result.is_ok() {
            self.client.log.checked.extend(self.pending.upheld);
        }
        self.client
    }

    async fn play(&mut self, script: &Script<'_>) -> Result<(), Stop> {
        self.bind(script.variables)?;
        let result = self.run(script.steps, Role::Main).await;
        if self.reads_back && result.is_ok() {
            read_back(&mut self.client, &self.scope, None).await;
        }
        (self.pending.earlier).explain_model_findings(&mut self.client.log);
        if self.has_raced {
            self.client.log.mark_all_housekeeping();
        }
        for refusal in self
            .pending
            .wrong_codes
            .drain(..)
            .filter(|_| result.is_ok())
        {
            refusal.confirm(&mut self.client.log);
        }
        result
    }

    /// `role` acts in the steps that name none.
    fn run<'s>(&'s mut self, steps: &'s [Step], role: Role) -> BoxFuture<'s, Result<(), Stop>> {
        async move {
            let mut batch = Vec::new();
            for step in steps {
                self.runner.permit_steps(steps)?;
                self.step(step, step.role.unwrap_or(role), &mut batch)
                    .await?;
            }
            Ok(())
        }
        .boxed()
    }

    /// `batch` holds the commands that wait to be sent with a later one.
    async fn step<'s>(
        &mut self,
        step: &'s Step,
        role: Role,
        batch: &mut Vec<Prepared<'s>>,
    ) -> Result<(), Stop> {
        let Runner { context, pools, .. } = self.runner;
        let here = |stop| in_step(step, stop);
        let applies = (context.library.templates).holds(step.when.as_deref(), &self.scope);
        if !applies.map_err(|error| here(error.into()))? {
            return Ok(());
        }
        self.scope.set(
            "registrar",
            registrar_value(role, &pools.of(role)?.registrar),
        );
        self.bind(&step.variables).map_err(here)?;
        let greeting = match step.connection {
            Some(choice) => self.client.connect(role, choice).await?,
            None => None,
        };

        let outer = self.scope.clone();
        self.bind(&step.with).map_err(here)?;
        match &step.action {
            Action::Nothing => self.assessment(step, None).run()?,
            Action::Greeting => self.assessment(step, greeting.as_ref()).run()?,
            Action::Listen => {
                let answer = self.client.listen().await?;
                self.assessment(step, Some(&answer)).run()?;
            }
            Action::Send(command) => {
                let earlier = self.pending.wrong_codes.len();
                let sent = self.send(step, command, role, batch).await;
                if let (Err(Stop::Failed), Some(control)) = (&sent, &step.control)
                    && self.pending.wrong_codes.len() > earlier
                {
                    let refusals = self.pending.wrong_codes.split_off(earlier);
                    self.scope.restore(&step.with, &outer);
                    self.use_fixture(control, role).await?;
                    refusals
                        .into_iter()
                        .for_each(|refusal| refusal.confirm(&mut self.client.log));
                }
                sent?;
            }
            Action::Use(name) => self.use_fixture(name, role).await?,
            Action::Hook(hook) => {
                if self.reads_back {
                    read_back(&mut self.client, &self.scope, None).await;
                }
                let called =
                    hooks::run(&mut self.client, &mut self.scope, *hook, role, &step.title).await?;
                self.pending.note_hook(&self.client.log, *hook, &self.scope);
                self.pending.awaits_server |= called.awaits_server;
                self.moved_zone = called.moved_zone.or(self.moved_zone.take());
            }
            Action::Token(choice) => {
                let token = self.token(*choice, role).await.map_err(here)?;
                self.scope.set("token", token);
            }
            Action::NotApplicable(reason) => return Err(Stop::NotApplicable(reason.clone())),
            Action::NotTested(reason) => return Err(Stop::NotTested(reason.clone())),
            Action::Poll(query) => self.poll(step, query, role).await?,
            Action::Probe(kind) => {
                for observation in probe::run(*kind, &mut self.client, &self.scope).await? {
                    let upheld = observation.record(&mut self.client.log)?;
                    self.pending.upheld.extend(upheld);
                }
            }
        }
        self.scope.restore(&step.with, &outer);
        Ok(())
    }

    async fn send<'s>(
        &mut self,
        step: &'s Step,
        command: &Command,
        role: Role,
        batch: &mut Vec<Prepared<'s>>,
    ) -> Result<(), Stop> {
        let context = &self.runner.context;
        let start = |_| waiting::start(context, step, &self.scope, self.pending.awaits_server);
        let wait = command.until.as_ref().map(start);
        let (sent, answers) = loop {
            let prepared =
                Prepared::new(&mut self.client, step, command, role, &mut self.scope).await;
            batch.push(prepared.map_err(|stop| in_step(step, stop))?);
            if command.pipeline || command.race {
                return Ok(());
            }
            let sent = std::mem::take(batch);
            self.has_raced |= sent.iter().any(|prepared| prepared.races);
            for prepared in sent.iter().filter(|_| self.reads_back) {
                read_back(&mut self.client, &self.scope, Some(&prepared.request)).await;
            }
            let (pacing, leases) = (&command.pacing, &self.inputs.leases);
            let answers =
                transmit(&mut self.client, &sent, pacing, leases, &mut self.scope).await?;
            if let Some((until, wait)) = command.until.as_ref().zip(wait.as_ref())
                && let Some(Answer { reply, entry, .. }) = answers.last()
                && reply.frame().is_some()
            {
                let examiner = Examiner::new(context, &self.scope, reply);
                let has_come = !examiner.select(until)?.is_empty();
                if has_come {
                    self.pending.awaits_server = false;
                } else if sent.iter().any(|prepared| prepared.request.may_write()) {
                    return Err(in_step(step, Stop::error("`until` repeats queries only")));
                } else if wait.goes_on() && context.halted().is_none() {
                    sleep(PAUSE).await;
                    continue;
                }
                wait.end(has_come, *entry, &mut self.client.log);
            }
            break (sent, answers);
        };
        for (prepared, answer) in sent.iter().zip(&answers) {
            let (outer, is_rehearsal) = (self.scope.clone(), self.is_rehearsal);
            for (name, value) in &prepared.variables {
                self.scope.set(name, value);
            }
            let refusal_rests_on = zone_in(self.scope.get("zone")).map(|zone| {
                (self.accepted).explain(&prepared.request, &answer.reply, &zone.zone, &self.client)
            });
            let mut assessment = Assessment {
                refusal_rests_on: refusal_rests_on.unwrap_or_default(),
                ..self.assessment(prepared.step, Some(answer))
            };
            assessment.require_answer(is_rehearsal)?;
            assessment.run()?;
            self.scope.restore(&prepared.step.with, &outer);
        }
        Ok(())
    }

    async fn token(&mut self, choice: TokenChoice, role: Role) -> Result<String, Stop> {
        let (context, zone) = (&self.runner.context, &zone_in(self.scope.get("zone"))?.zone);
        if choice == TokenChoice::ForAnyName {
            return tokens::for_any_name(context, zone);
        }
        let name = self.scope.get("name").map(ToString::to_string);
        let name = name.ok_or_else(|| Stop::error("a token for a name needs `name`"))?;
        tokens::for_name(context, &mut self.client.log, role, zone, &name).await
    }

    async fn poll(&mut self, step: &Step, query: &Query, role: Role) -> Result<(), Stop> {
        let context = &self.runner.context;
        let xpath = query.bind(
            &context.library.templates,
            &self.scope,
            context.target.edition,
        );
        let xpath = xpath
            .map_err(Stop::Error)?
            .with_prefixes(&context.target.namespaces);
        let wanted = |message: &Document| match xpath.evaluate(message) {
            Ok(XPathValue::Boolean(holds)) => holds,
            Ok(XPathValue::Nodes(nodes)) => !nodes.is_empty(),
            _ => false,
        };
        let is_due = !allows(context, &self.scope, step, CodeMatch::Nothing)?;
        let start = || waiting::start(context, step, &self.scope, self.pending.awaits_server);
        let (wait, queues) = (is_due.then(start), &self.runner.poll_queues);
        let goes_on = || wait.as_ref().is_some_and(Wait::goes_on);
        let answer = (queues.find_while(&mut self.client, role, wanted, goes_on)).await?;
        if let Some(wait) = wait {
            wait.end(
                answer.reply.frame().is_some(),
                answer.entry,
                &mut self.client.log,
            );
        }
        self.pending.awaits_server &= answer.reply.frame().is_none();
        if is_due && answer.reply.frame().is_none() {
            let log = &mut self.client.log;
            self.pending.earlier.near_miss =
                NearMiss::find(queues, role, (query, answer.entry), &self.scope, log).await;
        }
        self.assessment(step, Some(&answer)).run()
    }

    async fn use_fixture(&mut self, name: &str, role: Role) -> Result<(), Stop> {
        let runner = self.runner;
        let fixture = runner.context.library.fixtures.get(name);
        let fixture =
            fixture.ok_or_else(|| Stop::Error(format!("there is no fixture `{name}`")))?;
        if fixture.shared {
            let cell = runner.shared_fixtures.cell(name);
            // Making it takes a connection, which could be the one that this case holds.
            if !cell.initialized() {
                self.client.release().await;
            }
            let made = cell
                .get_or_init(|| make_shared(runner, name, fixture))
                .await;
            for (name, value) in made.clone()? {
                self.scope.set(&name, value);
            }
            return Ok(());
        }
        for default in &fixture.defaults {
            if self.scope.get(&default.name).is_none() {
                self.bind(std::slice::from_ref(default))?;
            }
        }
        self.run(&fixture.steps, role).await
    }

    fn bind(&mut self, bindings: &[Binding]) -> Result<(), Stop> {
        for Binding { name, value } in bindings {
            let templates = &self.runner.context.library.templates;
            self.scope.set(name, templates.value(value, &self.scope)?);
            self.pending.earlier.note_binding(name, &value.0);
        }
        Ok(())
    }

    fn assessment<'s>(&'s mut self, step: &'s Step, answer: Option<&'s Answer>) -> Assessment<'s> {
        Assessment {
            client: &mut self.client,
            scope: &mut self.scope,
            pending: &mut self.pending,
            step,
            answer,
            refusal_rests_on: Vec::new(),
        }
    }
}

async fn make_shared(runner: &Runner, name: &str, fixture: &Fixture) -> Made {
    let script = Script {
        scope: runner.context.scope(),
        variables: &fixture.defaults,
        steps: &fixture.steps,
        ..Script::default()
    };
    let Attempt {
        client,
        scope,
        result,
        ..
    } = play(runner, &script).await;
    runner.take_over(client).await;
    result.map_err(|stop| match stop {
        Stop::NotApplicable(_) | Stop::NotTested(_) | Stop::Blocked(_) => stop,
        _ => Stop::Error(format!("the fixture `{name}` could not be made: {stop}")),
    })?;
    let own = scope
        .iter()
        .filter(|(name, _)| script.scope.get(name).is_none() && *name != INPUTS);
    Ok(own
        .map(|(name, value)| (name.to_owned(), value.clone()))
        .collect())
}
