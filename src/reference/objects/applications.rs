//! The applications, grouped by the name that they compete for.

use std::collections::HashMap;

use jiff::Timestamp;

use super::{Domain, Name};

#[derive(Default)]
pub struct Applications(HashMap<Name, Vec<Domain>>);

impl Applications {
    pub fn of(&self, name: &Name) -> &[Domain] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, name: &Name, id: &str) -> Option<&Domain> {
        self.of(name)
            .iter()
            .find(|application| application.launch.application.as_deref() == Some(id))
    }

    /// Whether an application for the name awaits a decision.
    pub fn is_contested(&self, name: &Name) -> bool {
        self.of(name)
            .iter()
            .any(|application| application.launch.is_undecided())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Domain> {
        self.0.values().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Domain> {
        self.0.values_mut().flatten()
    }

    /// Adds an application, or replaces its earlier state.
    pub fn put(&mut self, application: Domain) {
        let rivals = self.0.entry(application.name.clone()).or_default();
        match rivals
            .iter_mut()
            .find(|old| old.record.roid == application.record.roid)
        {
            Some(old) => *old = application,
            None => rivals.push(application),
        }
    }

    pub fn remove(&mut self, application: &Domain) {
        let Some(rivals) = self.0.get_mut(&application.name) else {
            return;
        };
        rivals.retain(|rival| rival.record.roid != application.record.roid);
        if rivals.is_empty() {
            self.0.remove(&application.name);
        }
    }

    pub fn purge_cancelled(&mut self, now: Timestamp) {
        self.0.retain(|_, rivals| {
            rivals.retain(|application| application.launch.purge_at.is_none_or(|due| due > now));
            !rivals.is_empty()
        });
    }
}
