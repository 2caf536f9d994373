//! A bounded stream of commands over many sessions, with every response judged and timed.

mod latency;
mod outcome;
mod schedule;
mod session;
mod stencil;
mod tally;
mod workload;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::task::JoinSet;

use crate::outcome::load::Mix;
pub use latency::Limits;
pub use schedule::Extent;
pub use workload::Workload;

use crate::lock::locked;
use crate::run::case::play;
use crate::run::{Engine, Execution};
use crate::scenario::{Action, ConnectionChoice, Scope, Step};
use crate::session::client::Actor;
use crate::session::log::Log;
use crate::session::stop::Stop;
use crate::target::Role;
use schedule::Schedule;
use tally::Tally;

pub struct Load {
    engine: Arc<Engine>,
    workload: Workload,
    extent: Extent,
    tally: Mutex<Tally>,
}

impl Load {
    pub fn new(
        engine: Arc<Engine>,
        workload: Workload,
        extent: Extent,
        limits: Limits,
    ) -> Result<Arc<Self>, String> {
        Ok(Arc::new(Self {
            engine,
            workload,
            extent,
            tally: Mutex::new(Tally::new(limits)?),
        }))
    }

    pub fn sent(&self) -> u64 {
        locked(&self.tally).sent
    }

    /// Ends with everything removed and every session closed, also when the engine is halted.
    pub async fn run(self: &Arc<Self>) {
        let execution = Execution::start(self.engine.clone()).await;
        if self.engine.halted().is_none()
            && let Err(stop) = self.send_all().await
        {
            self.engine.halt(&stop.to_string());
        }
        let mut log = execution.wind_up().await;
        self.take_in(&mut log);
    }

    async fn send_all(self: &Arc<Self>) -> Result<(), Stop> {
        let scope = self.prepare_creates().await?;
        let actors = self.log_in().await;
        let schedule = Arc::new(Schedule::new(self.extent, &self.engine.target.limits));
        let count = actors.len();
        let mut sessions = JoinSet::new();
        for actor in actors {
            let (load, schedule, scope) = (self.clone(), schedule.clone(), scope.clone());
            sessions.spawn(async move { session::run(&load, &schedule, actor, scope).await });
        }
        let mut elapsed = Duration::ZERO;
        while let Some(ended) = sessions.join_next().await {
            match ended {
                Ok(own) => elapsed = elapsed.max(own),
                Err(error) => self.engine.halt(&format!(
                    "a session ended abnormally, which is a bug in eppspec: {error}"
                )),
            }
        }
        let mut tally = locked(&self.tally);
        (tally.sessions, tally.elapsed) = (count, elapsed);
        match schedule.planned() {
            Some(planned) if tally.sent < planned => Err(Stop::Error(format!(
                "the time ran out after {} of {planned} commands",
                tally.sent
            ))),
            _ => Ok(()),
        }
    }

    /// The variables of a create, such as its contacts, which are made here.
    async fn prepare_creates(&self) -> Result<Scope, Stop> {
        let scope = self.workload.create_scope(&self.engine);
        if self.workload.mix == Mix::Checks {
            return Ok(scope);
        }
        let contacts = Step {
            action: Action::Use("contacts".into()),
            ..Step::default()
        };
        let mut actor = Actor::new(self.engine.clone());
        let played = play(&mut actor, &scope, &[], &[contacts]).await;
        played.result.map(|()| played.scope)
    }

    /// One after another, until the target's cap or the server's is reached. The clock starts after.
    async fn log_in(&self) -> Vec<Actor> {
        let mut actors = Vec::new();
        let Ok(pool) = self.engine.pool(Role::Main) else {
            return actors;
        };
        while self.engine.halted().is_none() {
            let mut actor = Actor::new(self.engine.clone());
            actor.log.omits_sound_frames = true;
            let is_connected = tokio::select! {
                biased;
                () = pool.capped_at(actors.len()) => false,
                connected = actor.connect(Role::Main, ConnectionChoice::Own) => connected.is_ok(),
            };
            self.take_in(&mut actor.log);
            if !is_connected {
                break;
            }
            actors.push(actor);
        }
        actors
    }

    fn take_in(&self, log: &mut Log) {
        locked(&self.tally).take_in(log);
    }
}
