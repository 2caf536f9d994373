//! Faults that show only when commands overlap: the server looks, pauses, and acts on what it saw.

use std::time::Duration;

use crate::reference::objects::{Domain, Name, Store};
use crate::reference::protocol::{Code, Fields, Outcome};
use crate::reference::registry::Registry;
use crate::reference::switches::{Fault, Faults};
use crate::xml::{Document, ns};

/// Far longer than a client takes from one write to the next, even on a busy machine.
const WINDOW: Duration = Duration::from_millis(200);

const CREATE_RACES: [Fault; 5] = [
    Fault::ConcurrentCreatesFail,
    Fault::RacingCreatesBothWin,
    Fault::RaceLoserBecomesSponsor,
    Fault::RacingApplicationsShareId,
    Fault::RacingApplicationLost,
];
const UPDATE_RACE: Fault = Fault::UpdateRevivesWithdrawn;

/// What was known of a name when a command about it arrived.
pub struct Glance {
    fault: Fault,
    name: Name,
    was_free: bool,
    applications: Vec<Domain>,
    serial: u64,
}

/// Takes a look for a command that a race fault concerns, and lets it go stale.
pub async fn glance(registry: &Registry, frame: &[u8]) -> Option<Glance> {
    let (fault, verb, name) = concerned(&registry.settings.faults, frame)?;
    if verb == "delete" {
        // So that it falls inside the window of an update that was sent with it.
        tokio::time::sleep(WINDOW / 2).await;
        return None;
    }
    let glance = {
        let store = registry.store();
        Glance {
            fault,
            was_free: !store.domains.contains_key(&name),
            applications: store.applications.of(&name).to_vec(),
            serial: store.serial,
            name,
        }
    };
    tokio::time::sleep(WINDOW).await;
    Some(glance)
}

fn concerned(faults: &Faults, frame: &[u8]) -> Option<(Fault, &'static str, Name)> {
    faults.iter().find_map(|fault| {
        let verbs: &[_] = match fault {
            UPDATE_RACE => &["update", "delete"],
            _ if CREATE_RACES.contains(&fault) => &["create"],
            _ => return None,
        };
        let document = Document::parse(frame).ok()?;
        verbs.iter().find_map(|verb| {
            let name = document.root().find(ns::DOMAIN, verb)?.field("name")?;
            Some((fault, *verb, Name::parse(&name.token())?))
        })
    })
}

impl Glance {
    /// An id from a counter that is read before the pause and raised after it.
    pub fn application_id(&self) -> Option<String> {
        (self.fault == Fault::RacingApplicationsShareId).then(|| format!("APP-{}", self.serial))
    }

    /// Carries a command out as if nothing had happened to its name since the glance.
    pub fn act(
        &self,
        store: &mut Store,
        registrar: &str,
        execute: impl FnOnce(&mut Store) -> Outcome,
    ) -> Outcome {
        match self.fault {
            Fault::RacingCreatesBothWin if self.was_free => drop(store.domains.remove(&self.name)),
            Fault::RaceLoserBecomesSponsor if self.was_free => {
                let taken = store.domains.get_mut(&self.name);
                if let Some(domain) = taken.filter(|domain| domain.record.creator != registrar) {
                    registrar.clone_into(&mut domain.record.sponsor);
                }
            }
            // The serial number has moved if another create came between.
            Fault::ConcurrentCreatesFail
                if store.serial != self.serial && store.serial.is_multiple_of(3) =>
            {
                store.serial += 1;
                return Err(Code::Failed.because("deadlock"));
            }
            Fault::RacingApplicationLost | UPDATE_RACE => self.restore_applications(store),
            _ => {}
        }
        execute(store)
    }

    fn restore_applications(&self, store: &mut Store) {
        for present in store.applications.of(&self.name).to_vec() {
            store.applications.remove(&present);
        }
        for earlier in &self.applications {
            store.applications.put(earlier.clone());
        }
    }
}
