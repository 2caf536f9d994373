//! Fixtures that are made once and serve every case, such as the contacts of a domain create.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use minijinja::Value;
use tokio::sync::OnceCell;

use crate::lock::locked;
use crate::session::Stop;

/// The variables that a fixture has set. A failure is remembered too, and is not tried again.
pub type Made = Result<Vec<(String, Value)>, Stop>;

#[derive(Default)]
pub struct SharedFixtures(Mutex<HashMap<String, Arc<OnceCell<Made>>>>);

impl SharedFixtures {
    pub fn cell(&self, name: &str) -> Arc<OnceCell<Made>> {
        locked(&self.0).entry(name.to_owned()).or_default().clone()
    }
}
