//! A run seen as ICANN's test cases, with ICANN's error codes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::rst_codes::Listed;
use super::{
    CaseFinding, CaseResult, Obstacle, RstError, RstSeverity, RunInfo, Severity, Specification,
    counted,
};
use crate::rules::{RuleId, ids};

const LEFT_OUT: &str = "no case of this run rehearses it";
const LOAD_SCHEMAS: &str = "ICANN validates it: add the folder epp-extensions/xsd of \
    github.com/icann/rst-test-specs to `schemas` in the target file";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rehearsal {
    pub version: String,
    pub notice: String,
    /// Whether anything stands between the server and ICANN's test.
    #[serde(default)]
    pub answer: String,
    /// What was not tested, and why.
    #[serde(default)]
    pub not_shown: Vec<String>,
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
    /// No error was found, but part of it was not tested.
    PartlyTested,
    Fail,
    /// Part of it could not be judged.
    Error,
    NotTested,
    /// ICANN skips it for such a registry.
    NotApplicable,
}

impl Rehearsal {
    pub(super) fn new(cases: &[CaseResult], run: &RunInfo) -> Self {
        let specification = Specification::get();
        let version = &specification.version;
        let rehearsed = specification.case.iter().map(|listed| RehearsedCase {
            codes: specification.codes(listed).cloned().collect(),
            ..RehearsedCase::new(listed, cases)
        });
        let rehearsed = Vec::from_iter(rehearsed);
        let is_whole = run.filters.is_empty() && run.shard.is_none();
        Self {
            version: version.clone(),
            notice: format!(
                "This is a rehearsal of ICANN's Registry System Testing {version}, not ICANN's verdict."
            ),
            answer: answer(&rehearsed, cases, is_whole),
            not_shown: not_shown(&rehearsed, is_whole),
            cases: rehearsed,
        }
    }

    /// What limits the worth of the answer.
    pub fn caveats(&self) -> Vec<String> {
        let gaps = (self.not_shown.iter()).map(|gap| format!("Not shown in {gap}."));
        [self.notice.clone()].into_iter().chain(gaps).collect()
    }
}

/// Whether anything stands between the server and ICANN's test.
fn answer(rehearsed: &[RehearsedCase], cases: &[CaseResult], is_whole: bool) -> String {
    use RehearsedStatus::{Error, Fail, NotTested, PartlyTested};
    let with = |statuses: &[RehearsedStatus]| {
        let fitting = rehearsed
            .iter()
            .filter(|case| statuses.contains(&case.status));
        Vec::from_iter(fitting.map(|case| case.id.as_str())).join(", ")
    };
    let (failed, unjudged) = (with(&[Fail]), with(&[Error]));
    let answer = if !failed.is_empty() {
        format!("Not ready for ICANN's test: the server fails {failed}.")
    } else if !unjudged.is_empty() {
        format!(
            "It is not known whether the server is ready for ICANN's test: {unjudged} could not be judged."
        )
    } else if !is_whole || !with(&[NotTested, PartlyTested]).is_empty() {
        "Nothing that was tested stands between this server and ICANN's test, but not all was tested.".to_owned()
    } else {
        "Nothing was found that stands between this server and ICANN's test.".to_owned()
    };
    let findings = cases.iter().flat_map(|case| &case.findings);
    let beyond =
        findings.filter(|found| found.rst.is_none() && found.severity == Severity::Failure);
    let beyond = BTreeSet::from_iter(beyond.map(|found| found.rule.as_str()));
    match beyond.len() {
        0 => answer,
        count => format!(
            "{answer} The server {}breaks {} for which ICANN has no error code: {}.",
            if failed.is_empty() { "" } else { "also " },
            counted(count, "requirement"),
            Vec::from_iter(beyond).join(", "),
        ),
    }
}

/// Each reason why something was not tested, after the cases that it concerns.
fn not_shown(rehearsed: &[RehearsedCase], is_whole: bool) -> Vec<String> {
    let prefix = format!("{}: ", Obstacle::NotTested);
    let mut gaps: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for case in rehearsed {
        let reasons = case.reasons.iter();
        for reason in reasons.filter_map(|reason| reason.strip_prefix(&prefix)) {
            gaps.entry(reason).or_default().push(&case.id);
        }
    }
    // The summary says which part of a run it was.
    gaps.retain(|reason, _| is_whole || *reason != LEFT_OUT);
    let lines = gaps.into_iter();
    let lines = lines.map(|(reason, ids)| format!("{}: {reason}", ids.join(", ")));
    BTreeSet::from_iter(lines).into_iter().collect()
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

        let unfinished = parts.iter().filter_map(|part| part.unfinished.as_ref());
        let mut obstacles = Vec::from_iter(unfinished.map(|end| (end.kind, end.reason.clone())));
        obstacles.extend(others.clone().filter_map(obstacle_in));
        if parts.is_empty() {
            obstacles.push((Obstacle::NotTested, LEFT_OUT.to_owned()));
        } else if judged == 0
            && !obstacles
                .iter()
                .any(|(_, why)| Specification::get().skips.contains(why))
        {
            // ICANN would not skip it, so the target file lacks a zone that it needs.
            let kinds = obstacles.iter_mut().map(|(kind, _)| kind);
            let inapplicable = kinds.filter(|kind| **kind == Obstacle::NotApplicable);
            inapplicable.for_each(|kind| *kind = Obstacle::NotTested);
        }
        let has = |obstacle| obstacles.iter().any(|(kind, _)| *kind == obstacle);
        let is_error = |error: &Raised| error.severity > RstSeverity::Warning;
        let status = match (judged, has(Obstacle::NotTested)) {
            _ if errors.iter().any(is_error) => RehearsedStatus::Fail,
            _ if has(Obstacle::Error) => RehearsedStatus::Error,
            (0, true) => RehearsedStatus::NotTested,
            (0, false) => RehearsedStatus::NotApplicable,
            (_, true) => RehearsedStatus::PartlyTested,
            (_, false) => RehearsedStatus::Pass,
        };
        let is_skipped = status == RehearsedStatus::NotApplicable;
        let reasons = obstacles
            .iter()
            .filter(|(kind, _)| is_skipped || *kind != Obstacle::NotApplicable)
            .map(|(kind, reason)| format!("{kind}: {reason}"));
        let others = others.filter(|finding| finding.rule.as_str() != ids::XML_UNKNOWN_NAMESPACE);
        Self {
            id: listed.id.clone(),
            title: listed.title.clone(),
            status,
            judged,
            errors,
            reasons: reasons.collect(),
            other_findings: others.map(|finding| finding.rule.clone()).collect(),
            codes: BTreeSet::new(),
        }
    }
}

/// What a finding without a code of ICANN's leaves open about ICANN's case.
fn obstacle_in(finding: &CaseFinding) -> Option<(Obstacle, String)> {
    match finding.rule.as_str() {
        ids::CORE_COMMAND_ANSWERED => Some((Obstacle::Error, finding.message.clone())),
        ids::XML_UNKNOWN_NAMESPACE => Some((
            Obstacle::NotTested,
            format!("{}. {LOAD_SCHEMAS}", finding.message),
        )),
        _ => None,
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
