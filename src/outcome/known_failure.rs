//! Whether a known failure of the target file still fails.

use super::gate::ExcuseState;
use super::{CaseResult, CaseStatus, Excuse, RunInfo};

pub(super) fn state(excuse: &Excuse, run: &RunInfo, cases: &[CaseResult]) -> ExcuseState {
    if excuse.is_expired(run.started) {
        return ExcuseState::Expired;
    }
    let fails = |case: &CaseResult| {
        case.findings
            .iter()
            .any(|finding| excuse.fits(&case.id, finding))
    };
    if cases.iter().any(fails) {
        return ExcuseState::Failing;
    }
    let named: Vec<_> = cases
        .iter()
        .filter(|case| excuse.entry.names_case(&case.id))
        .collect();
    let cut_short = named.iter().any(|case| case.status == CaseStatus::Error);
    let is_partial = excuse.beyond_selection || run.shard.is_some() || !run.problems.is_empty();
    if is_partial || cut_short {
        return ExcuseState::Undecided;
    }
    if named.iter().any(|case| was_judged_in(excuse, case)) {
        return ExcuseState::Passes;
    }
    let covers = |case: &&CaseResult| {
        case.covers
            .iter()
            .any(|rule| excuse.entry.names_rule(rule.as_str()))
    };
    if named.iter().any(covers) {
        ExcuseState::Undecided
    } else {
        ExcuseState::Unmatched
    }
}

fn was_judged_in(excuse: &Excuse, case: &CaseResult) -> bool {
    match excuse.entry.rule {
        Some(_) => case
            .checked
            .iter()
            .any(|rule| excuse.entry.names_rule(rule.as_str())),
        None => case.unfinished.is_none(),
    }
}
