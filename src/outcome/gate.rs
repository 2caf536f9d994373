//! What fails a build, beyond a broken requirement, and what is excused.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::{CaseFinding, Severity};
use crate::rules::{RuleId, ids};
use crate::target::KnownFailure;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Gate {
    pub fail_on_warning: bool,
    pub fail_on_untested: bool,
    pub known_failures: Vec<Excuse>,
}

/// A known failure of the target file, and what became of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Excuse {
    #[serde(flatten)]
    pub entry: KnownFailure,
    /// Whether it may be about a case that the filters or the profile left out.
    pub beyond_selection: bool,
    pub state: ExcuseState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
pub enum ExcuseState {
    #[strum(to_string = "still fails")]
    Failing,
    #[strum(to_string = "now passes")]
    Passes,
    #[strum(to_string = "has expired")]
    Expired,
    #[strum(to_string = "matches nothing")]
    Unmatched,
    #[strum(to_string = "is not decided by this run")]
    Undecided,
}

impl ExcuseState {
    pub fn fails_the_build(self) -> bool {
        matches!(self, Self::Passes | Self::Expired | Self::Unmatched)
    }
}

impl Gate {
    pub(super) fn excuse(&self, case: &str, finding: &mut CaseFinding, now: Timestamp) {
        let mut excuses = self.known_failures.iter();
        let excuse = excuses.find(|excuse| !excuse.is_expired(now) && excuse.fits(case, finding));
        if let Some(excuse) = excuse {
            finding.severity = Severity::Known;
            finding.known = Some(excuse.entry.reason.clone());
        }
    }
}

impl Excuse {
    pub fn new(entry: KnownFailure, beyond_selection: bool) -> Self {
        Self {
            entry,
            beyond_selection,
            state: ExcuseState::Undecided,
        }
    }

    /// `left_out` are the cases that this run's filters and profile do not select, each with
    /// the requirements that it covers.
    pub fn among(entry: &KnownFailure, left_out: &[(&str, &BTreeSet<RuleId>)]) -> Self {
        let is_general =
            entry.rule.is_none() || ids::for_every_exchange().any(|rule| entry.names_rule(rule));
        let may_match = |(case, covers): &(&str, &BTreeSet<RuleId>)| {
            entry.names_case(case)
                && (is_general || covers.iter().any(|rule| entry.names_rule(rule.as_str())))
        };
        Self::new(entry.clone(), left_out.iter().any(may_match))
    }

    pub(super) fn is_expired(&self, now: Timestamp) -> bool {
        let today = TimeZone::UTC.to_datetime(now).date();
        self.entry.expires.is_some_and(|last_day| last_day < today)
    }

    pub(super) fn fits(&self, case: &str, finding: &CaseFinding) -> bool {
        finding.severity != Severity::Note
            && self.entry.names_case(case)
            && self.entry.names_rule(finding.rule.as_str())
    }
}
