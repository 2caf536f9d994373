//! A run seen as ICANN's test cases, with ICANN's error codes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::{CaseResult, Obstacle};
use crate::rules::RuleId;
use crate::session::connection::ANSWERED;

/// The identifiers of the version that is rehearsed.
#[derive(Default, Deserialize)]
pub struct Specification {
    version: String,
    warnings: Vec<String>,
    critical: Vec<String>,
    advisory_rules: Vec<RuleId>,
    rules: BTreeMap<RuleId, Vec<String>>,
    common: Vec<String>,
    case: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    id: String,
    title: String,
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
    pub fn all_codes(&self) -> BTreeSet<&String> {
        self.case.iter().flat_map(|case| self.codes(case)).collect()
    }

    fn codes<'a>(&'a self, case: &'a Listed) -> impl Iterator<Item = &'a String> {
        let common = self.common.iter();
        common
            .filter(|code| !case.without.contains(code))
            .chain(&case.codes)
    }

    /// What ICANN would call a finding in a case that rehearses `ids`, if it looks for it at all.
    /// `labels` are the codes that the scenario gave. Without ids, any case will do.
    pub fn error(&self, ids: &[String], rule: &RuleId, labels: &[String]) -> Option<RstError> {
        let candidates: &[String] = match labels {
            [] => self.rules.get(rule)?,
            labels => labels,
        };
        let rehearsed = |case: &&Listed| ids.is_empty() || ids.contains(&case.id);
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
        } else if has(Obstacle::Error) || other_findings.contains(ANSWERED) {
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
