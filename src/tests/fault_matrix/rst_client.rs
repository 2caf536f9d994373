//! The rehearsal knows only what ICANN's client knows, and counts only what ICANN counts.

use std::time::Duration;

use clap::ValueEnum;
use futures_util::{StreamExt, stream};

use super::ROWS_AT_ONCE;
use super::bench::Bench;
use super::rst::{DOCUMENTATION, PER_REGISTRAR, THIN, has_passed};
use crate::outcome::{
    CaseRecord, Gate, Outcome, RehearsedCase, RehearsedStatus, RunInfo, StepRecord, Verdict,
};
use crate::reference::{Fault, Variant};
use crate::rules::{Frame, Judge};
use crate::setup;
use crate::target::Target;
use crate::target::rst::Test;
use crate::xml::{Edition, Schemas, ns};

/// In fewer runs, more of the passing variants could hide each other.
const COMBINATIONS: usize = 2;

/// They leave cases untested, or slow a whole run down, so each has a few cases to itself.
const APART: [(Variant, &str); 6] = [
    (Variant::OneRegistrar, "rst/renew/extends"),
    (Variant::OneZone, "sunrise/accepted"),
    (Variant::OneOpenZone, "rst/renew/extends"),
    (Variant::NoApplications, "sunrise/accepted"),
    (Variant::Throttled, "rst/domain-status/client"),
    (Variant::Pieces, "rst/renew/extends"),
];

async fn rehearse(
    variants: &[Variant],
    fault: Option<Fault>,
    cases: &[&str],
    edit: impl FnOnce(&mut Target),
) -> Outcome {
    let bench = Bench::shared().await;
    let outcome = bench.rehearse_edited(variants, fault, cases, edit).await;
    outcome.unwrap()
}

fn icann_case<'a>(outcome: &'a Outcome, id: &str) -> &'a RehearsedCase {
    let mut cases = outcome.rst.iter().flat_map(|rehearsal| &rehearsal.cases);
    cases.find(|case| case.id == id).unwrap()
}

fn codes<'a>(outcome: &'a Outcome, id: &str) -> Vec<&'a str> {
    let errors = icann_case(outcome, id).errors.iter();
    errors.map(|error| error.code.as_str()).collect()
}

fn messages(outcome: &Outcome) -> String {
    let findings = outcome.cases.iter().flat_map(|case| &case.findings);
    String::from_iter(findings.map(|finding| format!("{}\n", finding.message)))
}

fn answer(outcome: &Outcome) -> &str {
    &outcome.rst.as_ref().unwrap().answer
}

/// The rows of the documentation's table: the variant, ICANN's case and code, a filter, and the
/// setting that ICANN lacks.
fn failing_variants() -> Vec<(Variant, [&'static str; 4])> {
    let (_, section) = DOCUMENTATION
        .split_once("## The variants of the reference registry")
        .unwrap();
    let lines = section.lines().take_while(|line| !line.starts_with("## "));
    let row = |line: &'static str| {
        let cells = Vec::from_iter(line.split('|').map(|cell| cell.trim().trim_matches('`')));
        let ["", variant, id, code, _, setting, filter, ""] = cells[..] else {
            panic!("{line}");
        };
        let variant = Variant::from_str(variant, false).unwrap();
        (variant, [id, code, filter, setting])
    };
    Vec::from_iter(lines.filter(|line| line.starts_with("| `")).map(row))
}

#[tokio::test(flavor = "multi_thread")]
async fn each_variant_that_the_docs_list_fails_for_icanns_reason() {
    let trial = |(variant, [id, code, filter, setting]): (Variant, [&'static str; 4])| {
        tokio::spawn(async move {
            let outcome = rehearse(&[variant], None, &[filter], |_| {}).await;
            let (found, messages) = (codes(&outcome, id), messages(&outcome));
            let note = format!("ICANN's client cannot do what `{setting}`");
            let is_right = found.contains(&code)
                && outcome.verdict == Verdict::Fail
                && answer(&outcome).starts_with("Not ready")
                && (setting.is_empty() || messages.contains(&note));
            (!is_right).then(|| format!("{variant}: {found:?} {:?}\n{messages}", outcome.reasons))
        })
    };
    let trials = stream::iter(failing_variants()).map(trial);
    let results: Vec<_> = trials.buffer_unordered(ROWS_AT_ONCE).collect().await;
    assert!(!results.is_empty());
    let wrong: Vec<_> = results.into_iter().filter_map(Result::unwrap).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[tokio::test(flavor = "multi_thread")]
async fn every_other_variant_passes() {
    let mut elsewhere = Vec::from_iter(failing_variants().into_iter().map(|row| row.0));
    elsewhere.extend(APART.map(|row| row.0));
    elsewhere.extend(THIN.into_iter().chain(PER_REGISTRAR));
    let mut combinations = vec![Vec::new(); COMBINATIONS];
    for variant in Variant::all().filter(|variant| !elsewhere.contains(variant)) {
        let fits = |others: &&mut Vec<Variant>| {
            Variant::rivals_among(&[others.as_slice(), &[variant]].concat()).is_none()
        };
        let fitting = combinations.iter_mut().filter(fits);
        match fitting.min_by_key(|others| others.len()) {
            Some(others) => others.push(variant),
            None => combinations.push(vec![variant]),
        }
    }
    let whole = combinations.into_iter().map(|all| (all, None));
    let apart = APART.map(|(variant, filter)| (vec![variant], Some(filter)));
    let mut wrong = Vec::new();
    for (variants, filter) in whole.chain(apart) {
        let outcome = rehearse(&variants, None, filter.as_slice(), |_| {}).await;
        let view = outcome.rst.iter().flat_map(|rehearsal| &rehearsal.cases);
        let others = Vec::from_iter(view.filter(|case| filter.is_none() && !has_passed(case)));
        if outcome.verdict != Verdict::Pass || !others.is_empty() {
            let (reasons, messages) = (&outcome.reasons, messages(&outcome));
            wrong.push(format!("{variants:?}: {reasons:?}\n{messages}{others:?}"));
        }
    }
    assert!(
        wrong.is_empty(),
        "a variant that ICANN would fail needs a row in docs/rst.md:\n{}",
        wrong.join("\n\n")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_login_and_the_window_are_icanns_whatever_the_file_says() {
    let cases = ["rst/login/right", "claims/refused/too-old"];
    let outcome = rehearse(&[], None, &cases, |target| {
        target.main.extensions = Some(Vec::new());
        // A notice that is just too old for this window is good for the registry and for ICANN.
        target.clearinghouse.as_mut().unwrap().notice_window = Duration::from_secs(3600);
    })
    .await;
    assert_eq!(outcome.verdict, Verdict::Pass, "{}", messages(&outcome));
    let steps = outcome.cases.iter().flat_map(|case| &case.steps);
    let mut logins = steps.filter(|step| step.operation.as_deref() == Some("login"));
    let login = logins.next().unwrap().command.as_deref().unwrap();
    assert!(login.contains(ns::SECDNS) && login.contains("loginSec:pw"));
    assert!(
        outcome
            .run
            .learned
            .iter()
            .any(|note| note.contains("`registrar.extensions`"))
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_start_date_sunrise_needs_no_launch_info() {
    let outcome = rehearse(
        &[Variant::NoRegistrationInfo],
        None,
        &["sunrise/"],
        |target| {
            target.rst.zones = vec!["first-come.example".into()];
            let zones = target.zones.iter_mut();
            zones.for_each(|zone| zone.operations = vec![crate::target::Operation::Info]);
        },
    )
    .await;
    let case = icann_case(&outcome, "minimumRPMs-02");
    assert_eq!((case.status, case.judged), (RehearsedStatus::Pass, 5));
}

#[tokio::test(flavor = "multi_thread")]
async fn what_icann_has_no_row_for_decides_none_of_its_cases() {
    let cases = [
        "rst/domain-create/password",
        "claims/check/",
        "sunrise/accepted/",
    ];
    let outcome = rehearse(&[], Some(Fault::DomainRefusalHidden), &cases, |_| {}).await;
    assert_eq!(codes(&outcome, "epp-14"), [""; 0]);
    let words = "breaks 1 requirement for which ICANN has no error code: domain.syntax";
    assert!(answer(&outcome).contains(words), "{}", answer(&outcome));
    let judged = outcome
        .cases
        .iter()
        .filter(|case| case.unfinished.is_none());
    assert_eq!(
        Vec::from_iter(judged.map(|case| case.id.as_str())),
        [
            "claims/check/batch/claims@claims.example",
            "claims/check/one-name/claims@claims.example",
            "rst/domain-create/password",
            "sunrise/accepted/model/encoded-signed-mark@sunrise.example",
        ]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_that_renames_only_subordinate_hosts_passes_with_a_warning() {
    let cases = ["rst/host-rename/"];
    let outcome = rehearse(&[], Some(Fault::ExternalRenameRefused), &cases, |_| {}).await;
    let case = icann_case(&outcome, "epp-23");
    assert_eq!((case.status, case.judged), (RehearsedStatus::Pass, 5));
    assert_eq!(
        (outcome.verdict, outcome.findings.len()),
        (Verdict::Pass, 1)
    );

    let outcome = rehearse(&[], Some(Fault::UpdateRefused), &cases[..1], |_| {}).await;
    let findings = outcome.cases.iter().flat_map(|case| &case.findings);
    let mut refusals = findings.filter(|found| found.rule.as_str() == "rst.command.accepted");
    assert!(refusals.next().unwrap().citation.ends_with(" epp-23"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_repository_id_is_not_assumed_and_depends_on_the_test() {
    use RehearsedStatus::{Fail, NotTested, PartlyTested, Pass};
    let (evaluation, production) = (Some(Test::RspEvaluation), Some(Test::PreDelegation));
    let (own, reserved) = (None, Some(Fault::RoidsOfIcann));
    for (fault, test, id, status) in [
        (own, None, None, NotTested),
        (own, None, Some("EPPSPEC"), Pass),
        (own, production, Some("OTHER"), Fail),
        (reserved, None, Some("ICANNRST"), PartlyTested),
        (reserved, evaluation, Some("ICANNRST"), Pass),
        (reserved, production, Some("ICANNRST"), Fail),
        (reserved, production, None, Fail),
    ] {
        let outcome = rehearse(&[], fault, &["domain-create/repository"], |target| {
            target.rst.out_of_scope.clear();
            target.rst.test = test;
            let of_zone = id.map(|id| ("zz--example".to_owned(), id.to_owned()));
            target.rst.repository_ids.extend(of_zone);
        })
        .await;
        let case = icann_case(&outcome, "epp-14");
        assert_eq!(case.status, status, "{fault:?} {test:?} {id:?}: {case:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_the_evaluation_of_a_provider_has_the_launch_cases() {
    let production = |target: &mut Target| target.rst.test = Some(Test::PreDelegation);
    let outcome = rehearse(&[], None, &["claims/check/"], production).await;
    let status = icann_case(&outcome, "minimumRPMs-01").status;
    assert_eq!(status, RehearsedStatus::NotApplicable);
}

/// As if a case of epp-14 had got a response with this extension.
fn extended(xml: &str) -> Outcome {
    let response = format!(
        "<epp xmlns='{}'><response><result code='1000'><msg>Done</msg></result>\
         <extension>{xml}</extension><trID><svTRID>S-1</svTRID></trID></response></epp>",
        ns::EPP
    );
    let edition = Edition::default();
    let judged = Judge::new(edition, Schemas::embedded(edition)).frame(&Frame::from_text(response));
    let record = CaseRecord {
        rst: vec!["epp-14".into()],
        steps: vec![StepRecord {
            findings: judged.findings,
            ..StepRecord::default()
        }],
        ..CaseRecord::default()
    };
    let mut run = RunInfo::default();
    run.binding.rst = true;
    let library = setup::library(&[]).unwrap();
    Outcome::new(run, vec![record], &library.catalogue, &Gate::default())
}

#[test]
fn an_invalid_extension_fails_and_one_without_a_schema_is_partly_tested() {
    let fee = format!("<creData xmlns='{}'><fee>ten</fee></creData>", ns::FEE);
    assert_eq!(
        codes(&extended(&fee), "epp-14"),
        ["EPP_SCHEMA_VALIDATION_ERROR"]
    );

    let outcome = extended("<data xmlns='urn:example:vendor-1.0'/>");
    let case = icann_case(&outcome, "epp-14");
    assert_eq!(case.status, RehearsedStatus::PartlyTested);
    assert!(case.reasons.first().unwrap().contains("epp-extensions/xsd"));
}
