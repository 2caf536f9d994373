//! A defect weighs as much as the text of its requirement supports.

use futures_util::future::join_all;

use super::bench::Bench;
use crate::outcome::{Compliance, Severity, Verdict};
use crate::reference::{Fault, Options, Variant};
use crate::xml::Edition;

/// The fault, the variants of the registry, a case that meets the fault, and the finding's severity.
type Row = (Fault, &'static [Variant], &'static str, Severity);

const ROWS: [Row; 10] = {
    use Fault as F;
    use Severity::{Failure, Warning};
    const FORM: &str = "launch/check/unsupported-form/claims@sunrise.example";
    const UPDATE: &str = "launch/registrations/no-update@zz--example";
    const DELETE: &str = "launch/registrations/no-delete@zz--example";
    const ONE_TLD: &[Variant] = &[Variant::OneOpenZone];
    [
        (
            F::FutureNoticeAccepted,
            &[],
            "claims/refused/future@claims.example",
            Warning,
        ),
        (F::UnsupportedCheckFormWrongCode, &[], FORM, Warning),
        (
            F::UnsupportedCheckFormWrongCode,
            &[Variant::OneZone],
            FORM,
            Failure,
        ),
        (F::UpdateWithoutApplicationsWrongCode, &[], UPDATE, Warning),
        (
            F::UpdateWithoutApplicationsWrongCode,
            ONE_TLD,
            UPDATE,
            Failure,
        ),
        (F::DeleteWithoutApplicationsWrongCode, &[], DELETE, Warning),
        (
            F::DeleteWithoutApplicationsWrongCode,
            ONE_TLD,
            DELETE,
            Failure,
        ),
        (
            F::OnlyFirstMarkChecked,
            &[],
            "sunrise/signature/second-of-two/encoded-signed-mark",
            Failure,
        ),
        (
            F::LowFeeAccepted,
            &[Variant::FreeNamesPricedOnly],
            "fee/registrations/renew",
            Failure,
        ),
        (
            F::ForeignRenewalNotFound,
            &[],
            "core/objects/foreign",
            Failure,
        ),
    ]
};

async fn check((fault, variants, case, severity): Row) {
    let bench = Bench::shared().await;
    let options = Options {
        faults: vec![fault],
        ..bench.options(Edition::Rfc8334, variants)
    };
    let outcome = bench.run_edited(options, str::to_owned, &[case]).await;
    let findings = outcome.cases.iter().flat_map(|case| &case.findings);
    let worst = findings.map(|finding| finding.severity).min();
    let (verdict, compliance) = match severity {
        Severity::Failure => (Verdict::Fail, Compliance::NonCompliant),
        _ => (Verdict::Pass, Compliance::Compliant),
    };
    assert_eq!(
        (worst, outcome.verdict, outcome.compliance),
        (Some(severity), verdict, compliance),
        "{fault:?} {variants:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn only_what_the_text_requires_fails_a_run() {
    join_all(ROWS.map(check)).await;
}
