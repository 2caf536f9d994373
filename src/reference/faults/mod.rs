//! Defects that can be switched on, to show that the checks bite.
//!
//! A fault of logic is a condition where that logic is. The others are applied from outside:
//! `reading` and `subtle` misread commands, `writing` and `launch_data` spoil good responses,
//! `transport` mishandles the connection, and `races` acts on stale knowledge.

pub mod edit;
pub mod handshake;
mod launch_data;
mod list;
mod objects;
pub mod races;
mod reading;
mod subtle;
pub mod transport;
mod writing;

use std::str::FromStr;

pub use list::Fault;
pub use reading::intercept;
use strum::IntoEnumIterator;
pub use subtle::overlooks;
pub use writing::write;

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

    fn iter(&self) -> impl Iterator<Item = Fault> {
        self.0.iter().copied()
    }
}
