//! Template functions for names that a zone will take, and the evidence that they need.

use minijinja::{Environment, Error, State, Value};

use super::functions::{ZoneValue, domain};
use super::stop::Stop;

pub fn add_functions(environment: &mut Environment<'static>) {
    environment.add_function("registrable", registrable);
    environment.add_function("proof", proof);
}

/// A name that the zone takes when it comes with its `proof`.
fn registrable(state: &State) -> Result<String, Error> {
    needs_no_mark(state)?;
    domain(state)
}

/// What a create of this name must carry in the zone.
fn proof(state: &State, _name: &str) -> Result<Value, Error> {
    needs_no_mark(state)?;
    Ok(Value::from_safe_string(String::new()))
}

fn needs_no_mark(state: &State) -> Result<(), Stop> {
    if ZoneValue::of(state)?.zone.needs_mark {
        return Err(Stop::NotTested("creates in this zone need a mark".into()));
    }
    Ok(())
}
