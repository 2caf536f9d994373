//! What the templates read.

use std::collections::BTreeMap;

use serde::Serialize;
use strum::IntoEnumIterator;

use crate::golden::{self, Comparison, Pair};
use crate::outcome::{
    CaseFinding, CaseResult, CaseStatus, Compliance, Obstacle, Outcome, Rehearsal,
    RequirementStatus, RunInfo, Severity, Unfinished, Verdict,
};
use crate::report::causes::{self, Entry};
use crate::report::contents::{self, Chapter};
use crate::report::evidence::{self, Shown};
use crate::report::frame::{Row, excerpt};
use crate::report::latency::{self, Latency};
use crate::report::summary::{self, Stopped};
use crate::report::{generated, text, transcript};

const FRAME_ROWS: usize = 120;
const MAX_OTHER_CASES: usize = 20;
const MAX_FIELD_CHARS: usize = 2000;

#[derive(Serialize)]
pub struct Page<'a> {
    headline: &'static str,
    /// The status whose colour the verdict takes.
    tone: RequirementStatus,
    answer: Option<&'a str>,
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
    has_errors: bool,
    chapters: Vec<Chapter<'a>>,
    causes_title: &'static str,
    causes_totals: String,
    causes: Vec<Cause<'a>>,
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
struct Cause<'a> {
    number: usize,
    message: String,
    /// Whose colour it takes.
    status: &'static str,
    label: &'static str,
    effect: String,
    reach: String,
    reason: Option<String>,
    finding: Option<CaseFinding>,
    url: &'a str,
    case: Case<'a>,
    rerun: String,
    exchanges: Vec<Exchange>,
    reference_case: Option<&'a str>,
    beside: Vec<Pair>,
    others: Vec<(&'a str, String)>,
    more_others: usize,
    blocks: Vec<&'a String>,
}

#[derive(Serialize)]
struct Exchange {
    label: &'static str,
    title: String,
    command: Option<Vec<Row>>,
    response: Option<Vec<Row>>,
    remark: Option<String>,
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
            answer: summary::answer(outcome),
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
            has_errors: outcome.count_cases(CaseStatus::Error) > 0,
            chapters: contents::chapters(outcome),
            causes_title: causes::title(outcome),
            causes_totals: causes::totals(outcome),
            causes: (causes::entries(outcome).iter())
                .map(|entry| Cause::new(entry, outcome))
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
            generated_failures: generated::distinct(generated::failures(outcome)),
            reach: generated::reach(outcome),
        }
    }
}

impl<'a> Cause<'a> {
    fn new(entry: &Entry<'a>, outcome: &'a Outcome) -> Self {
        let (cause, case) = (entry.cause, entry.example);
        let finding = entry.finding();
        let others = entry.sightings.get(1..).unwrap_or_default();
        let mut requirements = outcome.requirements.iter();
        let requirement = requirements.find(|each| Some(&each.id) == cause.rule.as_ref());
        let step = finding.and_then(|finding| case.steps.get(finding.step));
        let answer = step.and_then(|step| step.reference.as_ref());
        let listed = others.iter().take(MAX_OTHER_CASES);
        let (status, label) = match cause.severity {
            Some(Severity::Failure) => ("fail", "failed"),
            Some(Severity::Known) => ("known", "known to fail"),
            Some(Severity::Warning) => ("warn", "warned"),
            Some(Severity::Note) => ("note", "noted"),
            None => ("error", "not judged"),
        };
        Self {
            number: cause.number,
            message: short(&cause.message),
            status,
            label,
            effect: entry.effect(),
            reach: entry.reach(),
            reason: entry.reason().map(short),
            finding: finding.map(|finding| CaseFinding {
                expected: finding.expected.as_deref().map(short),
                actual: finding.actual.as_deref().map(short),
                ..finding.clone()
            }),
            url: requirement.map_or("", |requirement| &requirement.url),
            case: Case::new(case),
            rerun: entry.rerun(outcome),
            exchanges: Vec::from_iter(evidence::shown(case, finding).iter().map(Exchange::new)),
            reference_case: answer.map(|answer| answer.case.as_str()),
            beside: answer
                .map(golden::ReferenceAnswer::pairs)
                .unwrap_or_default(),
            others: listed
                .map(|(case, other)| (case.id.as_str(), text::line(&other.message)))
                .collect(),
            more_others: others.len().saturating_sub(MAX_OTHER_CASES),
            blocks: cause.stopped().collect(),
        }
    }
}

impl Exchange {
    fn new(shown: &Shown) -> Self {
        let step = shown.step;
        let rows = |frame: Option<&String>, location| Some(excerpt(frame?, location, FRAME_ROWS));
        Self {
            label: shown.label,
            title: evidence::step_title(step),
            command: rows(step.command.as_ref(), None),
            response: rows(step.response.as_ref(), shown.location),
            remark: step.remark.as_deref().map(short),
        }
    }
}

fn short(value: &str) -> String {
    text::clip(value, MAX_FIELD_CHARS)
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
