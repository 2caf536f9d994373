//! Which cases may run at the same time.

use std::sync::Arc;

use tokio::sync::{Mutex, RwLock, Semaphore};

use super::case::run_script;
use super::greeting::contradiction;
use super::planned::Planned;
use crate::outcome::CaseRecord;
use crate::script::{FirstContacts, Runner};

/// Enough to keep every connection busy, and few enough to keep few objects alive at once.
const CASES_PER_SESSION: usize = 3;

pub struct Scheduler {
    pub runner: Arc<Runner>,
    pub(super) first_contacts: FirstContacts,
    slots: Semaphore,
    /// Cases that use a poll queue mostly wait for each other, and would leave connections idle.
    queue_slots: Semaphore,
    /// Held by the one case that may have a login refused.
    failing_login: Mutex<()>,
    /// Written by a case that must run alone, read by the others.
    exclusive: RwLock<()>,
}

impl Scheduler {
    /// Logs in, and halts the run if the greeting shows that the target file is wrong for these cases.
    pub async fn start(runner: Arc<Runner>, planned: &[Planned]) -> Arc<Self> {
        runner.start().await;
        if let Some(cause) = contradiction(&runner.context, planned) {
            runner.context.halt(&cause);
        }
        for setting in &runner.context.target.rst.set_aside {
            runner.context.note_learned(format!("{setting}."));
        }
        let sessions = usize::from(runner.context.target.limits.sessions.get());
        Arc::new(Self {
            runner,
            first_contacts: FirstContacts::default(),
            slots: Semaphore::new(sessions * CASES_PER_SESSION),
            queue_slots: Semaphore::new(sessions),
            failing_login: Mutex::new(()),
            exclusive: RwLock::new(()),
        })
    }

    /// Runs a scripted case when its turn comes.
    pub(super) async fn run(&self, planned: &Planned) -> CaseRecord {
        let _turn = match planned.case.fails_login {
            true => Some(self.failing_login.lock().await),
            false => None,
        };
        let _slot = match planned.case.uses_queue {
            true => self.queue_slots.acquire().await,
            false => self.slots.acquire().await,
        };
        let _held = match planned.case.alone && planned.skip.is_none() {
            true => (Some(self.exclusive.write().await), None),
            false => (None, Some(self.exclusive.read().await)),
        };
        run_script(&self.runner, &self.first_contacts, planned).await
    }
}
