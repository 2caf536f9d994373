//! Fixtures that are made once and serve every case, such as the contacts of a domain create.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use minijinja::Value;
use tokio::sync::OnceCell;

use crate::lock::locked;
use crate::run::case::play;
use crate::scenario::{Fixture, Library};
use crate::script::functions::SUPPLY;
use crate::session::client::Actor;
use crate::session::context::Engine;
use crate::session::ledger::Ledger;
use crate::session::log::Log;
use crate::session::stop::Stop;

type Variables = Vec<(String, Value)>;

pub struct Shared {
    made: BTreeMap<String, OnceCell<Result<Variables, Stop>>>,
    /// What making them left: the exchanges, and the objects to remove when the run ends.
    remains: Mutex<(Log, Ledger)>,
}

impl Shared {
    pub fn new(library: &Library) -> Self {
        let shared = library
            .fixtures
            .iter()
            .filter(|(_, fixture)| fixture.shared);
        Self {
            made: shared
                .map(|(name, _)| (name.clone(), OnceCell::new()))
                .collect(),
            remains: Mutex::default(),
        }
    }

    pub fn is_ready(&self, name: &str) -> bool {
        self.made.get(name).is_some_and(OnceCell::initialized)
    }

    /// The variables that the fixture sets. A failure is remembered too, and is not tried again.
    pub async fn get(
        &self,
        engine: &Arc<Engine>,
        name: &str,
        fixture: &Fixture,
    ) -> Result<Variables, Stop> {
        let cell = self
            .made
            .get(name)
            .ok_or_else(|| Stop::Error(format!("`{name}` is not shared")))?;
        cell.get_or_init(|| self.make(engine, name, fixture))
            .await
            .clone()
    }

    async fn make(
        &self,
        engine: &Arc<Engine>,
        name: &str,
        fixture: &Fixture,
    ) -> Result<Variables, Stop> {
        let mut actor = Actor::new(engine.clone());
        let start = engine.scope();
        let played = play(&mut actor, &start, &fixture.defaults, &fixture.steps).await;
        actor.let_go().await;
        actor.log.demote();
        let (log, ledger) = &mut *locked(&self.remains);
        log.append(actor.log);
        ledger.merge(actor.ledger);

        match played.result {
            Ok(()) => {
                let is_its_own = |name: &str| start.get(name).is_none() && name != SUPPLY;
                let own = played.scope.iter().filter(|(name, _)| is_its_own(name));
                Ok(own
                    .map(|(name, value)| (name.to_owned(), value.clone()))
                    .collect())
            }
            Err(stop @ (Stop::NotApplicable(_) | Stop::NotTested(_))) => Err(stop),
            Err(stop) => Err(Stop::Error(format!(
                "the fixture `{name}` could not be made: {stop}"
            ))),
        }
    }

    pub fn take_remains(&self) -> (Log, Ledger) {
        std::mem::take(&mut *locked(&self.remains))
    }
}
