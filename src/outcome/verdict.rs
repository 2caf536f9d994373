//! What a run comes to.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Incomplete,
}

impl Verdict {
    /// What was found wrong outweighs what could not be done.
    pub fn of(objections: &[String], gaps: &[String]) -> Self {
        match (objections.is_empty(), gaps.is_empty()) {
            (false, _) => Self::Fail,
            (true, false) => Self::Incomplete,
            (true, true) => Self::Pass,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Compliance {
    /// In all that was tested.
    Compliant,
    /// A binding requirement was broken, known or not.
    NonCompliant,
    Undetermined,
}

/// "1 case", "2 cases".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
