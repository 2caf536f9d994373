//! What the templates read.

use std::collections::BTreeMap;

use serde::Serialize;
use strum::IntoEnumIterator;

use crate::golden::{self, Comparison, Pair};
use crate::outcome::{
    CaseFinding, CaseResult, CaseStatus, Compliance, Obstacle, Outcome, Rehearsal,
    RequirementStatus, RunInfo, Sighting, Unfinished, Verdict, counted, sightings,
};
use crate::report::contents::{self, Chapter};
use crate::report::frame::{Row, excerpt};
use crate::report::latency::{self, Latency};
use crate::report::summary::{self, Stopped};
use crate::report::{evidence, generated, text, transcript};

const FRAME_ROWS: usize = 120;
const MAX_OTHER_CASES: usize = 20;
const MAX_FIELD_CHARS: usize = 2000;

#[derive(Serialize)]
pub struct Page<'a> {
    headline: &'static str,
    /// The status whose colour the verdict takes.
    tone: RequirementStatus,
    reasons: &'a [String],
    caveats: Vec<String>,
    run: &'a RunInfo,
    date: String,
    duration: String,
    greeting: Option<Vec<Row>>,
    case_summary: String,
    tested: usize,
    requirement_count: usize,
    legend: Vec<Count>,
    labels: BTreeMap<RequirementStatus, &'static str>,
    untested: Vec<Stopped<'a>>,
    errors: Vec<Stopped<'a>>,
    chapters: Vec<Chapter<'a>>,
    findings: Vec<Finding<'a>>,
    known_failures: Vec<Known<'a>>,
    rst: Option<&'a Rehearsal>,
    golden: Option<&'a Comparison>,
    golden_summary: Option<String>,
    /// Each case with what was not compared in it.
    suite_changes: Vec<(&'a str, String)>,
    cases: Vec<Case<'a>>,
    latency: Vec<Latency<'a>>,
    generated: Option<String>,
    generated_failures: Vec<generated::Failure<'a>>,
    reach: Vec<generated::Reach<'a>>,
}

#[derive(Serialize)]
struct Count {
    status: RequirementStatus,
    count: usize,
}

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    finding: CaseFinding,
    status: RequirementStatus,
    url: &'a str,
    seen: String,
    case: Case<'a>,
    rerun: String,
    step_title: Option<String>,
    command: Option<Vec<Row>>,
    response: Option<Vec<Row>>,
    remark: Option<String>,
    reference_case: Option<&'a str>,
    beside: Vec<Pair>,
    others: Vec<(&'a str, String)>,
    more_others: usize,
}

#[derive(Serialize)]
struct Case<'a> {
    id: &'a str,
    title: &'a str,
    status: &'static str,
    label: &'static str,
    unfinished: Option<&'a Unfinished>,
    rst: &'a [String],
    transcript: Option<String>,
}

#[derive(Serialize)]
struct Known<'a> {
    subject: String,
    reason: &'a str,
    expires: Option<String>,
    state: String,
    is_outdated: bool,
}

impl<'a> Page<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        let run = &outcome.run;
        let legend = RequirementStatus::iter()
            .map(|status| Count {
                status,
                count: outcome.requirements_with(status).count(),
            })
            .filter(|entry| entry.count > 0 || entry.status >= RequirementStatus::Pass);
        let groups = sightings(&outcome.cases);
        let known_failures = outcome.gate.known_failures.iter().map(|excuse| Known {
            subject: excuse.entry.to_string(),
            reason: &excuse.entry.reason,
            expires: excuse.entry.expires.map(|date| date.to_string()),
            state: excuse.state.to_string(),
            is_outdated: excuse.state.fails_the_build(),
        });
        Self {
            headline: summary::headline(outcome),
            tone: match (outcome.verdict, outcome.compliance) {
                (Verdict::Fail, _) => RequirementStatus::Fail,
                (Verdict::Pass, Compliance::Compliant) => RequirementStatus::Pass,
                _ => RequirementStatus::Warn,
            },
            reasons: &outcome.reasons,
            caveats: summary::caveats(outcome),
            run,
            date: summary::date(outcome),
            duration: text::duration(run.duration),
            greeting: run
                .greeting
                .as_deref()
                .map(|frame| excerpt(frame, None, FRAME_ROWS)),
            case_summary: summary::cases(outcome),
            tested: outcome
                .requirements
                .iter()
                .filter(|entry| entry.status.is_tested())
                .count(),
            requirement_count: outcome.requirements.len(),
            legend: legend.collect(),
            labels: RequirementStatus::iter()
                .map(|status| (status, status.label()))
                .collect(),
            untested: summary::untested(outcome),
            errors: summary::stopped(outcome, Obstacle::Error),
            chapters: contents::chapters(outcome),
            findings: groups
                .iter()
                .filter_map(|group| Finding::new(group, outcome))
                .collect(),
            known_failures: known_failures.collect(),
            rst: outcome.rst.as_ref(),
            golden: outcome.golden.as_ref(),
            golden_summary: outcome.golden.as_ref().map(summary::golden),
            suite_changes: (outcome
                .golden
                .iter()
                .flat_map(|golden| &golden.suite_changes))
            .map(|change| {
                (
                    change.case.as_str(),
                    text::line(&summary::suite_change(change)),
                )
            })
            .collect(),
            cases: outcome.cases.iter().map(Case::new).collect(),
            latency: latency::by_operation(outcome),
            generated: generated::summary(outcome),
            generated_failures: generated::failures(outcome),
            reach: generated::reach(outcome),
        }
    }
}

impl<'a> Finding<'a> {
    fn new(group: &[Sighting<'a>], outcome: &'a Outcome) -> Option<Self> {
        let (&(case, finding), others) = group.split_first()?;
        let requirement = outcome
            .requirements
            .iter()
            .find(|entry| entry.id == finding.rule);
        let step = case.steps.get(finding.step);
        let answer = step.and_then(|step| step.reference.as_ref());
        let rows = |frame: Option<&String>, location| Some(excerpt(frame?, location, FRAME_ROWS));
        let short = |value: &String| text::clip(value, MAX_FIELD_CHARS);
        let listed = others.iter().take(MAX_OTHER_CASES);
        Some(Self {
            finding: CaseFinding {
                message: short(&finding.message),
                expected: finding.expected.as_ref().map(short),
                actual: finding.actual.as_ref().map(short),
                ..finding.clone()
            },
            status: finding.severity.into(),
            url: requirement.map_or("", |requirement| &requirement.url),
            seen: format!(
                "{} in {}",
                counted(summary::occurrences(group), "time"),
                counted(group.len(), "case")
            ),
            case: Case::new(case),
            rerun: text::rerun(&outcome.run, &case.id),
            step_title: step.map(evidence::step_title),
            command: step.and_then(|step| rows(step.command.as_ref(), None)),
            response: step.and_then(|step| rows(step.response.as_ref(), finding.location.as_ref())),
            remark: step.and_then(|step| step.remark.as_ref()).map(short),
            reference_case: answer.map(|answer| answer.case.as_str()),
            beside: answer
                .map(golden::ReferenceAnswer::pairs)
                .unwrap_or_default(),
            others: listed
                .map(|(case, other)| (case.id.as_str(), text::line(&other.message)))
                .collect(),
            more_others: others.len().saturating_sub(MAX_OTHER_CASES),
        })
    }
}

impl<'a> Case<'a> {
    fn new(case: &'a CaseResult) -> Self {
        let (status, label) = match (case.status, case.obstacle()) {
            (CaseStatus::Pass, _) => ("pass", "passed"),
            (CaseStatus::Warn, _) => ("warn", "warned"),
            (CaseStatus::Fail, _) => ("fail", "failed"),
            (CaseStatus::Known, _) => ("known", "known to fail"),
            (CaseStatus::Error, _) => ("error", "not judged"),
            (CaseStatus::Skip, Some(Obstacle::NotApplicable)) => {
                ("not-applicable", "not applicable")
            }
            (CaseStatus::Skip, _) => ("not-tested", "not tested"),
        };
        let path = || format!("{}/{}", transcript::FOLDER, transcript::file_name(case));
        Self {
            id: &case.id,
            title: &case.title,
            status,
            label,
            unfinished: case.unfinished.as_ref(),
            rst: &case.rst,
            transcript: (!case.steps.is_empty()).then(path),
        }
    }
}
