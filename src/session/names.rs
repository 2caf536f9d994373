//! Made-up names for objects and transactions.

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use jiff::Timestamp;

use crate::lock::locked;
use crate::target::ContactIdPattern;

pub const RUN_ID_DIGITS: usize = 5;
const SERIAL_DIGITS: usize = 4;

pub struct Names {
    /// Random whatever the seed, so that a repeated run does not meet its own objects.
    stem: String,
    started: String,
    objects: AtomicU64,
    transactions: AtomicU64,
    /// Those drawn from a pattern, which may have no room for the stem.
    contact_ids: Mutex<HashSet<String>>,
}

impl Names {
    pub fn new(prefix: &str) -> Self {
        let run = fastrand::u64(..36_u64.pow(RUN_ID_DIGITS as u32));
        Self {
            stem: format!("{prefix}{}", base36(run, RUN_ID_DIGITS)),
            started: base36(Timestamp::now().as_millisecond().unsigned_abs(), 9),
            objects: AtomicU64::new(0),
            transactions: AtomicU64::new(0),
            contact_ids: Mutex::default(),
        }
    }

    /// How every made-up name of this run starts.
    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// Letters and digits, short enough for a contact id in the first million and a half.
    pub fn label(&self) -> String {
        let serial = self.objects.fetch_add(1, Ordering::Relaxed);
        format!("{}{}", self.stem, base36(serial, SERIAL_DIGITS))
    }

    pub fn contact_id(&self, pattern: &ContactIdPattern) -> String {
        let mut drawn = locked(&self.contact_ids);
        loop {
            let id = pattern.draw(&self.stem);
            if drawn.insert(id.clone()) {
                return id;
            }
        }
    }

    /// Whether only this run can have made an object of this name.
    pub fn is_made_up(&self, name: &str) -> bool {
        name.contains(&self.stem) || locked(&self.contact_ids).contains(name)
    }

    /// Some servers refuse a `clTRID` that any client has ever used.
    pub fn transaction(&self) -> String {
        let serial = self.transactions.fetch_add(1, Ordering::Relaxed);
        format!("{}-{}-{serial}", self.stem, self.started)
    }
}

/// With at least this many digits.
fn base36(number: u64, digits: usize) -> String {
    let digits = number
        .checked_ilog(36)
        .map_or(0, |log| log + 1)
        .max(digits as u32);
    let digit = |place| char::from_digit((number / 36_u64.checked_pow(place)? % 36) as u32, 36);
    (0..digits).rev().filter_map(digit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contact_id_without_the_stem_is_still_known_as_made_up() {
        let (names, others) = (Names::new("eppspec"), Names::new("eppspec"));
        let id = names.contact_id(&"[0-9]{12}".to_owned().try_into().unwrap());
        assert!(names.is_made_up(&id) && !others.is_made_up(&id));
    }

    #[test]
    fn a_label_fits_a_contact_id_and_never_repeats() {
        let names = Names::new("eppspec");
        assert_eq!(names.label().len(), 16);
        assert_eq!(base36(36_u64.pow(4) - 1, 4), "zzzz");
        assert_eq!(base36(36_u64.pow(4), 4), "10000");
        assert_ne!(names.transaction(), Names::new("eppspec").transaction());
    }
}
