//! What judging a frame yields.

use std::borrow::{Borrow, Cow};
use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::xml::Location;

/// The stable name of a requirement, such as `launch.check.names`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RuleId(Cow<'static, str>);

impl RuleId {
    pub const fn from_static(id: &'static str) -> Self {
        Self(Cow::Borrowed(id))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for RuleId {
    fn from(id: &str) -> Self {
        Self(Cow::Owned(id.to_owned()))
    }
}

impl Borrow<str> for RuleId {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A broken requirement. Its level is the catalogue's to say. It never holds a secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub rule: RuleId,
    /// The same for the same defect in any run; values go in `expected` and `actual`.
    pub message: String,
    pub expected: Option<String>,
    pub actual: Option<String>,
    pub location: Option<Location>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Judgement {
    /// The rules that applied to this exchange, whether they held or not.
    pub checked: BTreeSet<RuleId>,
    pub findings: Vec<Finding>,
}

impl Judgement {
    /// A finding that leaves nothing else to judge.
    pub fn of(finding: Finding) -> Self {
        Self {
            checked: [finding.rule.clone()].into(),
            findings: vec![finding],
        }
    }
}
