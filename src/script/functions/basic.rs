//! Made-up names, passwords and times.

use jiff::{Span, Timestamp};
use minijinja::{Error, State, Value};

use super::inputs::{InZone, Inputs};
use crate::session::{Context, Stop};

pub fn label(state: &State) -> Result<String, Error> {
    Ok(Inputs::of(state)?.context.names.label())
}

/// An id for a contact that the run creates.
pub fn contact_id(state: &State) -> Result<String, Error> {
    let inputs = Inputs::of(state)?;
    let Context { target, names, .. } = &*inputs.context;
    match (&target.objects.contact_id_pattern, &target.main.contact) {
        (Some(pattern), _) => Ok(names.contact_id(pattern)),
        (None, None) => Ok(names.label()),
        (None, Some(_)) => Err(Stop::NotTested(
            "it creates a contact, and the file names an existing `contact` but no `objects.contact_id_pattern`".into(),
        )
        .into()),
    }
}

/// A name in the zone that is not registered and not on any list.
pub fn domain(state: &State) -> Result<String, Error> {
    let zone = InZone::of(state)?;
    Ok(format!("{}.{}", label(state)?, zone.zone().name))
}

pub fn domains(state: &State, count: u16) -> Result<Value, Error> {
    (0..count).map(|_| domain(state)).collect()
}

/// Has every class of character that servers ask for in `authInfo`.
pub fn secret() -> String {
    let random: String = std::iter::repeat_with(fastrand::alphanumeric)
        .take(11)
        .collect();
    format!("Kq7-{random}!")
}

/// A time moved by a span such as "2 years", in UTC and whole seconds.
pub fn shift(time: &str, span: &str) -> Result<String, Error> {
    let shifted = || {
        time.parse::<Timestamp>()?
            .to_zoned_datetime(jiff::tz::TimeZone::UTC)
            .checked_add(span.parse::<Span>()?)
    };
    let time = shifted().map_err(|error| Stop::Error(error.to_string()))?;
    Ok(format!("{:.0}", time.timestamp()))
}

/// The present, or a time such as `now("-2 days")` from it, in whole seconds.
pub fn now(span: Option<&str>) -> Result<String, Error> {
    shift(&Timestamp::now().to_string(), span.unwrap_or("0s"))
}
