//! Names from the clearinghouse's lists. There are few, so a case leases one and gives it back.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tokio::sync::Notify;

use crate::lock::locked;
use crate::outcome::Shard;
use crate::session::{RetryCause, Stop};

#[derive(Default)]
pub struct ListedNames {
    /// Once set, only this shard's part of each list is used.
    pub shard: OnceLock<Shard>,
    leased: Mutex<HashSet<String>>,
    /// Found to be registered already.
    taken: Mutex<HashSet<String>>,
    returned: Notify,
}

impl ListedNames {
    /// The timeout covers a name that was given back just before the wait.
    pub async fn wait_for_return(&self) {
        let _ = tokio::time::timeout(Duration::from_millis(200), self.returned.notified()).await;
    }
}

/// The names that one attempt at a case holds.
pub struct NameLeases {
    names: Arc<ListedNames>,
    held: Mutex<Vec<String>>,
    /// Those that have not yet been looked up at the server.
    unchecked: Mutex<Vec<String>>,
}

impl NameLeases {
    pub fn new(names: Arc<ListedNames>) -> Self {
        Self {
            names,
            held: Mutex::default(),
            unchecked: Mutex::default(),
        }
    }

    /// A domain in `zone` from one of `labels`, which no other case uses until this one ends.
    pub fn lease(&self, labels: &[String], zone: &str) -> Result<String, Stop> {
        let labels = self
            .names
            .shard
            .get()
            .map_or(labels, |shard| shard.share_of(labels));
        // A random start keeps runs from wanting the same names.
        let (before, after) = labels.split_at(fastrand::usize(..labels.len().max(1)));
        let mut is_any_busy = false;
        for domain in after
            .iter()
            .chain(before)
            .map(|label| format!("{label}.{zone}"))
        {
            if locked(&self.names.taken).contains(&domain) || self.holds(&domain) {
                continue;
            }
            if locked(&self.names.leased).insert(domain.clone()) {
                locked(&self.held).push(domain.clone());
                locked(&self.unchecked).push(domain.clone());
                return Ok(domain);
            }
            is_any_busy = true;
        }
        Err(match is_any_busy {
            true => Stop::Retry(RetryCause::NamesBusy),
            false => Stop::NotTested(format!(
                "`clearinghouse.dir` has too few labels left that are not registered in {zone}"
            )),
        })
    }

    pub fn holds(&self, domain: &str) -> bool {
        locked(&self.held).iter().any(|held| held == domain)
    }

    pub fn take_unchecked(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.unchecked))
    }

    /// Keeps every case off a name that is registered already. This one must start over.
    pub fn mark_taken(&self, domain: &str) -> Stop {
        locked(&self.names.taken).insert(domain.to_owned());
        Stop::Retry(RetryCause::NameTaken)
    }

    pub fn give_back(&self) {
        for domain in locked(&self.held).drain(..) {
            locked(&self.names.leased).remove(&domain);
            self.names.returned.notify_waiters();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scarce_label_serves_one_case_at_a_time_until_it_is_taken() {
        let names = Arc::new(ListedNames::default());
        let (first, second) = (NameLeases::new(names.clone()), NameLeases::new(names));
        let lease = |leases: &NameLeases| leases.lease(&["only".to_owned()], "example");
        assert_eq!(lease(&first).unwrap(), "only.example");
        assert_eq!(lease(&second), Err(Stop::Retry(RetryCause::NamesBusy)));
        first.give_back();
        assert_eq!(lease(&second).unwrap(), "only.example");
        second.mark_taken("only.example");
        second.give_back();
        assert!(matches!(lease(&first), Err(Stop::NotTested(_))));
    }
}
