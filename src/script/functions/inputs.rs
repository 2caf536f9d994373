//! What the functions draw on in one attempt at a case.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use minijinja::value::Object;
use minijinja::{State, Value};

use crate::scenario::ZoneValue;
use crate::script::listed_names::NameLeases;
use crate::session::{Context, Stop};
use crate::target::Zone;
use crate::tmch::{Clearinghouse, DEFAULT_VALIDATOR, LabelKind, Unavailable};

/// The variable that carries [`Inputs`]. No scenario can spell it.
pub const INPUTS: &str = "(inputs)";

pub struct Inputs {
    pub context: Arc<Context>,
    pub clearinghouse: Option<Arc<Clearinghouse>>,
    pub leases: NameLeases,
}

impl Inputs {
    pub fn of(state: &State) -> Result<Arc<Self>, Stop> {
        let inputs = state
            .lookup(INPUTS)
            .and_then(|value| value.downcast_object());
        inputs.ok_or_else(|| Stop::error("names cannot be made in `applies` or `needs`"))
    }
}

impl Object for Inputs {}

impl fmt::Debug for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(INPUTS)
    }
}

/// The zone that the variable `zone` holds.
pub fn zone_in(variable: Option<&Value>) -> Result<Arc<ZoneValue>, Stop> {
    let zone = variable.and_then(Value::downcast_object);
    zone.ok_or_else(|| Stop::error("this case has no zone"))
}

/// The inputs of a function that needs a zone.
pub struct InZone {
    pub inputs: Arc<Inputs>,
    zone: Arc<ZoneValue>,
}

impl InZone {
    pub fn of(state: &State) -> Result<Self, Stop> {
        Ok(Self {
            inputs: Inputs::of(state)?,
            zone: zone_in(state.lookup("zone").as_ref())?,
        })
    }

    pub fn zone(&self) -> &Zone {
        &self.zone.zone
    }

    pub fn clearinghouse(&self) -> Result<&Clearinghouse, Stop> {
        let opened = self.inputs.clearinghouse.as_deref();
        opened.ok_or_else(|| Stop::NotTested("it needs `clearinghouse.dir`".into()))
    }

    pub fn labels(&self, kind: &str) -> Result<&[String], Stop> {
        Ok(self
            .clearinghouse()?
            .labels(word::<LabelKind>(kind, "kind of label")?)?)
    }

    /// The zone's ids for the main DNL's validator and for the second one.
    pub fn validators(&self) -> (&str, Option<&str>) {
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

pub fn label_of(name: &str) -> String {
    let label = name.split('.').next().unwrap_or_default();
    label.to_ascii_lowercase()
}

pub fn word<T: FromStr + strum::VariantNames>(text: &str, what: &str) -> Result<T, Stop> {
    text.parse().map_err(|_| unknown(text, what, T::VARIANTS))
}

pub fn unknown(text: &str, what: &str, known: &[&str]) -> Stop {
    let known = known.join(", ");
    Stop::Error(format!("`{text}` is not a {what}; use one of {known}"))
}
