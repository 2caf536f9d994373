//! What fails a build, beyond a broken requirement, and what is excused.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::requirement::general_rules;
use super::{CaseFinding, CaseResult, CaseStatus, RunInfo, Severity};
use crate::run::plan::Planned;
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

    pub(super) fn settle(&mut self, run: &RunInfo, cases: &[CaseResult]) {
        for excuse in &mut self.known_failures {
            excuse.state = excuse.decide(run, cases);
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

    /// `left_out` are the cases that this run's filters and profile do not select.
    pub fn among(entry: &KnownFailure, left_out: &[&Planned]) -> Self {
        let is_general = entry.rule.is_none() || general_rules().any(|rule| entry.names_rule(rule));
        let may_match = |planned: &&Planned| {
            let mut covered = planned.case.covers.iter();
            entry.names_case(&planned.id)
                && (is_general || covered.any(|rule| entry.names_rule(rule.as_str())))
        };
        Self::new(entry.clone(), left_out.iter().any(may_match))
    }

    fn is_expired(&self, now: Timestamp) -> bool {
        let today = TimeZone::UTC.to_datetime(now).date();
        self.entry.expires.is_some_and(|last_day| last_day < today)
    }

    fn fits(&self, case: &str, finding: &CaseFinding) -> bool {
        finding.severity != Severity::Note
            && self.entry.names_case(case)
            && self.entry.names_rule(finding.rule.as_str())
    }

    fn decide(&self, run: &RunInfo, cases: &[CaseResult]) -> ExcuseState {
        if self.is_expired(run.started) {
            return ExcuseState::Expired;
        }
        let fails = |case: &CaseResult| {
            case.findings
                .iter()
                .any(|finding| self.fits(&case.id, finding))
        };
        if cases.iter().any(fails) {
            return ExcuseState::Failing;
        }
        let named: Vec<_> = cases
            .iter()
            .filter(|case| self.entry.names_case(&case.id))
            .collect();
        let cut_short = named.iter().any(|case| case.status == CaseStatus::Error);
        let is_partial = self.beyond_selection || run.shard.is_some() || !run.problems.is_empty();
        if is_partial || cut_short {
            return ExcuseState::Undecided;
        }
        if named.iter().any(|case| self.was_judged_in(case)) {
            return ExcuseState::Passes;
        }
        let covers = |case: &&CaseResult| {
            case.covers
                .iter()
                .any(|rule| self.entry.names_rule(rule.as_str()))
        };
        if named.iter().any(covers) {
            ExcuseState::Undecided
        } else {
            ExcuseState::Unmatched
        }
    }

    fn was_judged_in(&self, case: &CaseResult) -> bool {
        match self.entry.rule {
            Some(_) => case
                .checked
                .iter()
                .any(|rule| self.entry.names_rule(rule.as_str())),
            None => case.unfinished.is_none(),
        }
    }
}
