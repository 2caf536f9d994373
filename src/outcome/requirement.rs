//! Each requirement of the edition, and what the run found out about it.

use serde::{Deserialize, Serialize};

use super::{RunInfo, Specification};
use crate::rules::{Basis, Catalogue, Level, RuleId, Source};

/// What a finding means for this target, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Failure,
    /// A failure or warning that the target file excuses.
    Known,
    Warning,
    Note,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RequirementResult {
    pub id: RuleId,
    pub level: Level,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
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
    /// Its cases are in a profile that this run did not use.
    OtherProfile,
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
            Self::OtherProfile => "left to another profile",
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

/// A rule that the catalogue lacks counts, so that such a mistake cannot pass a server.
pub(super) fn binds(rule: &RuleId, run: &RunInfo, catalogue: &Catalogue) -> bool {
    catalogue
        .get(rule)
        .is_none_or(|requirement| requirement.citation(run.edition).is_some())
}

impl RequirementResult {
    /// `None` for a requirement of another edition.
    pub(super) fn of(id: &RuleId, run: &RunInfo, catalogue: &Catalogue) -> Option<Self> {
        let unlisted = Self {
            id: id.clone(),
            level: Level::Must,
            basis: None,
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
            basis: citation.basis,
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
}

fn severity(id: &RuleId, level: Level, document: Source, run: &RunInfo) -> Severity {
    match (level, document) {
        (Level::Must, _) | (Level::Policy, Source::Local) => Severity::Failure,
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
