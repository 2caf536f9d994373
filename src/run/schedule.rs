//! Which cases may run at the same time.

use std::sync::Arc;

use tokio::sync::{Mutex, RwLock, Semaphore};

use super::case::run_script;
use super::greeting::contradiction;
use super::planned::Planned;
use crate::lock::shared_unless;
use crate::outcome::CaseRecord;
use crate::scenario::Excluded;
use crate::script::{FirstContacts, Runner};

/// Enough to keep every connection busy, and few enough to keep few objects alive at once.
const CASES_PER_SESSION: usize = 3;

pub struct Scheduler {
    pub runner: Arc<Runner>,
    pub(super) first_contacts: FirstContacts,
    slots: Semaphore,
    /// Cases that use a poll queue mostly wait for each other, and would leave connections idle.
    queue_slots: Semaphore,
    /// Cases that only query leave one connection to a case that excludes all the others.
    query_slots: Semaphore,
    /// Held by the one case that may have a login refused.
    failing_login: Mutex<()>,
    /// Written by a case that excludes all others, and read by those.
    running: RwLock<()>,
    /// Written by a case that excludes all but queries, and read by those that it excludes.
    changing: RwLock<()>,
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
            query_slots: Semaphore::new((sessions - 1).max(1)),
            failing_login: Mutex::new(()),
            running: RwLock::new(()),
            changing: RwLock::new(()),
        })
    }

    /// Runs a scripted case when its turn comes.
    pub(super) async fn run(&self, planned: &Planned) -> CaseRecord {
        let case = &planned.case;
        let _turn = match case.fails_login {
            true => Some(self.failing_login.lock().await),
            false => None,
        };
        let slots = match (case.uses_queue, case.only_queries) {
            (true, _) => &self.queue_slots,
            (_, true) => &self.query_slots,
            _ => &self.slots,
        };
        let _slot = slots.acquire().await;
        let excludes = case.excludes.filter(|_| planned.skip.is_none());
        let excludes_changes = excludes == Some(Excluded::AllButQueries);
        let _changing = match excludes_changes || !case.only_queries {
            true => Some(shared_unless(excludes_changes, &self.changing).await),
            false => None,
        };
        let _running = shared_unless(excludes == Some(Excluded::All), &self.running).await;
        run_script(&self.runner, &self.first_contacts, planned).await
    }
}
