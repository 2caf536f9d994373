//! The registrars' credentials and session limits.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::protocol::{Code, Refusal};
use crate::lock::locked;

pub struct Accounts(BTreeMap<String, Account>);

struct Account {
    password: Mutex<String>,
    seats: Arc<Semaphore>,
}

impl Accounts {
    /// Takes each registrar's identifier and password.
    pub fn new(credentials: impl IntoIterator<Item = (String, String)>, sessions: usize) -> Self {
        let account = |password| Account {
            password: Mutex::new(password),
            seats: Arc::new(Semaphore::new(sessions)),
        };
        Self(
            credentials
                .into_iter()
                .map(|(id, password)| (id, account(password)))
                .collect(),
        )
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn password(&self, id: &str) -> Option<String> {
        let account = self.0.get(id)?;
        Some(locked(&account.password).clone())
    }

    pub fn set_password(&self, id: &str, password: String) {
        if let Some(account) = self.0.get(id) {
            *locked(&account.password) = password;
        }
    }

    /// One of the registrar's sessions, free again when it is dropped.
    pub fn seat(&self, id: &str) -> Result<OwnedSemaphorePermit, Refusal> {
        self.0
            .get(id)
            .and_then(|account| account.seats.clone().try_acquire_owned().ok())
            .ok_or_else(|| Code::SessionLimit.because("close another session first"))
    }
}
