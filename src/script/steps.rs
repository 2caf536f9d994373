//! One attempt at a scenario's steps.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use minijinja::Value;

use crate::rules::{Finding, RuleId};
use crate::scenario::{Action, Binding, Scope, Step, Templates};
use crate::script::functions::{SUPPLY, Supply, registrar_value};
use crate::session::client::Actor;
use crate::session::context::Engine;
use crate::session::log::Entry;
use crate::session::names::Loans;
use crate::session::stop::Stop;
use crate::target::{Role, Zone};

/// How often each registrar has had a 2400 for a step of each title, in all attempts at a case.
pub type InternalErrors = HashMap<(Role, String), u32>;

pub struct Script<'a> {
    pub actor: &'a mut Actor,
    pub supply: Arc<Supply>,
    pub scope: Scope,
    /// Requirements whose expectations held. They count only if the whole case runs, controls included.
    pub upheld: BTreeSet<RuleId>,
    /// Refusals with the wrong code. If the control fails too, the code was right for that cause.
    pub provisional: Vec<(Entry, Finding, Vec<String>)>,
    /// A hook left a change to the server, and it has not been seen yet.
    pub awaits_server: bool,
    pub internal_errors: InternalErrors,
    /// Who wins a race varies, and with it every later step.
    pub has_raced: bool,
    /// A zone whose phase was changed, as it must be left.
    pub moved_zone: Option<Zone>,
}

impl<'a> Script<'a> {
    pub fn new(actor: &'a mut Actor, mut scope: Scope) -> Self {
        let engine = actor.engine.clone();
        let supply = Arc::new(Supply {
            loans: Loans::new(engine.names.clone()),
            engine,
        });
        scope.set(SUPPLY, Value::from_dyn_object(supply.clone()));
        Self {
            actor,
            supply,
            scope,
            upheld: BTreeSet::new(),
            provisional: Vec::new(),
            awaits_server: false,
            internal_errors: InternalErrors::new(),
            has_raced: false,
            moved_zone: None,
        }
    }

    pub fn engine(&self) -> &Engine {
        &self.supply.engine
    }

    pub fn templates(&self) -> &Templates {
        &self.engine().library.templates
    }

    pub fn bind(&mut self, bindings: &[Binding]) -> Result<(), Stop> {
        for binding in bindings {
            let value = self.templates().value(&binding.value, &self.scope)?;
            self.scope.set(&binding.name, value);
        }
        Ok(())
    }

    /// `role` acts in the steps that name none.
    pub fn run<'s>(&'s mut self, steps: &'s [Step], role: Role) -> BoxFuture<'s, Result<(), Stop>> {
        async move {
            let mut pipelined = Vec::new();
            for step in steps {
                self.engine().permit_steps(steps)?;
                let role = step.role.unwrap_or(role);
                self.step(step, role, &mut pipelined).await?;
            }
            Ok(())
        }
        .boxed()
    }

    async fn step<'s>(
        &mut self,
        step: &'s Step,
        role: Role,
        pipelined: &mut Vec<crate::script::command::Prepared<'s>>,
    ) -> Result<(), Stop> {
        if !self
            .templates()
            .holds(step.when.as_deref(), &self.scope)
            .map_err(|error| in_step(step, error.into()))?
        {
            return Ok(());
        }
        self.scope.set(
            "registrar",
            registrar_value(role, self.engine().pool(role)?.registrar()),
        );
        self.bind(&step.variables)
            .map_err(|stop| in_step(step, stop))?;
        let greeting = match step.connection {
            Some(choice) => self.actor.connect(role, choice).await?,
            None => None,
        };

        let outer = self.scope.clone();
        self.bind(&step.with).map_err(|stop| in_step(step, stop))?;
        match &step.action {
            Action::Nothing => self.assess(step, None)?,
            Action::Greeting => self.assess(step, greeting.as_ref())?,
            Action::Listen => {
                let answer = self.actor.listen().await?;
                self.assess(step, Some(&answer))?;
            }
            Action::Send(command) => {
                let doubted = self.provisional.len();
                let sent = self.send(step, command, role, pipelined).await;
                if let (Err(Stop::Derailed), Some(control)) = (&sent, &step.control) {
                    self.restore(&step.with, &outer);
                    self.confirm_refusal(doubted, control, role).await?;
                }
                sent?;
            }
            Action::Use(name) => self.use_fixture(name, role).await?,
            Action::Hook(hook) => self.call_hook(step, *hook, role).await?,
            Action::Poll(query) => self.poll(step, query, role).await?,
            Action::Probe(probe) => self.probe(*probe).await?,
        }
        self.restore(&step.with, &outer);
        Ok(())
    }

    /// Turns the provisional findings from `first` on into real ones, if the control works.
    async fn confirm_refusal(
        &mut self,
        first: usize,
        control: &str,
        role: Role,
    ) -> Result<(), Stop> {
        let refusals = self
            .provisional
            .split_off(first.min(self.provisional.len()));
        if !refusals.is_empty() {
            self.use_fixture(control, role).await?;
        }
        for (entry, finding, codes) in refusals {
            self.actor.log.add_finding(entry, finding);
            self.actor.log.label_finding(entry, codes);
        }
        Ok(())
    }

    async fn use_fixture(&mut self, name: &str, role: Role) -> Result<(), Stop> {
        let engine = self.supply.engine.clone();
        let fixture = engine
            .library
            .fixtures
            .get(name)
            .ok_or_else(|| Stop::Error(format!("there is no fixture `{name}`")))?;
        if fixture.shared {
            // Making it takes a connection, which could be the one that this case holds.
            if !engine.shared.is_ready(name) {
                self.actor.let_go().await;
            }
            for (name, value) in engine.shared.get(&engine, name, fixture).await? {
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

    pub fn restore(&mut self, bindings: &[Binding], outer: &Scope) {
        for Binding { name, .. } in bindings {
            match outer.get(name) {
                Some(value) => self.scope.set(name, value),
                None => self.scope.unset(name),
            }
        }
    }
}

/// Says where a scenario's own mistake is.
pub fn in_step(step: &Step, stop: Stop) -> Stop {
    match stop {
        Stop::Error(cause) => Stop::Error(format!("{} ({}): {cause}", step.title, step.origin)),
        other => other,
    }
}
