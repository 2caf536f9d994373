//! The three texts that have defined the launch mapping.

use serde::{Deserialize, Serialize};

use super::ns;

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    clap::ValueEnum,
    strum::Display,
    strum::EnumString,
)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum Edition {
    /// RFC 8334
    #[default]
    #[serde(rename = "rfc8334")]
    #[strum(serialize = "rfc8334")]
    #[value(name = "rfc8334")]
    Rfc8334,
    /// draft-ietf-eppext-launchphase-01
    #[serde(rename = "draft-2014")]
    #[strum(serialize = "draft-2014")]
    #[value(name = "draft-2014")]
    Draft2014,
    /// draft-tan-epp-launchphase-01
    #[serde(rename = "draft-2011")]
    #[strum(serialize = "draft-2011")]
    #[value(name = "draft-2011")]
    Draft2011,
}

impl Edition {
    pub const ALL: [Self; 3] = [Self::Rfc8334, Self::Draft2014, Self::Draft2011];

    pub fn launch_namespace(self) -> &'static str {
        match self {
            Self::Rfc8334 | Self::Draft2014 => ns::LAUNCH,
            Self::Draft2011 => ns::LAUNCH_2011,
        }
    }
}
