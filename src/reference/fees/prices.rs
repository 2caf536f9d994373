//! The price list. Amounts are in cents.

use jiff::SignedDuration;

use crate::reference::objects::Name;
use crate::reference::protocol::Fields;
use crate::reference::zone::{Creates, Fees, Stage};
use crate::xml::{Element, ns};

pub const CURRENCY: &str = "EUR";
pub const GRACE_PERIOD: SignedDuration = SignedDuration::from_hours(5 * 24);

const PREMIUM_FACTOR: i64 = 25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Applied {
    /// At once, and given back if the name is deleted within the grace period.
    Refundably,
    Finally,
    /// When the application is allocated.
    Later,
}

#[derive(Clone, Copy)]
pub struct Fee {
    description: &'static str,
    pub cents: i64,
    pub applied: Applied,
}

/// `command` is a name as `<fee:command>` has it.
pub fn fees(stage: &Stage, name: &Name, command: &str, months: u32) -> Vec<Fee> {
    let terms = stage.terms;
    let fee = |description, cents, applied| Fee {
        description,
        cents,
        applied,
    };
    let is_premium = terms.is_premium(name.label());
    let factor = if is_premium { PREMIUM_FACTOR } else { 1 };
    let yearly = |cents: i64| cents * factor * i64::from(months) / 12;
    match command {
        _ if terms.fees == Fees::None => Vec::new(),
        "create" if stage.creates == Creates::Application => vec![
            fee("Application", 2500, Applied::Finally),
            fee("Registration", yearly(1050), Applied::Later),
        ],
        "create" if terms.early_access => vec![
            fee("Registration", yearly(1050), Applied::Refundably),
            fee("Early access", 10_000, Applied::Finally),
        ],
        "create" => vec![fee("Registration", yearly(1050), Applied::Refundably)],
        "renew" => vec![fee("Renewal", yearly(825), Applied::Refundably)],
        "transfer" => vec![fee("Transfer", yearly(825), Applied::Refundably)],
        "restore" => vec![fee("Restore", 4000, Applied::Finally)],
        _ => Vec::new(),
    }
}

impl Fee {
    pub fn element(&self) -> Element {
        let is_refundable = self.applied == Applied::Refundably;
        Element::new(ns::FEE, "fee")
            .with_attribute("description", self.description)
            .with_attribute("refundable", u8::from(is_refundable))
            .with_optional_attribute("grace-period", is_refundable.then_some("P5D"))
            .with_optional_attribute(
                "applied",
                (self.applied == Applied::Later).then_some("delayed"),
            )
            .with_text(decimal(self.cents))
    }
}

pub fn decimal(cents: i64) -> String {
    let sign = if cents < 0 { "-" } else { "" };
    format!("{sign}{}.{:02}", cents.abs() / 100, cents.abs() % 100)
}

/// The sum of a command's fees and credits. Digits after the cents are dropped.
pub fn total(agreement: &Element) -> i64 {
    let cents = |amount: &Element| {
        let text = amount.token();
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        // The schema has seen to the form, so only the size can be wrong.
        let too_large = if whole.starts_with('-') { -1 } else { 1 } * i64::MAX;
        let digits = format!("{whole}{fraction:0<2.2}");
        digits.parse().unwrap_or(too_large)
    };
    let amounts = agreement.fields("fee").chain(agreement.fields("credit"));
    amounts.map(cents).fold(0, i64::saturating_add)
}
