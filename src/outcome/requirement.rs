//! Each requirement of the edition, and what the run found out about it.

use serde::{Deserialize, Serialize};

use super::{CaseResult, Obstacle, RunInfo, Severity, Specification};
use crate::rules::{Catalogue, EXCHANGE_RULES, Level, RuleId, Source};
use crate::run::CONNECTION_RULES;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RequirementResult {
    pub id: RuleId,
    pub level: Level,
    pub status: RequirementStatus,
    /// What breaking it means for this target.
    pub severity: Severity,
    pub text: String,
    pub document: String,
    pub section: String,
    pub citation: String,
    pub url: String,
    /// How many cases judged it.
    pub checked: usize,
    /// Why it was not tested, or not in every case that is written for it.
    pub reasons: Vec<String>,
    /// Why it cannot be seen over EPP.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unobservable: Option<String>,
    /// The profile that has its cases, if that is not this run's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_profile: Option<String>,
}

/// Worst first.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::EnumIter,
)]
#[serde(rename_all = "kebab-case")]
pub enum RequirementStatus {
    Fail,
    Known,
    Warn,
    Note,
    Pass,
    NotTested,
    NotApplicable,
    Unobservable,
}

impl RequirementStatus {
    pub fn is_tested(self) -> bool {
        self <= Self::Pass
    }

    pub fn is_broken(self) -> bool {
        self < Self::Pass
    }

    /// As it reads after a number.
    pub fn label(self) -> &'static str {
        match self {
            Self::Fail => "failed",
            Self::Known => "known to fail",
            Self::Warn => "warned",
            Self::Note => "noted",
            Self::Pass => "passed",
            Self::NotTested => "not tested",
            Self::NotApplicable => "not applicable",
            Self::Unobservable => "unobservable",
        }
    }
}

impl From<Severity> for RequirementStatus {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Failure => Self::Fail,
            Severity::Known => Self::Known,
            Severity::Warning => Self::Warn,
            Severity::Note => Self::Note,
        }
    }
}

/// The rules that any exchange of any case may break.
pub(super) fn general_rules() -> impl Iterator<Item = &'static str> {
    EXCHANGE_RULES.iter().copied().chain(CONNECTION_RULES)
}

/// A rule that the catalogue lacks counts, so that such a mistake cannot pass a server.
pub(super) fn binds(rule: &RuleId, run: &RunInfo, catalogue: &Catalogue) -> bool {
    catalogue
        .get(rule)
        .is_none_or(|requirement| requirement.citation(run.edition).is_some())
}

impl RequirementResult {
    pub(super) fn all(cases: &[CaseResult], run: &RunInfo, catalogue: &Catalogue) -> Vec<Self> {
        let found = cases
            .iter()
            .flat_map(|case| &case.findings)
            .map(|finding| &finding.rule);
        let mut ids: Vec<_> = catalogue
            .iter()
            .map(|known| &known.id)
            .chain(found)
            .collect();
        ids.sort();
        ids.dedup();
        ids.into_iter()
            .filter_map(|id| Self::of(id, run, catalogue))
            .collect()
    }

    /// `None` for a requirement of another edition.
    pub(super) fn of(id: &RuleId, run: &RunInfo, catalogue: &Catalogue) -> Option<Self> {
        let unlisted = Self {
            id: id.clone(),
            level: Level::Must,
            status: RequirementStatus::NotTested,
            severity: Severity::Failure,
            text: "The catalogue has no text for this rule.".to_owned(),
            document: "unlisted".to_owned(),
            section: String::new(),
            citation: "no citation".to_owned(),
            url: String::new(),
            checked: 0,
            reasons: Vec::new(),
            unobservable: None,
            other_profile: None,
        };
        let Some(requirement) = catalogue.get(id) else {
            return Some(unlisted);
        };
        let citation = requirement.citation(run.edition)?;
        Some(Self {
            level: citation.level,
            severity: severity(id, citation.level, citation.document, run),
            text: requirement.text.clone(),
            document: citation.document.to_string(),
            section: citation.section.clone(),
            citation: citation.to_string(),
            url: citation.url(),
            unobservable: requirement.unobservable.clone(),
            other_profile: requirement
                .profile
                .clone()
                .filter(|profile| *profile != run.profile),
            ..unlisted
        })
    }

    /// `is_exhaustive`: every launch case that applies to the target ran to its end.
    pub(super) fn settle(&mut self, cases: &[CaseResult], is_exhaustive: bool) {
        let findings = cases.iter().flat_map(|case| &case.findings);
        let own = findings.filter(|finding| finding.rule == self.id);
        let worst = own.map(|finding| finding.severity).min();
        self.checked = cases
            .iter()
            .filter(|case| case.checked.contains(&self.id))
            .count();
        let missed: Vec<_> = cases
            .iter()
            .filter(|case| case.covers.contains(&self.id) && !case.checked.contains(&self.id))
            .collect();
        let (inapplicable, gaps): (Vec<&CaseResult>, _) = missed
            .iter()
            .partition(|case| case.obstacle() == Some(Obstacle::NotApplicable));
        let said = |reason: &str| vec![reason.to_owned()];
        (self.status, self.reasons) = if let Some(severity) = worst {
            (severity.into(), Vec::new())
        } else if self.checked > 0 {
            let unfinished = gaps.into_iter().filter(|case| case.unfinished.is_some());
            (RequirementStatus::Pass, reasons(unfinished))
        } else if let Some(reason) = &self.unobservable {
            (RequirementStatus::Unobservable, said(reason))
        } else if !gaps.is_empty() {
            (RequirementStatus::NotTested, reasons(gaps))
        } else if !inapplicable.is_empty() {
            (RequirementStatus::NotApplicable, reasons(inapplicable))
        } else if is_exhaustive && general_rules().any(|rule| rule == self.id.as_str()) {
            (
                RequirementStatus::NotApplicable,
                said("the server sent nothing that it is about"),
            )
        } else if self.level == Level::Policy && self.severity == Severity::Note {
            (
                RequirementStatus::NotApplicable,
                said("it binds only with --profile rst"),
            )
        } else if let Some(profile) = &self.other_profile {
            (
                RequirementStatus::NotApplicable,
                said(&format!("its cases are in --profile {profile}")),
            )
        } else {
            (
                RequirementStatus::NotTested,
                said("no case of this run checks it"),
            )
        };
    }
}

fn severity(id: &RuleId, level: Level, document: Source, run: &RunInfo) -> Severity {
    match (level, document) {
        (Level::Must, _) => Severity::Failure,
        (Level::Should, _) => Severity::Warning,
        (Level::Note, _) => Severity::Note,
        (Level::Policy, Source::Rst) if run.binding.rst && Specification::get().is_advisory(id) => {
            Severity::Warning
        }
        (Level::Policy, Source::Rst) if run.binding.rst => Severity::Failure,
        (Level::Policy, Source::Rst) => Severity::Note,
        (Level::Policy, _) if run.binding.clearinghouse => Severity::Failure,
        (Level::Policy, _) => Severity::Warning,
    }
}

fn reasons<'a>(cases: impl IntoIterator<Item = &'a CaseResult>) -> Vec<String> {
    let reason = |case: &CaseResult| match &case.unfinished {
        Some(unfinished) if unfinished.kind == Obstacle::Error => {
            "its case could not be judged".to_owned()
        }
        Some(unfinished) => unfinished.reason.clone(),
        None => "its case ended without reaching the check".to_owned(),
    };
    let mut reasons: Vec<_> = cases.into_iter().map(reason).collect();
    reasons.sort();
    reasons.dedup();
    reasons
}
