//! `[[known_failure]]`: a failure that is reported but does not fail the build.

use std::fmt;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

use crate::input::{InputError, Source, Spanned};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct KnownFailure {
    pub rule: Option<String>,
    pub case: Option<String>,
    pub reason: String,
    /// The last day, in UTC, on which it is excused.
    pub expires: Option<Date>,
}

impl KnownFailure {
    pub fn names_rule(&self, id: &str) -> bool {
        self.rule
            .as_deref()
            .is_none_or(|pattern| WildMatch::new(pattern).matches(id))
    }

    /// A case's id also stands for its rows and zones.
    pub fn names_case(&self, id: &str) -> bool {
        let Some(pattern) = self.case.as_deref().map(WildMatch::new) else {
            return true;
        };
        let mut shorter = id
            .match_indices(['/', '@', ':'])
            .filter_map(|(end, _)| id.get(..end));
        pattern.matches(id) || shorter.any(|start| pattern.matches(start))
    }
}

impl fmt::Display for KnownFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> = [&self.rule, &self.case]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect();
        f.write_str(&parts.join(" in "))
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(extend("anyOf" = [{"required": ["rule"]}, {"required": ["case"]}])))]
#[serde(deny_unknown_fields)]
pub(super) struct KnownFailureTable {
    /// A requirement's id; may hold *.
    rule: Option<String>,
    /// A case's id; may hold *.
    case: Option<String>,
    /// Why it is excused.
    reason: Spanned<String>,
    /// The last day on which it is excused.
    #[cfg_attr(test, schemars(with = "Option<serde_json::Value>"))]
    expires: Option<Spanned<toml::Value>>,
}

impl KnownFailureTable {
    pub(super) fn read_all(
        tables: &[Spanned<Self>],
        source: &Source,
    ) -> Result<Vec<KnownFailure>, InputError> {
        tables
            .iter()
            .map(|table| Self::read(table, source))
            .collect()
    }

    fn read(table: &Spanned<Self>, source: &Source) -> Result<KnownFailure, InputError> {
        let Self {
            rule,
            case,
            reason,
            expires,
        } = table.get_ref();
        if rule.is_none() && case.is_none() {
            return Err(source
                .error(table.span(), "this known failure does not say what fails")
                .remedy("add `rule`, `case` or both, as a report shows them"));
        }
        if reason.get_ref().trim().is_empty() {
            return Err(source
                .error(reason.span(), "the reason is empty")
                .remedy("say why it is excused"));
        }
        Ok(KnownFailure {
            rule: rule.clone(),
            case: case.clone(),
            reason: reason.get_ref().clone(),
            expires: expires
                .as_ref()
                .map(|written| date(written, source))
                .transpose()?,
        })
    }
}

/// With or without quotes.
fn date(written: &Spanned<toml::Value>, source: &Source) -> Result<Date, InputError> {
    let text = match written.get_ref() {
        toml::Value::String(text) => text.clone(),
        toml::Value::Datetime(date) => date.to_string(),
        _ => String::new(),
    };
    text.parse().map_err(|_| {
        source
            .error(written.span(), "this is not a date")
            .remedy("write year, month and day: 2027-01-31")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_is_named_whole_by_its_start_or_with_wildcards() {
        let names = |pattern: &str| {
            let entry = KnownFailure {
                case: Some(pattern.to_owned()),
                ..KnownFailure::default()
            };
            entry.names_case("check/claims/idn@a.example:open")
        };
        for pattern in [
            "check",
            "check/claims",
            "check/claims/idn@a.example",
            "*@a.example",
            "*/idn",
        ] {
            assert!(names(pattern), "{pattern}");
        }
        for pattern in ["check/claim", "claims", "*@a", ""] {
            assert!(!names(pattern), "{pattern}");
        }
    }
}
