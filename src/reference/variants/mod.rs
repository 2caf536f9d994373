//! Other right ways to run a registry, to show that the checks fail no correct server.
//!
//! Most are applied from outside: `zones` changes what is offered, `commands` stands around the
//! object mappings, `responses` rewords what they answer, `spelling` writes it, and `traffic`
//! rations connections and commands.

mod commands;
mod list;
mod responses;
mod spelling;
mod traffic;
pub mod vendor;
mod zones;

use clap::ValueEnum;

pub use commands::{Departures, execute};
pub use list::Variant;
pub use responses::reword;
pub use spelling::{pieces, respell};
pub use traffic::{Traffic, ends_connection};
pub use zones::zones;

/// Each pair answers one question in two ways.
const RIVALS: [(Variant, Variant); 9] = [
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
