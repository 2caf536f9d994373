//! `[[known_failure]]`: a failure that is reported but does not fail the build.

use std::fmt;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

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
