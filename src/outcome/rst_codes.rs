//! ICANN's test cases and error codes, and the code that a finding gets.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::rules::RuleId;

/// The identifiers of the version that is rehearsed.
#[derive(Default, Deserialize)]
pub struct Specification {
    pub(super) version: String,
    warnings: Vec<String>,
    critical: Vec<String>,
    advisory_rules: Vec<RuleId>,
    pub(super) skips: Vec<String>,
    rules: BTreeMap<RuleId, Vec<String>>,
    operations: BTreeMap<String, String>,
    common: Vec<String>,
    pub(super) case: Vec<Listed>,
}

#[derive(Deserialize)]
pub(super) struct Listed {
    pub id: String,
    pub title: String,
    codes: Vec<String>,
    /// The common codes that it lacks.
    #[serde(default)]
    without: Vec<String>,
}

impl Specification {
    pub fn get() -> &'static Self {
        static PARSED: LazyLock<Specification> =
            LazyLock::new(|| toml::from_str(include_str!("rehearsal.toml")).unwrap_or_default());
        &PARSED
    }

    /// Whether breaking this rule of ICANN's only warns.
    pub fn is_advisory(&self, rule: &RuleId) -> bool {
        self.advisory_rules.contains(rule)
    }

    #[cfg(test)]
    pub fn all_codes(&self) -> std::collections::BTreeSet<&String> {
        self.case.iter().flat_map(|case| self.codes(case)).collect()
    }

    pub(super) fn codes<'a>(&'a self, case: &'a Listed) -> impl Iterator<Item = &'a String> {
        let common = self.common.iter();
        common
            .filter(|code| !case.without.contains(code))
            .chain(&case.codes)
    }

    /// The id of the case that answers for a command outside all cases, if there is one.
    pub(super) fn ids_for(&self, operation: Option<&str>) -> &[String] {
        let id = operation.and_then(|operation| self.operations.get(operation));
        id.map(std::slice::from_ref).unwrap_or_default()
    }

    /// What ICANN would call a finding in a case that rehearses `ids`, if it looks for it at all.
    /// `labels` are the codes that the scenario gave.
    pub fn error(&self, ids: &[String], rule: &RuleId, labels: &[String]) -> Option<RstError> {
        let candidates: &[String] = match labels {
            [] => self.rules.get(rule)?,
            labels => labels,
        };
        let rehearsed = |case: &&Listed| ids.contains(&case.id);
        let listed = self.case.iter().filter(rehearsed).find_map(|case| {
            let code = self.codes(case).find(|code| candidates.contains(code))?;
            Some((&case.id, code))
        });
        // ICANN's data tables and general rules use a few codes that the case does not list.
        let is_icanns = !labels.is_empty() || rule.as_str().starts_with("rst.");
        let (case, code) = listed.or(match (ids, candidates) {
            ([id, ..], [code]) if is_icanns => Some((id, code)),
            _ => None,
        })?;
        let severity = if self.warnings.contains(code) {
            RstSeverity::Warning
        } else if self.critical.contains(code) {
            RstSeverity::Critical
        } else {
            RstSeverity::Error
        };
        Some(RstError {
            case: case.clone(),
            code: code.clone(),
            severity,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RstError {
    pub case: String,
    pub code: String,
    pub severity: RstSeverity,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "UPPERCASE")]
#[strum(serialize_all = "UPPERCASE")]
pub enum RstSeverity {
    Warning,
    Error,
    Critical,
}
