//! A load from its first login to its last logout.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::task::JoinSet;

use super::latency::Limits;
use super::outcome::outcome;
use super::schedule::{Extent, Schedule};
use super::session::Session;
use super::tally::Tally;
use super::workload::Workload;
use crate::lock::locked;
use crate::outcome::RunInfo;
use crate::outcome::load::{LoadOutcome, Mix};
use crate::scenario::{Action, ConnectionChoice, Scope, Step, ZoneValue};
use crate::script::{Contacted, FirstContacts, Runner, Script, play};
use crate::session::{Client, Stop};
use crate::target::{Role, Setting};

pub struct Load {
    runner: Arc<Runner>,
    workload: Workload,
    extent: Extent,
    tally: Mutex<Tally>,
}

impl Load {
    pub fn new(
        runner: Arc<Runner>,
        workload: Workload,
        extent: Extent,
        limits: Limits,
    ) -> Result<Arc<Self>, String> {
        let tally = Mutex::new(Tally::new(limits)?);
        Ok(Arc::new(Self {
            runner,
            workload,
            extent,
            tally,
        }))
    }

    pub fn sent(&self) -> u64 {
        locked(&self.tally).sent
    }

    /// Ends with everything removed and every session closed, also when the run is halted.
    pub async fn run(self: &Arc<Self>) {
        let context = &self.runner.context;
        self.runner.start().await;
        if context.halted().is_none()
            && let Err(stop) = self.send_all().await
        {
            context.halt(&stop.to_string());
        }
        let mut log = self.runner.finish().await;
        locked(&self.tally).take_in(&mut log);
    }

    /// `run` has the run's problems and leftovers.
    pub fn outcome(&self, run: RunInfo) -> LoadOutcome {
        let tally = locked(&self.tally);
        outcome(
            &self.runner.context,
            &self.workload,
            self.extent,
            &tally,
            run,
        )
    }

    async fn send_all(self: &Arc<Self>) -> Result<(), Stop> {
        let context = &self.runner.context;
        let scope = self.prepare_creates().await?;
        let clients = self.log_in().await?;
        let schedule = Arc::new(Schedule::new(self.extent, &context.target.limits));
        let count = clients.len();
        let mut sessions = JoinSet::new();
        for client in clients {
            let (load, schedule, scope) = (self.clone(), schedule.clone(), scope.clone());
            sessions.spawn(async move {
                let session = Session::new(&load.workload, &load.tally, client, scope);
                session.run(&schedule).await
            });
        }
        let mut elapsed = Duration::ZERO;
        while let Some(ended) = sessions.join_next().await {
            match ended {
                Ok(own) => elapsed = elapsed.max(own),
                Err(error) => context.halt(&format!(
                    "a session ended abnormally, which is a bug in eppspec: {error}"
                )),
            }
        }
        let mut tally = locked(&self.tally);
        (tally.sessions, tally.elapsed) = (count, elapsed);
        match (schedule.planned(), tally.sent) {
            (Some(planned), sent) if sent < planned => Err(Stop::Error(format!(
                "the time ran out after {sent} of {planned} commands"
            ))),
            _ => Ok(()),
        }
    }

    /// The variables of a create, such as its contacts, which are made here.
    async fn prepare_creates(&self) -> Result<Scope, Stop> {
        let contacts = Step {
            action: Action::Use("contacts".into()),
            ..Step::default()
        };
        let mut scope = self.workload.create_scope(&self.runner.context);
        let zone = &self.workload.create_zone;
        if self.workload.mix != Mix::Checks && zone.assumed.contains(&Setting::GeneralForm) {
            let contacts = FirstContacts::default();
            let Contacted { zone, problem } = contacts.of(&self.runner, zone, true).await;
            if let Some(problem) = problem.filter(|problem| problem.stops_zone()) {
                return Err(Stop::Blocked(problem.reason()));
            }
            scope.set("zone", ZoneValue::wrap(&zone));
        }
        let script = Script {
            scope,
            steps: &Vec::from_iter((self.workload.mix != Mix::Checks).then_some(contacts)),
            ..Script::default()
        };
        let attempt = play(&self.runner, &script).await;
        attempt.result.map(|()| attempt.scope)
    }

    /// One after another, until the target's cap or the server's is reached. The clock starts after.
    async fn log_in(&self) -> Result<Vec<Client>, Stop> {
        let (mut clients, pool) = (Vec::new(), self.runner.pools.of(Role::Main)?);
        let mut is_connected = true;
        while is_connected && self.runner.context.halted().is_none() {
            let mut client = Client::new(&self.runner.pools);
            client.log.omits_sound_frames = true;
            client.retries.takes_internal_errors = true;
            is_connected = tokio::select! {
                biased;
                () = pool.capped_at(clients.len()) => false,
                connected = client.connect(Role::Main, ConnectionChoice::Own) => connected.is_ok(),
            };
            locked(&self.tally).take_in(&mut client.log);
            clients.extend(is_connected.then_some(client));
        }
        Ok(clients)
    }
}
