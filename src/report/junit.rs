//! `junit.xml`: a test suite for each scenario file, and one for the gate.

use std::collections::BTreeMap;
use std::io;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::evidence::case_text;
use super::summary;
use super::text::line;
use crate::input::printable;
use crate::outcome::{CaseResult, CaseStatus, Outcome, Severity, Verdict};

pub fn render(outcome: &Outcome) -> io::Result<String> {
    let mut files: BTreeMap<&str, Vec<TestCase>> = BTreeMap::new();
    for case in &outcome.cases {
        let file = case.id.split('/').next().unwrap_or_default();
        files
            .entry(file)
            .or_default()
            .push(test_case(case, outcome));
    }
    let mut suites: Vec<_> = files
        .into_iter()
        .map(|(file, cases)| suite(file, cases))
        .collect();
    let drift = golden(outcome);
    if !drift.is_empty() {
        suites.push(suite("golden", drift));
    }
    if !is_explained_by(outcome, &suites) {
        suites.push(suite("verdict", vec![verdict(outcome)]));
    }
    let mut report = Report::new("eppspec");
    report
        .set_time(outcome.run.duration)
        .add_test_suites(suites);
    report.to_string().map_err(io::Error::other)
}

fn suite(name: &str, mut cases: Vec<TestCase>) -> TestSuite {
    let mut suite = TestSuite::new(line(name));
    let times = cases.iter().filter_map(|case| case.time);
    suite.set_time(times.fold(Default::default(), std::time::Duration::saturating_add));
    for case in &mut cases {
        case.set_classname(line(name));
    }
    suite.add_test_cases(cases);
    suite
}

fn test_case(case: &CaseResult, outcome: &Outcome) -> TestCase {
    let first = |severity| {
        case.findings
            .iter()
            .find(|finding| finding.severity == severity)
    };
    let warning = first(Severity::Warning).filter(|_| outcome.gate.fail_on_warning);
    let details = case_text(case, &outcome.run);
    let reason = case
        .unfinished
        .as_ref()
        .map(|end| format!("{}: {}", end.kind, end.reason));
    let status = match (first(Severity::Failure).or(warning), case.status) {
        (Some(finding), _) => {
            let message = format!("{}: {}", finding.rule, finding.message);
            problem(
                NonSuccessKind::Failure,
                finding.rule.as_str(),
                &message,
                &details,
            )
        }
        (None, CaseStatus::Error) => problem(
            NonSuccessKind::Error,
            "error",
            &reason.unwrap_or_default(),
            &details,
        ),
        (None, CaseStatus::Skip) => skipped(&reason.unwrap_or_default()),
        // A known failure is not a pass, and must not turn the build red.
        (None, CaseStatus::Known) => {
            let reason = first(Severity::Known).and_then(|finding| finding.known.as_deref());
            skipped(&format!("known failure: {}", reason.unwrap_or_default()))
        }
        (None, CaseStatus::Pass | CaseStatus::Warn | CaseStatus::Fail) => TestCaseStatus::success(),
    };
    let has_details = matches!(status, TestCaseStatus::NonSuccess { .. });
    let mut test = TestCase::new(line(&case.id), status);
    test.set_time(case.duration);
    if !has_details && !case.findings.is_empty() {
        test.set_system_out(details);
    }
    test
}

fn golden(outcome: &Outcome) -> Vec<TestCase> {
    let compared = outcome.golden.iter().filter(|golden| !golden.blessed);
    let changes = compared.flat_map(|golden| &golden.changes);
    let suite_changes = outcome
        .golden
        .iter()
        .flat_map(|golden| &golden.suite_changes);
    let skipped = suite_changes.map(|change| {
        let mut status = TestCaseStatus::skipped();
        status.set_message(line(&summary::suite_change(change)));
        // The same case may also have drifted, and each test needs a name of its own.
        TestCase::new(line(&format!("{} (suites changed)", change.case)), status)
    });
    changes
        .map(|change| {
            let message = format!("golden snapshot: {}", change.kind);
            let status = problem(NonSuccessKind::Failure, "golden", &message, &change.diff);
            TestCase::new(line(&change.case), status)
        })
        .chain(skipped)
        .collect()
}

/// A CI system that reads only this file must not show a run as green that is not.
fn is_explained_by(outcome: &Outcome, suites: &[TestSuite]) -> bool {
    match outcome.verdict {
        Verdict::Pass => true,
        Verdict::Fail => suites.iter().any(|suite| suite.failures > 0),
        Verdict::Incomplete => suites.iter().any(|suite| suite.errors > 0),
    }
}

fn verdict(outcome: &Outcome) -> TestCase {
    let kind = match outcome.verdict {
        Verdict::Fail => NonSuccessKind::Failure,
        Verdict::Pass | Verdict::Incomplete => NonSuccessKind::Error,
    };
    let message = format!(
        "{}: {}",
        summary::headline(outcome),
        outcome.reasons.join("; ")
    );
    TestCase::new(
        "verdict",
        problem(kind, "verdict", &message, &outcome.reasons.join("\n")),
    )
}

fn problem(kind: NonSuccessKind, name: &str, message: &str, details: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status
        .set_type(line(name))
        .set_message(line(message))
        .set_description(printable(details));
    status
}

fn skipped(reason: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::skipped();
    status.set_message(line(reason));
    status
}
