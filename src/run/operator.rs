//! The steps that call an operator hook.

use super::actor::Actor;
use super::functions::ZoneValue;
use super::ledger::{Kind, Made};
use super::script::Script;
use super::stop::Stop;
use crate::scenario::{HookName, Step};
use crate::target::{Environment, HookCall, HookOutcome, Role, Zone};

impl Script<'_> {
    pub async fn call_hook(&mut self, step: &Step, hook: HookName, role: Role) -> Result<(), Stop> {
        let zone = ZoneValue::from_variable(self.scope.get("zone"))?;
        let call = match hook {
            HookName::SetStatus => self.status_call(&zone.zone, role)?,
            HookName::SetPhase => phase_call(&zone.zone),
        };
        let is_left_to_server = self.actor.call_hook(hook, &call, &step.title).await?;
        self.awaits_server |= is_left_to_server;

        match (hook, call.value("domain")) {
            (HookName::SetPhase, _) => {
                let zones = &self.supply.engine.target.zones;
                self.moved_zone = zones
                    .iter()
                    .find(|first| first.moves && first.name == zone.zone.name)
                    .cloned();
            }
            // An allocated application becomes a domain, which is then ours to remove.
            (HookName::SetStatus, Some(domain))
                if call
                    .value("status")
                    .is_some_and(|status| status.contains("allocated")) =>
            {
                let made = Made {
                    role,
                    name: domain.to_owned(),
                    kind: Kind::Domain,
                };
                if !self.actor.ledger.made.contains(&made) {
                    self.actor.ledger.made.push(made);
                }
            }
            (HookName::SetStatus, _) => {}
        }
        Ok(())
    }

    fn status_call(&self, zone: &Zone, role: Role) -> Result<HookCall, Stop> {
        let text = |name| {
            self.scope
                .get(name)
                .filter(|value| !value.is_none())
                .map(ToString::to_string)
                .unwrap_or_default()
        };
        let [domain, application, status, status_name] =
            ["name", "application", "status", "status_name"].map(text);
        if status.is_empty() || !self.actor.ledger.has(&domain) {
            return Err(Stop::Error(
                "the set_status hook needs `status`, and a `name` that this case created".into(),
            ));
        }
        let object = if application.is_empty() {
            domain.clone()
        } else {
            format!("application {application} for {domain}")
        };
        let mut values = zone_values(zone);
        let request = format!(
            "set the launch status of {object} to {}",
            format!("{status} {status_name}").trim()
        );
        let registrar = self.engine().pool(role)?.registrar().id.clone();
        values.extend([
            ("domain", domain),
            ("application", application),
            ("registrar", registrar),
            ("status", status),
            ("status_name", status_name),
        ]);
        Ok(HookCall { request, values })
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

    /// Says whether the change is left to the server.
    async fn call_hook(
        &mut self,
        name: HookName,
        call: &HookCall,
        title: &str,
    ) -> Result<bool, Stop> {
        let engine = self.engine.clone();
        let hook = engine.hook(name)?;
        if engine.target.environment != Environment::Test {
            return Err(Stop::NotTested(
                "it changes the registry: set `environment = \"test\"`".into(),
            ));
        }
        // A person may take minutes, and other cases can use the connection meanwhile.
        self.let_go().await;
        let outcome = hook.call(call).await;
        self.log.remark(title, format!("{name}: {}", call.request));
        match outcome {
            HookOutcome::Done => Ok(false),
            HookOutcome::LeftToServer => Ok(true),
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
