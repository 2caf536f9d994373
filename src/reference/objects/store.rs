//! The repository. Associations are looked up, never counted, so they cannot go stale.

use std::collections::HashMap;

use jiff::Timestamp;

use super::applications::Applications;
use super::balances::Balances;
use super::contact::Contact;
use super::host::Host;
use super::poll::Queues;
use super::tokens::Tokens;
use super::{Domain, Name};
use crate::reference::policy::Policy;
use crate::reference::protocol::TransactionIds;
use crate::reference::settings::REGISTRARS;
use crate::reference::zone::Zone;

/// The domains in `pendingDelete`: when each goes, and the command that asked for it.
pub type Departures = HashMap<Name, (Timestamp, TransactionIds)>;

pub struct Store {
    pub zones: Vec<Zone>,
    pub contacts: HashMap<String, Contact>,
    pub hosts: HashMap<Name, Host>,
    pub domains: HashMap<Name, Domain>,
    pub applications: Applications,
    pub queues: Queues,
    pub departures: Departures,
    pub balances: Balances,
    pub tokens: Tokens,
    pub serial: u64,
}

impl Store {
    pub fn new(zones: Vec<Zone>, policy: &Policy) -> Self {
        let mut store = Self {
            zones,
            contacts: HashMap::new(),
            hosts: HashMap::new(),
            domains: HashMap::new(),
            applications: Applications::default(),
            queues: Queues::new(policy.queue_length),
            departures: Departures::new(),
            balances: Balances::default(),
            tokens: Tokens::default(),
            serial: 0,
        };
        for registrar in REGISTRARS {
            if let Some(id) = policy.existing_contact(registrar) {
                let contact = Contact::existing(store.next_roid('C'), registrar);
                store.contacts.insert(id, contact);
            }
        }
        store
    }

    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// A new repository object identifier. `kind` is a letter for the type of object.
    pub fn next_roid(&mut self, kind: char) -> String {
        format!("{kind}{}-EPPSPEC", self.next_serial())
    }

    /// The zone in which this name would be registered.
    pub fn zone_of(&self, name: &Name) -> Option<&Zone> {
        self.zones.iter().find(|zone| zone.name == name.parent())
    }

    /// The registrable name at or above a host. An external host has none.
    pub fn superordinate(&self, host: &Name) -> Option<Name> {
        host.lineage().find(|name| self.zone_of(name).is_some())
    }

    pub fn subordinates(&self, domain: &Name) -> Vec<&Name> {
        let mut names: Vec<&Name> = self
            .hosts
            .iter()
            .filter(|(_, host)| host.superordinate.as_ref() == Some(domain))
            .map(|(name, _)| name)
            .collect();
        names.sort();
        names
    }

    /// Registered domains and applications: everything that can refer to a contact or a host.
    pub fn referrers(&self) -> impl Iterator<Item = &Domain> {
        self.domains.values().chain(self.applications.iter())
    }
}
