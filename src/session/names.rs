//! Names for objects and transactions: made up, or borrowed from the clearinghouse's lists.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use jiff::Timestamp;
use tokio::sync::watch;

use crate::lock::locked;
use crate::outcome::Shard;
use crate::session::stop::{Setback, Stop};

pub const RUN_ID_DIGITS: usize = 5;
const SERIAL_DIGITS: usize = 4;

pub struct Names {
    prefix: String,
    /// Random whatever the seed, so that a repeated run does not meet its own objects.
    run: String,
    started: String,
    objects: AtomicU64,
    transactions: AtomicU64,
    borrowed: Mutex<Borrowed>,
    returns: watch::Sender<()>,
    shard: OnceLock<Shard>,
}

#[derive(Default)]
struct Borrowed {
    held: HashSet<String>,
    /// Found to be registered already.
    spent: HashSet<String>,
}

impl Names {
    pub fn new(prefix: &str) -> Self {
        Self {
            prefix: prefix.to_owned(),
            run: base36(fastrand::u64(..), RUN_ID_DIGITS),
            started: base36(Timestamp::now().as_millisecond().unsigned_abs(), 9),
            objects: AtomicU64::new(0),
            transactions: AtomicU64::new(0),
            borrowed: Mutex::default(),
            returns: watch::Sender::new(()),
            shard: OnceLock::new(),
        }
    }

    /// Borrows only this shard's part of each list from now on.
    pub fn keep_to(&self, shard: Shard) {
        self.shard.get_or_init(|| shard);
    }

    /// How every made-up name of this run starts.
    pub fn stem(&self) -> String {
        format!("{}{}", self.prefix, self.run)
    }

    /// Letters and digits, short enough for a contact id in the first million and a half.
    pub fn label(&self) -> String {
        format!(
            "{}{}",
            self.stem(),
            base36_at_least(self.objects.fetch_add(1, Ordering::Relaxed), SERIAL_DIGITS)
        )
    }

    /// Some servers refuse a `clTRID` that any client has ever used.
    pub fn transaction(&self) -> String {
        format!(
            "{}-{}-{}",
            self.stem(),
            self.started,
            self.transactions.fetch_add(1, Ordering::Relaxed)
        )
    }

    /// Changes whenever a case gives names back.
    pub fn returns(&self) -> watch::Receiver<()> {
        self.returns.subscribe()
    }
}

/// The names that one attempt at a case has borrowed.
pub struct Loans {
    names: Arc<Names>,
    held: Mutex<Vec<Loan>>,
}

struct Loan {
    domain: String,
    looked_up: bool,
}

impl Loans {
    pub fn new(names: Arc<Names>) -> Self {
        Self {
            names,
            held: Mutex::default(),
        }
    }

    /// A domain in `zone` from one of `labels`, which no other case uses until this one ends.
    pub fn borrow(&self, labels: &[String], zone: &str) -> Result<String, Stop> {
        let mut borrowed = locked(&self.names.borrowed);
        let mut held = locked(&self.held);
        let labels = self
            .names
            .shard
            .get()
            .map_or(labels, |shard| shard.share_of(labels));
        // A random start keeps runs from wanting the same names.
        let (before, after) = labels.split_at(fastrand::usize(..labels.len().max(1)));
        let mut any_busy = false;
        for label in after.iter().chain(before) {
            let domain = format!("{label}.{zone}");
            if borrowed.spent.contains(&domain) || held.iter().any(|loan| loan.domain == domain) {
                continue;
            }
            if borrowed.held.insert(domain.clone()) {
                held.push(Loan {
                    domain: domain.clone(),
                    looked_up: false,
                });
                return Ok(domain);
            }
            any_busy = true;
        }
        Err(if any_busy {
            Stop::Again(Setback::NamesBusy)
        } else {
            Stop::NotTested(format!(
                "`clearinghouse.dir` has too few labels left that are not registered in {zone}"
            ))
        })
    }

    pub fn holds(&self, domain: &str) -> bool {
        locked(&self.held).iter().any(|loan| loan.domain == domain)
    }

    /// A borrowed name that has not yet been looked up at the server.
    pub fn next_to_look_up(&self) -> Option<String> {
        let mut held = locked(&self.held);
        let loan = held.iter_mut().find(|loan| !loan.looked_up)?;
        loan.looked_up = true;
        Some(loan.domain.clone())
    }

    pub fn spend(&self, domain: &str) -> Stop {
        locked(&self.names.borrowed).spent.insert(domain.to_owned());
        Stop::Again(Setback::NameTaken)
    }

    /// Gives everything back. Says whether there was anything.
    pub fn give_back(&self) -> bool {
        let mut borrowed = locked(&self.names.borrowed);
        let loans = std::mem::take(&mut *locked(&self.held));
        for loan in &loans {
            borrowed.held.remove(&loan.domain);
        }
        if !loans.is_empty() {
            self.names.returns.send_replace(());
        }
        !loans.is_empty()
    }
}

/// The last `digits` digits.
fn base36(number: u64, digits: usize) -> String {
    let digit =
        |place: u32| char::from_digit((number / 36_u64.checked_pow(place)? % 36) as u32, 36);
    (0..digits as u32).rev().filter_map(digit).collect()
}

fn base36_at_least(number: u64, digits: usize) -> String {
    base36(
        number,
        digits.max(number.checked_ilog(36).map_or(0, |log| log as usize + 1)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_fits_a_contact_id_and_never_repeats() {
        let names = Names::new("eppspec");
        assert_eq!(names.label().len(), 16);
        assert_eq!(base36_at_least(36_u64.pow(4) - 1, 4), "zzzz");
        assert_eq!(base36_at_least(36_u64.pow(4), 4), "10000");
        assert_ne!(names.transaction(), Names::new("eppspec").transaction());
    }

    #[test]
    fn a_scarce_label_serves_one_case_at_a_time_until_it_is_spent() {
        let names = Arc::new(Names::new("t"));
        let (first, second) = (Loans::new(names.clone()), Loans::new(names));
        let labels = ["only".to_owned()];
        assert_eq!(first.borrow(&labels, "example").unwrap(), "only.example");
        assert_eq!(
            second.borrow(&labels, "example"),
            Err(Stop::Again(Setback::NamesBusy))
        );
        first.give_back();
        assert_eq!(second.borrow(&labels, "example").unwrap(), "only.example");
        second.spend("only.example");
        second.give_back();
        assert!(matches!(
            first.borrow(&labels, "example"),
            Err(Stop::NotTested(_))
        ));
    }
}
