//! Names that a zone will take, and the evidence that they need.

use minijinja::{Error, State, Value};

use super::basic::domain;
use super::inputs::InZone;
use super::{marks, notices};
use crate::session::Stop;

/// A name that the zone takes when it comes with its `proof`.
pub fn registrable(state: &State) -> Result<String, Error> {
    if InZone::of(state)?.zone().needs_mark {
        return listed(state, "sunrise");
    }
    domain(state)
}

/// What a create of this name must carry in the zone.
pub fn proof(state: &State, name: &str) -> Result<Value, Error> {
    let call = InZone::of(state)?;
    let mark = marks::needed(&call, name)?;
    Ok(Value::from_safe_string(
        mark + &notices::needed(&call, name)?,
    ))
}

/// A name from the clearinghouse's lists, which this case alone may create.
pub fn listed(state: &State, kind: &str) -> Result<String, Error> {
    let call = InZone::of(state)?;
    Ok(call
        .inputs
        .leases
        .lease(call.labels(kind)?, &call.zone().name)?)
}

/// One of the zone's premium names, which this case alone may create.
pub fn premium(state: &State) -> Result<String, Error> {
    let within = InZone::of(state)?;
    let zone = within.zone();
    let leased = within.inputs.leases.lease(&zone.premium_names, &zone.name);
    Ok(leased.map_err(|stop| match stop {
        Stop::NotTested(_) => Stop::NotTested("`premium_names` has no name that is free".into()),
        other => other,
    })?)
}

/// Names to check, not to create: listed and unlisted ones, in an order that does not alternate.
pub fn batch(state: &State, kind: &str, count: usize) -> Result<Vec<String>, Error> {
    let call = InZone::of(state)?;
    let mut labels = call.labels(kind)?.iter();
    let name = |place| match matches!(place % 4, 0 | 3).then(|| labels.next()).flatten() {
        Some(label) => Ok(format!("{label}.{}", call.zone().name)),
        None => domain(state),
    };
    (0..count).map(name).collect()
}
