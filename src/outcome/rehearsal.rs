//! A run seen as ICANN's test cases, with ICANN's error codes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::rst_codes::Listed;
use super::{CaseResult, Obstacle, RstError, RstSeverity, Specification};
use crate::rules::{RuleId, ids};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rehearsal {
    pub version: String,
    pub notice: String,
    /// In ICANN's order.
    pub cases: Vec<RehearsedCase>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RehearsedCase {
    pub id: String,
    pub title: String,
    pub status: RehearsedStatus,
    /// How many of eppspec's cases for it were judged.
    pub judged: usize,
    pub errors: Vec<Raised>,
    /// Why it was skipped, or why parts of it were not tested or not judged.
    pub reasons: BTreeSet<String>,
    /// Requirements that were found broken, for which ICANN has no code.
    pub other_findings: BTreeSet<RuleId>,
    /// Every code that ICANN lists for it.
    pub codes: BTreeSet<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Raised {
    pub code: String,
    pub severity: RstSeverity,
    pub cases: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RehearsedStatus {
    Pass,
    Fail,
    /// Part of it could not be judged.
    Error,
    NotTested,
    /// ICANN skips it for such a registry.
    NotApplicable,
}

impl Rehearsal {
    pub(super) fn new(cases: &[CaseResult]) -> Self {
        let specification = Specification::get();
        let version = &specification.version;
        let rehearsed = specification.case.iter().map(|listed| RehearsedCase {
            codes: specification.codes(listed).cloned().collect(),
            ..RehearsedCase::new(listed, cases)
        });
        Self {
            version: version.clone(),
            notice: format!(
                "This is a rehearsal of ICANN's Registry System Testing {version}, not ICANN's verdict."
            ),
            cases: rehearsed.collect(),
        }
    }
}

impl RehearsedCase {
    fn new(listed: &Listed, cases: &[CaseResult]) -> Self {
        let parts: Vec<_> = (cases.iter().filter(|case| case.rst.contains(&listed.id))).collect();
        let errors = raised(&listed.id, cases);
        let judged = parts
            .iter()
            .filter(|part| part.unfinished.is_none())
            .count();
        let findings = parts.iter().flat_map(|part| &part.findings);
        let others = findings.filter(|finding| finding.rst.is_none());
        let other_findings: BTreeSet<_> = others.map(|finding| finding.rule.clone()).collect();
        let has = |obstacle| parts.iter().any(|part| part.obstacle() == Some(obstacle));
        let status = if errors
            .iter()
            .any(|error| error.severity > RstSeverity::Warning)
        {
            RehearsedStatus::Fail
        } else if has(Obstacle::Error) || other_findings.contains(ids::CORE_COMMAND_ANSWERED) {
            RehearsedStatus::Error
        } else if judged > 0 {
            RehearsedStatus::Pass
        } else if parts.is_empty() || has(Obstacle::NotTested) {
            RehearsedStatus::NotTested
        } else {
            RehearsedStatus::NotApplicable
        };
        let is_skipped = status == RehearsedStatus::NotApplicable;
        let reasons = parts
            .iter()
            .filter_map(|part| part.unfinished.as_ref())
            .filter(|unfinished| is_skipped || unfinished.kind != Obstacle::NotApplicable)
            .map(|unfinished| format!("{}: {}", unfinished.kind, unfinished.reason));
        Self {
            id: listed.id.clone(),
            title: listed.title.clone(),
            status,
            judged,
            errors,
            reasons: reasons.collect(),
            other_findings,
            codes: BTreeSet::new(),
        }
    }
}

fn raised(id: &str, cases: &[CaseResult]) -> Vec<Raised> {
    let mut seen: BTreeMap<&RstError, BTreeSet<String>> = BTreeMap::new();
    for case in cases {
        let errors = case.findings.iter().filter_map(|found| found.rst.as_ref());
        for error in errors.filter(|error| error.case == id) {
            seen.entry(error).or_default().insert(case.id.clone());
        }
    }
    let raised = seen.into_iter().map(|(error, cases)| Raised {
        code: error.code.clone(),
        severity: error.severity,
        cases,
    });
    raised.collect()
}
