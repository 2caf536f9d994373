//! The functions and values that scenarios and templates can use.

use std::fmt;
use std::sync::Arc;

use jiff::{Span, Timestamp};
use minijinja::value::{Enumerator, Object, Serde};
use minijinja::{Environment, Error, State, Value, context};

use crate::probe::shown_certificate;
use crate::session::context::Engine;
use crate::session::names::Loans;
use crate::session::stop::Stop;
use crate::target::{Registrar, Role, Target, Zone};

/// The variable that carries [`Supply`]. No scenario can spell it.
pub const SUPPLY: &str = "(supply)";

pub fn add_functions(environment: &mut Environment<'static>) {
    environment.add_function("label", label);
    environment.add_function("domain", domain);
    environment.add_function("domains", domains);
    environment.add_function("secret", secret);
    environment.add_function("now", now);
    environment.add_function("shift", shift);
    crate::script::evidence::add_functions(environment);
    crate::run::property::add_functions(environment);
}

/// What the functions of one attempt at a case draw on.
pub struct Supply {
    pub engine: Arc<Engine>,
    pub loans: Loans,
}

impl Supply {
    pub fn of(state: &State) -> Result<Arc<Self>, Stop> {
        let supply = state
            .lookup(SUPPLY)
            .and_then(|value| value.downcast_object());
        supply.ok_or_else(|| Stop::Error("names cannot be made in `applies` or `needs`".into()))
    }
}

impl Object for Supply {}

impl fmt::Debug for Supply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SUPPLY)
    }
}

/// A zone that templates read by its facts and functions read as a [`Zone`].
#[derive(Debug)]
pub struct ZoneValue {
    pub zone: Zone,
    facts: Value,
}

impl ZoneValue {
    pub fn wrap(zone: &Zone) -> Value {
        Value::from_object(Self {
            zone: zone.clone(),
            facts: Serde(zone).into(),
        })
    }

    /// The zone in the variable `zone`.
    pub fn of(state: &State) -> Result<Arc<Self>, Stop> {
        Self::from_variable(state.lookup("zone").as_ref())
    }

    pub fn from_variable(value: Option<&Value>) -> Result<Arc<Self>, Stop> {
        value
            .and_then(Value::downcast_object)
            .ok_or_else(|| Stop::Error("this case has no zone".into()))
    }
}

impl Object for ZoneValue {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match key.as_str()? {
            "next" => Some(self.zone.next.iter().map(Self::wrap).collect()),
            "simultaneous" => Some(self.zone.simultaneous.iter().map(Self::wrap).collect()),
            fact => self.facts.get_attr(fact).ok(),
        }
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(self.facts.try_iter().into_iter().flatten().collect())
    }
}

/// The variable `target`.
pub fn target_value(target: &Target) -> Value {
    context! {
        edition => target.edition.to_string(),
        launch_namespace => target.edition.launch_namespace(),
        objects => Serde(&target.objects),
        rst => Serde(&target.rst),
        names_per_check => target.limits.names_per_check.get(),
        command_bytes => target.limits.command_bytes.get(),
        zones => target.zones.iter().map(ZoneValue::wrap).collect::<Value>(),
        tls => target.transport.trust.is_some(),
        password_has_letters => target.main.password.contains(|c: char| c.is_ascii_alphabetic()),
        is_test => target.environment == crate::target::Environment::Test,
        has_certificate => target.main.tls.as_ref().is_some_and(|tls| tls.client_auth_cert_resolver.has_certs()),
        has_other_certificate => target.other.as_ref().and_then(shown_certificate).is_some_and(|other| Some(other) != shown_certificate(&target.main)),
        has_other_registrar => target.other.is_some(),
        has_clearinghouse => target.clearinghouse.is_some(),
        has_set_status => target.hooks.set_status.is_some(),
        has_find_application => target.hooks.find_application.is_some(),
        has_set_phase => target.hooks.set_phase.is_some(),
    }
}

/// The variable `registrar`.
pub fn registrar_value(role: Role, registrar: &Registrar) -> Value {
    context! {
        role => role.to_string(),
        id => registrar.id.as_str(),
        sponsor_id => registrar.sponsor_id.as_str(),
        password => registrar.password.as_str(),
        objects => Serde(&registrar.objects),
        extensions => Serde(&registrar.extensions),
    }
}

fn label(state: &State) -> Result<String, Error> {
    Ok(Supply::of(state)?.engine.names.label())
}

/// A name in the zone that is not registered and not on any list.
pub fn domain(state: &State) -> Result<String, Error> {
    Ok(format!(
        "{}.{}",
        label(state)?,
        ZoneValue::of(state)?.zone.name
    ))
}

fn domains(state: &State, count: u16) -> Result<Value, Error> {
    (0..count).map(|_| domain(state)).collect()
}

/// Has every class of character that servers ask for in `authInfo`.
fn secret() -> String {
    let random: String = std::iter::repeat_with(fastrand::alphanumeric)
        .take(11)
        .collect();
    format!("Kq7-{random}!")
}

/// A time moved by a span such as "2 years", in UTC and whole seconds.
fn shift(time: &str, span: &str) -> Result<String, Error> {
    let shifted = || {
        time.parse::<Timestamp>()?
            .to_zoned_datetime(jiff::tz::TimeZone::UTC)
            .checked_add(span.parse::<Span>()?)
    };
    let time = shifted().map_err(|error| Stop::Error(error.to_string()))?;
    Ok(format!("{:.0}", time.timestamp()))
}

/// The present, or a time such as `now("-2 days")` from it, in whole seconds.
fn now(span: Option<&str>) -> Result<String, Error> {
    shift(&Timestamp::now().to_string(), span.unwrap_or("0s"))
}
