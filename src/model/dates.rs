//! The dates of an object, by the server's clock.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp};

use crate::rules::message::{own_child, token};
use crate::xml::{Element, value};

/// Servers differ over the ends of months and leap days, and some end a period with its day.
const ROUNDING: SignedDuration = SignedDuration::from_hours(72);

/// A date that the server has given, and must give again.
#[derive(Clone, Copy, Debug)]
pub struct Stated {
    pub date: Timestamp,
    /// The response to a transform may read the clock again, while queries give what is stored.
    is_stored: bool,
}

impl Stated {
    pub fn by_transform(date: Timestamp) -> Self {
        let is_stored = false;
        Self { date, is_stored }
    }

    pub fn by_query(date: Timestamp) -> Self {
        let is_stored = true;
        Self { date, is_stored }
    }

    pub fn admits(self, new: Self, allowance: SignedDuration) -> bool {
        match self.is_stored && new.is_stored {
            true => self.date == new.date,
            false => is_near(self.date, new.date, allowance),
        }
    }
}

/// The date of an event, and when by our clock it was first seen.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub date: Timestamp,
    pub at: Timestamp,
}

impl Sighting {
    /// Whether `shown` repeats this date for a command that was sent too late to have it. That
    /// needs no allowance, since no skew makes a clock stand still.
    pub fn is_repeated(self, shown: Timestamp, sent: Timestamp) -> bool {
        let millis = self.date.as_millisecond();
        // A date in whole minutes may come from a server that keeps only the day.
        let tick = [(10, 1), (100, 10), (1000, 100), (60_000, 1000)]
            .into_iter()
            .find(|(next, _)| millis % next != 0);
        let has_ticked = |(_, tick)| sent.duration_since(self.at).as_millis() > tick;
        shown == self.date && tick.is_some_and(has_ticked)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Expiry {
    Told(Stated),
    /// The date before the cause, and the period that was asked for.
    After(Cause, Timestamp),
    /// After a renew for the server's default period.
    Beyond(Timestamp),
}

/// What starts or lengthens a registration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Cause {
    Create,
    Allocation,
    Renew,
}

impl Expiry {
    pub fn told(self) -> Option<Timestamp> {
        match self {
            Self::Told(stated) => Some(stated.date),
            _ => None,
        }
    }

    pub fn admits(self, shown: Stated, allowance: SignedDuration) -> bool {
        match self {
            Self::Told(stated) => stated.admits(shown, allowance),
            Self::After(_, date) => is_about(shown.date, date),
            Self::Beyond(date) => shown.date > date,
        }
    }

    /// Whether a date that is admitted is whole days off, which no rounding explains.
    pub fn is_days_off(self, shown: Timestamp) -> bool {
        let Self::After(Cause::Create | Cause::Renew, date) = self else {
            return false;
        };
        let is_in_every_month = date.to_zoned_datetime(TimeZone::UTC).day() < 28;
        is_in_every_month && !is_near(shown, date, SignedDuration::from_secs(24 * 3600 - 2))
    }

    pub fn worded(self) -> String {
        match self {
            Self::Told(stated) => stated.date.to_string(),
            Self::After(_, date) => format!("about {date:.0}"),
            Self::Beyond(date) => format!("after {date:.0}"),
        }
    }
}

/// For the end of a period.
pub fn is_about(one: Timestamp, other: Timestamp) -> bool {
    is_near(one, other, ROUNDING)
}

pub fn is_near(one: Timestamp, other: Timestamp, allowance: SignedDuration) -> bool {
    one.duration_since(other).abs() <= allowance
}

/// A date that is not in UTC has a finding of its own.
pub fn date_in(parent: &Element, name: &str) -> Option<Timestamp> {
    let text = own_child(parent, name)?.token();
    value::date_time(&text).filter(|_| text.ends_with('Z'))
}

/// A command's period, if it has one.
pub fn months_in(command: &Element) -> Option<i32> {
    let period = own_child(command, "period")?;
    let count: i32 = period.token().parse().ok()?;
    match token(period, "unit")? {
        "m" => Some(count),
        _ => count.checked_mul(12),
    }
}

pub fn add_months(from: Timestamp, months: i32) -> Option<Timestamp> {
    let span = Span::new().try_months(months).ok()?;
    let moved = from
        .to_zoned_datetime(TimeZone::UTC)
        .checked_add(span)
        .ok()?;
    Some(moved.timestamp())
}
