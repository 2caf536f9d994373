//! The steps that call an operator hook.

use crate::scenario::{HookName, Step};
use crate::script::functions::ZoneValue;
use crate::script::steps::Script;
use crate::session::client::Actor;
use crate::session::ledger::{Kind, Made};
use crate::session::stop::Stop;
use crate::target::{Environment, HookCall, HookOutcome, Role, Zone};

impl Script<'_> {
    pub async fn call_hook(&mut self, step: &Step, hook: HookName, role: Role) -> Result<(), Stop> {
        let zone = ZoneValue::from_variable(self.scope.get("zone"))?;
        match hook {
            HookName::SetStatus => self.set_status(&zone.zone, role, &step.title).await,
            HookName::SetPhase => self.set_phase(&zone.zone, &step.title).await,
            HookName::FindApplication => self.find_application(&zone.zone, role, &step.title).await,
        }
    }

    async fn set_status(&mut self, zone: &Zone, role: Role, title: &str) -> Result<(), Stop> {
        let [name, application, status, status_name] =
            ["name", "application", "status", "status_name"].map(|variable| self.text(variable));
        if status.is_empty() {
            return Err(Stop::Error("the set_status hook needs a `status`".into()));
        }
        let object = if application.is_empty() {
            name.clone()
        } else {
            format!("application {application} for {name}")
        };
        let request = format!(
            "set the launch status of {object} to {}",
            format!("{status} {status_name}").trim()
        );
        let is_allocated = status.contains("allocated");
        let mut values = self.object_values(zone, role)?;
        values.extend([
            ("application", application),
            ("status", status),
            ("status_name", status_name),
        ]);

        let said = self
            .actor
            .call_hook(HookName::SetStatus, &HookCall { request, values }, title)
            .await?;
        self.awaits_server |= said.is_none();
        // An allocated application becomes a domain, which is then ours to remove.
        let domain = Made {
            role,
            name,
            kind: Kind::Domain,
        };
        if is_allocated && !self.actor.ledger.made.contains(&domain) {
            self.actor.ledger.made.push(domain);
            self.actor.write_journal([]);
        }
        Ok(())
    }

    async fn set_phase(&mut self, zone: &Zone, title: &str) -> Result<(), Stop> {
        let zones = &self.supply.engine.target.zones;
        let first = zones
            .iter()
            .find(|first| first.moves && first.name == zone.name)
            .cloned();
        let first =
            first.ok_or_else(|| Stop::Error("only a zone with `next` phases is moved".into()))?;
        let said = self
            .actor
            .call_hook(HookName::SetPhase, &phase_call(zone), title)
            .await?;
        self.awaits_server |= said.is_none();
        self.moved_zone = Some(first);
        Ok(())
    }

    async fn find_application(&mut self, zone: &Zone, role: Role, title: &str) -> Result<(), Stop> {
        let name = self.text("name");
        let request = format!("type the id of the newest application for {name}");
        let call = HookCall {
            request,
            values: self.object_values(zone, role)?,
        };
        let id = self
            .actor
            .call_hook(HookName::FindApplication, &call, title)
            .await?
            .filter(|id| !id.is_empty());
        let id = id.ok_or_else(|| Stop::Error("the `find_application` hook gave no id".into()))?;
        self.scope.set("application", id.as_str());
        self.actor.ledger.learn_id(role, &name, Some(id));
        self.actor.write_journal([]);
        Ok(())
    }

    fn object_values(&self, zone: &Zone, role: Role) -> Result<Vec<(&'static str, String)>, Stop> {
        let name = self.text("name");
        if !self.actor.ledger.has(&name) {
            return Err(Stop::Error(
                "this hook needs a `name` that the case created".into(),
            ));
        }
        let mut values = zone_values(zone);
        values.extend([
            ("domain", name),
            (
                "registrar",
                self.engine().pool(role)?.registrar().id.clone(),
            ),
        ]);
        Ok(values)
    }

    fn text(&self, variable: &str) -> String {
        let value = self.scope.get(variable).filter(|value| !value.is_none());
        value.map(ToString::to_string).unwrap_or_default()
    }
}

impl Actor {
    /// Puts a zone back in its first phase.
    pub async fn restore_phase(&mut self, zone: &Zone) {
        if let Err(stop) = self
            .call_hook(HookName::SetPhase, &phase_call(zone), "restore the phase")
            .await
        {
            self.engine.note_leftovers([format!(
                "{} is not back in {}: {stop}",
                zone.name, zone.phase
            )]);
        }
    }

    /// Gives what the hook said, or nothing if the change is left to the server.
    async fn call_hook(
        &mut self,
        name: HookName,
        call: &HookCall,
        title: &str,
    ) -> Result<Option<String>, Stop> {
        let engine = self.engine.clone();
        let hook = engine.hook(name)?;
        if engine.target.environment != Environment::Test {
            return Err(Stop::NotTested(
                "it changes the registry, so it needs `environment = \"test\"` and no --read-only"
                    .into(),
            ));
        }
        // A person may take minutes, and other cases can use the connection meanwhile.
        self.let_go().await;
        let outcome = hook.call(call).await;
        self.log.remark(title, format!("{name}: {}", call.request));
        match outcome {
            HookOutcome::Done(said) => Ok(Some(said)),
            HookOutcome::LeftToServer => Ok(None),
            HookOutcome::NotAllowed => Err(Stop::NotApplicable(format!(
                "the `{name}` hook says that policy forbids the change"
            ))),
            HookOutcome::Unavailable(cause) => {
                Err(Stop::NotTested(format!("`hooks.{name}`: {cause}")))
            }
            HookOutcome::Failed(cause) => {
                Err(Stop::Error(format!("the `{name}` hook failed: {cause}")))
            }
        }
    }
}

fn zone_values(zone: &Zone) -> Vec<(&'static str, String)> {
    vec![
        ("zone", zone.name.clone()),
        ("phase", zone.phase.clone()),
        ("sub_phase", zone.sub_phase.clone().unwrap_or_default()),
    ]
}

fn phase_call(zone: &Zone) -> HookCall {
    let mut values = zone_values(zone);
    values.push(("creates", zone.creates.to_string()));
    let phase = format!(
        "{} {}",
        zone.phase,
        zone.sub_phase.as_deref().unwrap_or_default()
    );
    HookCall {
        request: format!(
            "move {} to the phase {}, taking {}s",
            zone.name,
            phase.trim(),
            zone.creates
        ),
        values,
    }
}
