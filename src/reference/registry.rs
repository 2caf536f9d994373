//! What all sessions share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use jiff::Timestamp;

use super::accounts::Accounts;
use super::objects::Store;
use super::settings::Settings;
use super::traffic::Traffic;
use super::zone::Zone;
use crate::lock::locked;

pub struct Registry {
    pub settings: Settings,
    pub accounts: Accounts,
    pub traffic: Traffic,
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
            traffic: Traffic::default(),
            started: Timestamp::now(),
            transactions: AtomicU64::new(1),
        }
    }

    /// One lock covers every object, which makes each command atomic.
    pub fn store(&self) -> MutexGuard<'_, Store> {
        locked(&self.store)
    }

    pub fn next_transaction_id(&self) -> String {
        let number = self.transactions.fetch_add(1, Ordering::Relaxed);
        format!("REF-{:x}-{number}", self.started.as_millisecond())
    }
}
