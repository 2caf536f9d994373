//! The dates of an object, by the server's clock.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp};

use crate::rules::message::{own_child, token};
use crate::xml::{Element, value};

/// Servers differ over the ends of months and leap days, and some end a period with its day.
const ROUNDING: SignedDuration = SignedDuration::from_hours(72);

#[derive(Clone, Copy, Debug)]
pub enum Expiry {
    /// As the server has told it.
    Told(Timestamp),
    /// The date of the create, and the period that it asked for.
    AfterCreate(Timestamp),
    /// The date before a renew, and the period that it asked for.
    AfterRenew(Timestamp),
    /// After a renew for the server's default period.
    Beyond(Timestamp),
}

impl Expiry {
    pub fn admits(self, shown: Timestamp, allowance: SignedDuration) -> bool {
        match self {
            Self::Told(date) => is_near(shown, date, allowance),
            Self::AfterCreate(date) | Self::AfterRenew(date) => {
                is_near(shown, date, allowance.max(ROUNDING))
            }
            Self::Beyond(date) => shown > date,
        }
    }

    pub fn worded(self) -> String {
        match self {
            Self::Told(date) => format!("{date:.0}"),
            Self::AfterCreate(date) | Self::AfterRenew(date) => format!("about {date:.0}"),
            Self::Beyond(date) => format!("after {date:.0}"),
        }
    }
}

pub fn is_near(one: Timestamp, other: Timestamp, allowance: SignedDuration) -> bool {
    one.duration_since(other).abs() <= allowance
}

/// A date that is not in UTC has a finding of its own.
pub fn date_in(parent: &Element, name: &str) -> Option<Timestamp> {
    let text = own_child(parent, name)?.token();
    value::date_time(&text).filter(|_| text.ends_with('Z'))
}

/// A date moved on by a command's period, if it has one.
pub fn after_period(from: Timestamp, command: &Element) -> Option<Timestamp> {
    let period = own_child(command, "period")?;
    let count: i32 = period.token().parse().ok()?;
    let months = match token(period, "unit")? {
        "m" => count,
        _ => count.checked_mul(12)?,
    };
    let span = Span::new().try_months(months).ok()?;
    let moved = from
        .to_zoned_datetime(TimeZone::UTC)
        .checked_add(span)
        .ok()?;
    Some(moved.timestamp())
}
