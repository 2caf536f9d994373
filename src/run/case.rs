//! Running one case: starting over after a setback, and cleaning up whatever happened.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::outcome::{CaseRecord, Ending};
use crate::rules::RuleId;
use crate::run::plan::Planned;
use crate::scenario::{Binding, Profile, Scope, Step};
use crate::script::functions::Supply;
use crate::script::steps::{InternalErrors, Script};
use crate::session::client::Actor;
use crate::session::context::Engine;
use crate::session::stop::{Setback, Stop};
use crate::target::{Role, Zone};

/// More than ICANN's files have labels, and an end to a server that calls every name taken.
const MAX_ATTEMPTS: u32 = 40;

/// The longest wait for a borrowed name before looking again.
const NAME_WAIT: Duration = Duration::from_millis(200);

pub async fn run_case(engine: &Arc<Engine>, planned: &Planned) -> CaseRecord {
    let started = Instant::now();
    let mut actor = Actor::new(engine.clone());
    let ending = match &planned.skip {
        Some(ending) => ending.clone(),
        None => ending(attempt(&mut actor, planned).await),
    };
    planned.record(ending, actor.log, started.elapsed())
}

async fn attempt(actor: &mut Actor, planned: &Planned) -> Result<(), Stop> {
    actor.rehearses = planned.case.profiles == [Profile::Rst];
    match actor.engine.halted() {
        Some(cause) if !actor.rehearses => return Err(Stop::Error(cause.to_owned())),
        _ => actor.engine.permit_steps(&planned.case.steps)?,
    }
    let mut scope = actor.engine.scope();
    planned.add_to(&mut scope);
    let row = planned.row.iter().map(|row| Binding {
        name: "row".into(),
        value: row.values.clone(),
    });
    let variables: Vec<_> = row.chain(planned.case.variables.iter().cloned()).collect();

    let played = play(actor, &scope, &variables, &planned.case.steps).await;
    played.tidy(actor).await;
    if played.result.is_ok() {
        actor.log.checked.extend(played.upheld);
    }
    played.result
}

fn ending(result: Result<(), Stop>) -> Ending {
    match result {
        Ok(()) | Err(Stop::Derailed) => Ending::Judged,
        Err(Stop::NotApplicable(reason)) => Ending::NotApplicable(reason),
        Err(Stop::NotTested(reason)) => Ending::NotTested(reason),
        Err(stop @ (Stop::Error(_) | Stop::Again(_))) => Ending::Error(stop.to_string()),
    }
}

/// The last attempt at some steps. Its objects still exist.
pub struct Played {
    pub result: Result<(), Stop>,
    pub scope: Scope,
    upheld: BTreeSet<RuleId>,
    supply: Arc<Supply>,
    moved_zone: Option<Zone>,
}

impl Played {
    async fn tidy(&self, actor: &mut Actor) {
        if let Some(zone) = &self.moved_zone {
            actor.restore_phase(zone).await;
        }
        actor.clean_up().await;
        self.supply.loans.give_back();
    }
}

pub async fn play(
    actor: &mut Actor,
    scope: &Scope,
    variables: &[Binding],
    steps: &[Step],
) -> Played {
    let mut attempts = 0;
    let mut internal_errors = InternalErrors::new();
    let mut wary = false;
    loop {
        actor.wary = wary;
        let mut script = Script::new(actor, scope.clone());
        script.internal_errors = internal_errors;
        let result = match script.bind(variables) {
            Ok(()) => script.run(steps, Role::Main).await,
            Err(stop) => Err(stop),
        };
        if result.is_ok() {
            for (entry, finding, codes) in std::mem::take(&mut script.provisional) {
                script.actor.log.add_finding(entry, finding);
                script.actor.log.label_finding(entry, codes);
            }
        }
        if script.has_raced {
            script.actor.log.demote();
        }
        internal_errors = script.internal_errors;
        let Script {
            scope,
            upheld,
            supply,
            moved_zone,
            ..
        } = script;
        let played = Played {
            result,
            scope,
            upheld,
            supply,
            moved_zone,
        };
        let setback = match played.result {
            Err(Stop::Again(setback))
                if attempts < MAX_ATTEMPTS && actor.engine.halted().is_none() =>
            {
                setback
            }
            _ => return played,
        };

        played.tidy(actor).await;
        actor.log.demote();
        if setback == Setback::NamesBusy {
            // A case that gave names back between the refusal and now sends no second signal.
            let _ = tokio::time::timeout(NAME_WAIT, actor.engine.names.returns().changed()).await;
            continue;
        }
        attempts += 1;
        wary |= setback == Setback::ConnectionEnded;
        actor.log.remark("start over with new names", setback);
    }
}
