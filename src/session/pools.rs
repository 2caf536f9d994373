//! The pools of both registrars, and the journal of what is created through them.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::context::Context;
use super::guard::NO_OTHER_REGISTRAR;
use super::journal::Journal;
use super::leftovers::{Left, Leftovers};
use super::log::Log;
use super::pool::Pool;
use super::stop::Stop;
use crate::target::Role;

pub struct Pools {
    pub context: Arc<Context>,
    pub(super) journal: OnceLock<Journal>,
    /// The main registrar's, and the other's if there is one.
    pools: Vec<Pool>,
    leftovers: Leftovers,
}

impl Pools {
    pub fn new(context: Arc<Context>) -> Arc<Self> {
        let roles = [Role::Main, Role::Other].into_iter();
        Arc::new(Self {
            pools: roles.filter_map(|role| Pool::new(&context, role)).collect(),
            context,
            journal: OnceLock::new(),
            leftovers: Leftovers::default(),
        })
    }

    pub fn of(&self, role: Role) -> Result<&Pool, Stop> {
        let pool = self.pools.iter().find(|pool| pool.role == role);
        pool.ok_or_else(|| Stop::NotTested(NO_OTHER_REGISTRAR.into()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Pool> {
        self.pools.iter()
    }

    pub async fn close_idle(&self, log: &mut Log) {
        for pool in &self.pools {
            pool.close_idle(log).await;
        }
    }

    /// Records from now on what the run creates and removes.
    pub fn keep_journal(&self, path: &Path) -> Result<(), String> {
        let journal = Journal::open(path, &self.context.target, self.context.names.stem());
        let journal =
            journal.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        self.journal.get_or_init(|| journal);
        Ok(())
    }

    /// Notes something that the run has not removed or put back.
    pub fn note_leftover(&self, why: Left, leftover: &str) {
        (self.leftovers).add(why, self.context.redactor.text(leftover));
    }

    pub fn has_retained(&self) -> bool {
        self.leftovers.has_retained()
    }

    pub fn left(&self, kinds: &[Left]) -> Vec<String> {
        self.leftovers.listed(kinds)
    }

    /// What the server would not remove, with or without good reason.
    pub fn leftovers(&self) -> Vec<String> {
        self.left(&[Left::Failed, Left::Lawfully])
    }
}
