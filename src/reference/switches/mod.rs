//! The faults and variants that can be switched on. What they do is in `faults` and `variants`,
//! or a condition where the logic is.

mod faults;
mod variants;

use std::str::FromStr;

use clap::ValueEnum;
pub use faults::Fault;
use strum::IntoEnumIterator;
pub use variants::Variant;

use crate::input::closest;

impl Fault {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::iter()
    }

    /// The name that `--fault` takes. It never changes.
    pub fn id(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(id: &str) -> Result<Self, String> {
        Self::all().find(|fault| fault.id() == id).ok_or_else(|| {
            match closest(id, Self::all().map(Self::id)) {
                Some(near) => format!("there is no such fault; did you mean `{near}`?"),
                None => {
                    "there is no such fault; `eppspec serve --list-faults` names them".to_owned()
                }
            }
        })
    }
}

/// The faults that are switched on: seldom more than one.
#[derive(Clone, Debug, Default)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn new(mut faults: Vec<Fault>) -> Self {
        faults.sort();
        faults.dedup();
        Self(faults)
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.0.contains(&fault)
    }

    pub fn iter(&self) -> impl Iterator<Item = Fault> {
        self.0.iter().copied()
    }
}

/// Each pair answers one question in two ways.
const RIVALS: [(Variant, Variant); 11] = [
    (Variant::ListedTokens, Variant::ReusableToken),
    (Variant::ContactIdPattern, Variant::ExistingContacts),
    (Variant::MinimumData, Variant::PerRegistrarData),
    (Variant::OtherPrefixes, Variant::NoPrefixes),
    (Variant::WholeSeconds, Variant::LongFractions),
    (Variant::StartValidated, Variant::StartPendingAllocation),
    (Variant::ClaimsWithSubPhase, Variant::ClaimsAsCustom),
    (Variant::WithdrawnKept, Variant::DecidedGone),
    (Variant::ShortSessions, Variant::ShortSessionsAnnounced),
    (Variant::OneLoginAttempt, Variant::FailedLoginHangsUp),
    (Variant::OneZone, Variant::OneOpenZone),
];

/// An identifier that is a token and nothing more.
pub fn opaque(core: impl std::fmt::Display) -> String {
    format!("<{core}> & 'é' \"/=\"")
}

impl Variant {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    pub fn description(self) -> String {
        let value = self.to_possible_value();
        let help = value.as_ref().and_then(|value| value.get_help());
        help.map(ToString::to_string).unwrap_or_default()
    }

    /// Two of these that cannot hold together.
    pub fn rivals_among(variants: &[Self]) -> Option<(Self, Self)> {
        RIVALS
            .into_iter()
            .find(|(one, other)| variants.contains(one) && variants.contains(other))
    }
}
