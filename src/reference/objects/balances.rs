//! The registrars' money. Amounts are in cents, and every account starts at zero.

use std::collections::HashMap;

use jiff::Timestamp;

use super::Name;

#[derive(Default)]
pub struct Balances {
    by_registrar: HashMap<String, i64>,
    refundable: HashMap<Name, Vec<Refundable>>,
    /// By application id: what its registrar is charged if it is allocated.
    delayed: HashMap<String, i64>,
}

struct Refundable {
    registrar: String,
    cents: i64,
    until: Timestamp,
}

impl Balances {
    pub fn of(&self, registrar: &str) -> i64 {
        self.by_registrar.get(registrar).copied().unwrap_or(0)
    }

    pub fn debit(&mut self, registrar: &str, cents: i64) {
        *self.by_registrar.entry(registrar.to_owned()).or_default() -= cents;
    }

    pub fn allow_refund(&mut self, registrar: &str, name: &Name, cents: i64, until: Timestamp) {
        let fee = Refundable {
            registrar: registrar.to_owned(),
            cents,
            until,
        };
        self.refundable.entry(name.clone()).or_default().push(fee);
    }

    /// Gives back what a registrar paid for a name within the grace periods, and says how much.
    pub fn refund(&mut self, registrar: &str, name: &Name, now: Timestamp) -> i64 {
        let fees = self.refundable.get_mut(name).into_iter();
        let own = fees.flat_map(|fees| fees.extract_if(.., |fee| fee.registrar == registrar));
        let cents: i64 = own.filter(|fee| now < fee.until).map(|fee| fee.cents).sum();
        self.debit(registrar, -cents);
        cents
    }

    pub fn forget(&mut self, name: &Name) {
        self.refundable.remove(name);
    }

    pub fn delay(&mut self, application: String, cents: i64) {
        *self.delayed.entry(application).or_default() += cents;
    }

    pub fn apply_delayed(&mut self, registrar: &str, application: &str) {
        let cents = self.delayed.remove(application).unwrap_or(0);
        self.debit(registrar, cents);
    }
}
