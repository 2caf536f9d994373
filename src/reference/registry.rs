//! What all sessions share, and one command as the object mappings see it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;

use super::accounts::Accounts;
use super::faults::races::Glance;
use super::faults::{Fault, Faults};
use super::objects::Store;
use super::policy::{HostModel, Policy};
use super::protocol::TransactionIds;
use super::zone::Zone;
use crate::tmch::Trust;
use crate::xml::{Document, Edition, Element, Schemas, ns};

/// Everything that stays the same while the registry runs.
pub struct Settings {
    pub edition: Edition,
    pub policy: Policy,
    pub faults: Faults,
    pub schemas: Schemas,
    pub trust: Trust,
}

impl Settings {
    pub fn objects(&self) -> &'static [&'static str] {
        match self.policy.hosts {
            HostModel::Objects => &[ns::DOMAIN, ns::CONTACT, ns::HOST],
            HostModel::Attributes => &[ns::DOMAIN, ns::CONTACT],
        }
    }

    pub fn extensions(&self) -> Vec<&'static str> {
        vec![self.edition.launch_namespace()]
    }
}

pub struct Registry {
    pub settings: Settings,
    pub accounts: Accounts,
    store: Mutex<Store>,
    /// Keeps transaction ids apart from those of an earlier start.
    started: Timestamp,
    transactions: AtomicU64,
}

impl Registry {
    pub fn new(settings: Settings, accounts: Accounts, zones: Vec<Zone>) -> Self {
        Self {
            store: Mutex::new(Store::new(zones, &settings.policy)),
            settings,
            accounts,
            started: Timestamp::now(),
            transactions: AtomicU64::new(1),
        }
    }

    /// One lock covers every object, which makes each command atomic.
    pub fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn next_transaction_id(&self) -> String {
        let number = self.transactions.fetch_add(1, Ordering::Relaxed);
        format!("REF-{:x}-{number}", self.started.as_millisecond())
    }
}

/// A valid command from a registrar that has logged in.
pub struct Request<'a> {
    pub settings: &'a Settings,
    pub registrar: &'a str,
    /// The extension namespaces that the client chose at login.
    pub session_extensions: &'a [String],
    pub document: &'a Document,
    /// The EPP element that names the command, such as `<transfer>`.
    pub action: &'a Element,
    /// The object mapping's element, such as `<domain:transfer>`.
    pub object: &'a Element,
    pub extensions: Vec<&'a Element>,
    pub transaction: &'a TransactionIds,
    pub now: Timestamp,
    /// Only with a race fault.
    pub glance: Option<&'a Glance>,
}

impl Request<'_> {
    pub fn faulty(&self, fault: Fault) -> bool {
        self.settings.faults.has(fault)
    }

    pub fn extension(&self, namespace: &str) -> Option<&Element> {
        self.extensions
            .iter()
            .copied()
            .find(|extension| extension.namespace() == namespace)
    }
}
