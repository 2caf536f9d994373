//! What is made once and serves every case, such as the contacts of a domain create.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use minijinja::Value;
use tokio::sync::OnceCell;

use crate::lock::locked;
use crate::session::Stop;

/// The variables that a shared fixture has set. A failure is remembered too, and is not tried again.
pub type Made = Result<Vec<(String, Value)>, Stop>;

/// Values by name. The first case to ask for one makes it, and the others wait.
pub struct MadeOnce<T>(Mutex<HashMap<String, Arc<OnceCell<T>>>>);

impl<T> Default for MadeOnce<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> MadeOnce<T> {
    pub fn cell(&self, name: &str) -> Arc<OnceCell<T>> {
        locked(&self.0).entry(name.to_owned()).or_default().clone()
    }
}
