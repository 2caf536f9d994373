//! Template functions for names that a zone will take, and the evidence that they need.

mod marks;
mod notices;

use std::str::FromStr;
use std::sync::Arc;

use jiff::Timestamp;
use minijinja::{Environment, Error, State, Value};

use crate::input::InputError;
use crate::script::functions::{Supply, ZoneValue, domain};
use crate::session::stop::Stop;
use crate::target::{Target, Zone};
use crate::tmch::{Clearinghouse, DEFAULT_VALIDATOR, LabelKind, Unavailable};

pub fn add_functions(environment: &mut Environment<'static>) {
    environment.add_function("registrable", registrable);
    environment.add_function("proof", proof);
    environment.add_function("listed", listed);
    environment.add_function("batch", batch);
    environment.add_function("mark", marks::mark);
    environment.add_function("mark_values", marks::mark_values);
    environment.add_function("claims", notices::claims);
    environment.add_function("notice", notices::notice);
    environment.add_function("notices", notices::notices);
}

/// Opened before anything is sent, so that lapsed or broken files are not blamed on the server.
pub fn open_clearinghouse(target: &Target) -> Result<Option<Clearinghouse>, InputError> {
    let settings = target.clearinghouse.as_ref();
    settings
        .map(|settings| Clearinghouse::open(&settings.dir, Timestamp::now()))
        .transpose()
}

/// What the functions draw on.
struct Setting {
    supply: Arc<Supply>,
    zone: Arc<ZoneValue>,
}

impl Setting {
    fn of(state: &State) -> Result<Self, Stop> {
        Ok(Self {
            supply: Supply::of(state)?,
            zone: ZoneValue::of(state)?,
        })
    }

    fn zone(&self) -> &Zone {
        &self.zone.zone
    }

    fn clearinghouse(&self) -> Result<&Clearinghouse, Stop> {
        let opened = self.supply.engine.clearinghouse.as_ref();
        opened.ok_or_else(|| Stop::NotTested("it needs `clearinghouse.dir`".into()))
    }

    fn labels(&self, kind: &str) -> Result<&[String], Stop> {
        Ok(self
            .clearinghouse()?
            .labels(word::<LabelKind>(kind, "kind of label")?)?)
    }

    /// The zone's ids for the main DNL's validator and for the second one.
    fn validators(&self) -> (&str, Option<&str>) {
        let mut ids: Vec<&str> = self.zone().validators.iter().map(String::as_str).collect();
        ids.sort_by_key(|id| *id != DEFAULT_VALIDATOR);
        (
            ids.first().unwrap_or(&DEFAULT_VALIDATOR),
            ids.get(1).copied(),
        )
    }
}

impl From<Unavailable> for Stop {
    fn from(Unavailable(reason): Unavailable) -> Self {
        Self::NotTested(reason)
    }
}

/// A name that the zone takes when it comes with its `proof`.
fn registrable(state: &State) -> Result<String, Error> {
    if ZoneValue::of(state)?.zone.needs_mark {
        return listed(state, "sunrise");
    }
    domain(state)
}

/// What a create of this name must carry in the zone.
fn proof(state: &State, name: &str) -> Result<Value, Error> {
    let setting = Setting::of(state)?;
    let mark = marks::needed(&setting, name)?;
    Ok(Value::from_safe_string(
        mark + &notices::needed(&setting, name)?,
    ))
}

/// A name from the clearinghouse's lists, which this case alone may create.
fn listed(state: &State, kind: &str) -> Result<String, Error> {
    let setting = Setting::of(state)?;
    Ok(setting
        .supply
        .loans
        .borrow(setting.labels(kind)?, &setting.zone().name)?)
}

/// Names to check, not to create: listed and unlisted ones, in an order that does not alternate.
fn batch(state: &State, kind: &str, count: usize) -> Result<Vec<String>, Error> {
    let setting = Setting::of(state)?;
    let mut labels = setting.labels(kind)?.iter();
    let name = |place| match matches!(place % 4, 0 | 3).then(|| labels.next()).flatten() {
        Some(label) => Ok(format!("{label}.{}", setting.zone().name)),
        None => domain(state),
    };
    (0..count).map(name).collect()
}

fn label_of(name: &str) -> String {
    name.split('.')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase()
}

fn word<T: FromStr + strum::VariantNames>(text: &str, what: &str) -> Result<T, Stop> {
    text.parse().map_err(|_| unknown(text, what, T::VARIANTS))
}

fn unknown(text: &str, what: &str, known: &[&str]) -> Stop {
    Stop::Error(format!(
        "`{text}` is not a {what}; use one of {}",
        known.join(", ")
    ))
}
