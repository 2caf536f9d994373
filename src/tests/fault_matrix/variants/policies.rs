//! The policies that the specifications leave open: declared, declared wrongly, and left out.

use futures_util::future::join_all;

use super::super::bench::Bench;
use crate::outcome::{CaseStatus, Outcome};
use crate::reference::{Fault, Options, Variant};
use crate::report::case_text;
use crate::xml::Edition;

/// What a file without the key gives.
#[derive(Clone, Copy)]
enum Silent {
    /// Nothing can be done without it.
    Stuck,
    /// A finding names the key.
    Blamed,
    /// Nothing fails, and a case is not tested. Declared as this other value, it is a finding.
    NotTested(&'static str),
}

/// The variant, its key, cases that meet the policy, and what they give without the key.
type Row = (Variant, &'static str, &'static [&'static str], Silent);

const EXTENSION: &str = "[[extension]]";

const ROWS: [Row; 17] = {
    use Silent::{Blamed, NotTested, Stuck};
    use Variant as V;
    [
        (
            V::NoCreatePassword,
            "create_password",
            &[
                "core/transfer/states",
                "launch/security/foreign-info@landrush.example",
            ],
            Stuck,
        ),
        (
            V::ContactIdPattern,
            "contact_id_pattern",
            &["core/associations/contact-in-use"],
            Stuck,
        ),
        (
            V::ExistingContacts,
            "contact",
            &[
                "claims/accepted/notice@claims.example",
                "core/associations/contact-in-use",
            ],
            Stuck,
        ),
        (
            V::MinimumPeriod,
            "minimum_years",
            &["launch/registrations/renew@claims.example"],
            Stuck,
        ),
        (
            V::LoginSecurity,
            "login_security",
            &["core/session/login-logout"],
            Stuck,
        ),
        (
            V::ProductExtension,
            EXTENSION,
            &["core/associations/glue", "generated/spelling/check"],
            Stuck,
        ),
        (
            V::IdnTable,
            EXTENSION,
            &[
                "claims/accepted/idn",
                "launch/info/stored-data@claims.example",
            ],
            Stuck,
        ),
        (
            V::ContactEligibility,
            EXTENSION,
            &["core/associations/contact-in-use"],
            Stuck,
        ),
        (
            V::UnavailableWithoutExtension,
            "create_extension",
            &["core/objects/check", "launch/check/available@zz--example"],
            Stuck,
        ),
        (
            V::SponsorIds,
            "sponsor_id",
            &["contention/creates", "generated/sequence/registrations"],
            Blamed,
        ),
        (
            V::PlainClaimsCheck,
            "claims_check_phase",
            &["claims/check/one-name/claims@overlap.example"],
            Blamed,
        ),
        (
            V::OneApplicationPerName,
            "applications_per_name",
            &[
                "launch/create/competing-applications",
                "launch/info/by-id@landrush.example",
            ],
            NotTested("2"),
        ),
        (
            V::ShortNoticeWindow,
            "notice_window",
            &["claims/accepted/late-in-window@claims.example"],
            NotTested("'30 days'"),
        ),
        (
            V::SmallCommands,
            "command_bytes",
            &["tcp/framing/large"],
            NotTested("65536"),
        ),
        (
            V::NoRegistrationInfo,
            "operations",
            &[
                "launch/info/stored-data",
                "launch/spelling/prefixes/other-prefix",
            ],
            NotTested("['info']"),
        ),
        (
            V::LateNoticeChecks,
            "notices",
            &["claims/refused/expired"],
            NotTested("true"),
        ),
        (
            V::NoGeneralForm,
            "general_form",
            &[
                "claims/accepted/unlisted-label@claims.example",
                "claims/refused/no-notice",
            ],
            NotTested("true"),
        ),
    ]
};

/// Gives every line of these keys another value, or leaves it out. A table is left out whole.
fn with_value(file: &str, keys: &[&str], value: Option<&str>) -> String {
    let is_kept = |table: &&str| {
        !keys
            .iter()
            .any(|key| table.starts_with(&format!("{key}\n")))
    };
    let file = String::from_iter(file.split_inclusive("\n\n").filter(is_kept));
    let edit = |line: &str| match line.split_once(" = ") {
        Some((key, _)) if keys.contains(&key) => Some(format!("{key} = {}\n", value?)),
        _ => Some(format!("{line}\n")),
    };
    file.lines().filter_map(edit).collect()
}

/// The text of each case that has one of these statuses.
fn texts(outcome: &Outcome, statuses: &[CaseStatus]) -> String {
    let cases = outcome
        .cases
        .iter()
        .filter(|case| statuses.contains(&case.status));
    let text = |case| format!("{}\n{:?}\n", case_text(case, &outcome.run), case.unfinished);
    cases.map(text).collect()
}

async fn check((variant, key, cases, silent): Row) {
    use CaseStatus::{Error, Fail, Pass, Skip, Warn};
    let bench = Bench::shared().await;
    let options = || bench.options(Edition::Rfc8334, &[variant]);
    let edited = |value| {
        bench.run_edited(
            options(),
            move |file| with_value(file, &[key], value),
            cases,
        )
    };
    let names_key = |outcome: &Outcome, statuses: &[CaseStatus]| {
        let text = texts(outcome, statuses);
        assert!(
            text.contains(&format!("{key}`")),
            "{variant}: no {statuses:?} names {key}\n{text}"
        );
    };

    let declared = bench.run_edited(options(), str::to_owned, cases).await;
    assert_eq!(texts(&declared, &[Fail, Warn, Error]), "", "{variant}");
    assert_ne!(texts(&declared, &[Pass]), "", "{variant}");
    assert_eq!(declared.run.leftovers, [""; 0], "{variant}");

    let left_out = edited(None).await;
    match silent {
        Silent::Stuck => assert_ne!(texts(&left_out, &[Fail, Error]), "", "{variant}"),
        Silent::Blamed => names_key(&left_out, &[Fail]),
        Silent::NotTested(other) => {
            assert_eq!(texts(&left_out, &[Fail, Warn, Error]), "", "{variant}");
            names_key(&left_out, &[Skip]);
            let is_learned = left_out.run.learned.iter().any(|note| note.contains(key));
            assert_eq!(
                is_learned,
                ["general_form", "operations"].contains(&key),
                "{variant}"
            );
            names_key(&edited(Some(other)).await, &[Fail, Warn]);
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_policy_passes_when_declared_and_a_default_fails_no_server() {
    for rows in ROWS.chunks(4) {
        join_all(rows.iter().copied().map(check)).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_silent_file_still_finds_what_no_policy_allows() {
    let defects = [
        (
            Fault::UpdateFails,
            "launch/update/name-servers@landrush.example",
            "launch.update.applies",
        ),
        (
            Fault::PlainCreateSkipsNotice,
            "claims/refused/no-extension@claims.example",
            "claims.notice.required",
        ),
        (
            Fault::ExpiredNoticeAccepted,
            "claims/refused/expired@claims.example",
            "claims.notice.not-expired",
        ),
        (
            Fault::OldNoticeAccepted,
            "claims/refused/too-old@claims.example",
            "claims.notice.in-window",
        ),
        (
            Fault::ClaimsCheckIgnoresPhase,
            "claims/accepted/outside-claims@zz--example",
            "claims.check.only-if-needed",
        ),
        (
            Fault::LaunchPrefixRequired,
            "launch/spelling/prefixes/other-prefix",
            "launch.xml.any-prefix",
        ),
        (
            Fault::SplitCommandClosesConnection,
            "tcp/framing/kilobyte-writes",
            "tcp.frame.reassembled",
        ),
    ];
    let keys = [
        "operations",
        "notices",
        "general_form",
        "notice_window",
        "command_bytes",
    ];
    let bench = Bench::shared().await;
    for (fault, case, rule) in defects {
        let options = Options {
            faults: vec![fault],
            ..bench.options(Edition::Rfc8334, &[])
        };
        let outcome = bench
            .run_edited(options, |file| with_value(file, &keys, None), &[case])
            .await;
        let text = texts(&outcome, &[CaseStatus::Fail]);
        assert!(text.contains(rule), "{fault:?}: {text}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_silent_file_loses_only_the_cases_about_the_commands_that_are_not_offered() {
    let bench = Bench::shared().await;
    let variants = [Variant::NoLaunchInfo, Variant::ApplicationsFinal];
    let options = bench.options(Edition::Rfc8334, &variants);
    let cases = [
        "claims/refused/expired@overlap.example",
        "launch/update/auth-info",
    ];
    let silent = |file: &str| with_value(file, &["operations"], None);
    let outcome = bench.run_edited(options, silent, &cases).await;
    let status = |id| {
        outcome
            .cases
            .iter()
            .find(|case| case.id == id)
            .unwrap()
            .status
    };
    assert_eq!(cases.map(status), [CaseStatus::Pass, CaseStatus::Skip]);
}
