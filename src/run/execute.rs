//! A run from its first login to its last logout.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, RwLock, Semaphore};
use tokio::task::JoinSet;

use crate::lock::locked;
use crate::outcome::{CaseRecord, Ending, HOUSEKEEPING};
use crate::run::case::run_case;
use crate::run::length::round_trips;
use crate::run::plan::Planned;
use crate::run::property;
use crate::scenario::ConnectionChoice;
use crate::session::client::Actor;
use crate::session::context::Engine;
use crate::session::journal::Outstanding;
use crate::session::ledger::Ledger;
use crate::session::log::Log;
use crate::target::Role;

/// Enough to keep every connection busy, and few enough to keep few objects alive at once.
const CASES_PER_SESSION: usize = 2;

pub struct Execution {
    pub engine: Arc<Engine>,
    slots: Semaphore,
    /// Cases that use a poll queue mostly wait for each other, and would leave connections idle.
    queue_slots: Semaphore,
    /// Held by the one case that may have a login refused.
    failing_login: Mutex<()>,
    /// Written by a case that must run alone, read by the others.
    company: RwLock<()>,
    log: std::sync::Mutex<Log>,
}

impl Execution {
    /// Logs each registrar in once, so that a wrong password is tried once and ends the run at once.
    pub async fn start(engine: Arc<Engine>) -> Arc<Self> {
        let mut actor = Actor::new(engine.clone());
        for role in roles(&engine) {
            if actor.connect(role, ConnectionChoice::Own).await.is_err() {
                break;
            }
        }
        actor.let_go().await;
        let sessions = usize::from(engine.target.limits.sessions.get());
        Arc::new(Self {
            engine,
            slots: Semaphore::new(sessions * CASES_PER_SESSION),
            queue_slots: Semaphore::new(sessions),
            failing_login: Mutex::new(()),
            company: RwLock::new(()),
            log: actor.log.into(),
        })
    }

    pub async fn case(&self, planned: &Planned) -> CaseRecord {
        match planned.job.filter(|_| planned.skip.is_none()) {
            Some(job) => property::search(self, planned, job).await,
            None => self.scenario(planned).await,
        }
    }

    pub(crate) async fn scenario(&self, planned: &Planned) -> CaseRecord {
        let _turn = match planned.case.fails_login {
            true => Some(self.failing_login.lock().await),
            false => None,
        };
        let slots = match planned.case.uses_queue {
            true => &self.queue_slots,
            false => &self.slots,
        };
        let _slot = slots.acquire().await;
        if planned.case.alone && planned.skip.is_none() {
            let _alone = self.company.write().await;
            run_case(&self.engine, planned).await
        } else {
            let _together = self.company.read().await;
            run_case(&self.engine, planned).await
        }
    }

    /// Runs the cases side by side, and tells of each as it ends.
    pub async fn cases(
        self: &Arc<Self>,
        planned: Vec<Planned>,
        mut finished: impl FnMut(&CaseRecord),
    ) -> Vec<CaseRecord> {
        let (alone, planned): (Vec<_>, Vec<_>) =
            planned.into_iter().partition(|each| each.case.alone);
        // These come last, so that they cannot use up a label or lock an account that others need.
        let (mut risky, mut together): (Vec<_>, Vec<_>) = planned
            .into_iter()
            .partition(|each| each.job.is_some() || each.case.fails_login);
        // Long chains start first, so that short cases keep the connections busy to the end.
        let library = &self.engine.library;
        for batch in [&mut together, &mut risky] {
            batch.sort_by_cached_key(|each| Reverse(round_trips(library, &each.case.steps)));
        }
        let mut records = Vec::new();
        for batch in [together, alone, risky] {
            let mut tasks = JoinSet::new();
            for planned in batch {
                let execution = self.clone();
                tasks.spawn(async move { execution.case(&planned).await });
            }
            while let Some(joined) = tasks.join_next().await {
                match joined {
                    Ok(record) => {
                        finished(&record);
                        records.push(record);
                    }
                    Err(error) => self.engine.halt(&format!(
                        "a case ended abnormally, which is a bug in eppspec: {error}"
                    )),
                }
            }
        }
        records
    }

    /// Removes the shared fixtures and our poll messages, and logs out.
    pub(crate) async fn wind_up(&self) -> Log {
        let engine = &self.engine;
        let mut actor = Actor::new(engine.clone());
        let (log, ledger) = engine.shared.take_remains();
        actor.log = std::mem::take(&mut *locked(&self.log));
        actor.log.append(log);
        actor.ledger = ledger;
        actor.clean_up().await;
        for role in roles(engine) {
            if engine.mail.is_expected() {
                // Left in the queue, our messages would block the next run's. A foreign one ends this.
                let _ = actor.find_message(role, |_| false, Duration::ZERO).await;
            }
            if let Ok(pool) = engine.pool(role) {
                pool.close(engine, &mut actor.log).await;
            }
        }
        actor.log
    }

    /// Winds up. Gives a record of the housekeeping if anything went wrong in it.
    pub async fn finish(&self) -> Option<CaseRecord> {
        let engine = &self.engine;
        let Log { steps, checked, .. } = self.wind_up().await;
        let has_findings = steps.iter().any(|step| !step.findings.is_empty());
        (has_findings || engine.halted().is_some()).then(|| CaseRecord {
            id: HOUSEKEEPING.into(),
            title: "The first logins, the shared fixtures and the last logouts".into(),
            rst: Vec::new(),
            ending: engine
                .halted()
                .map_or(Ending::Judged, |cause| Ending::Error(cause.to_owned())),
            covers: BTreeSet::new(),
            duration: steps.iter().map(|step| step.elapsed).sum(),
            generation: None,
            checked,
            steps,
        })
    }
}

/// Removes what an earlier run left, and its poll messages. The engine is told what would not go.
pub async fn remove_outstanding(engine: Arc<Engine>, outstanding: Outstanding) {
    let execution = Execution::start(engine.clone()).await;
    if engine.halted().is_some() {
        return;
    }
    engine.mail.adopt(outstanding.stems);
    for made in &outstanding.made {
        engine.mail.expect_about(&made.name);
    }
    let mut actor = Actor::new(engine);
    actor.ledger = Ledger {
        journaled: outstanding.made.clone(),
        made: outstanding.made,
    };
    actor.clean_up().await;
    execution.finish().await;
}

fn roles(engine: &Engine) -> impl Iterator<Item = Role> {
    [Role::Main, Role::Other]
        .into_iter()
        .filter(|role| engine.target.registrar(*role).is_some())
}
