//! The other half of the matrix: no variant of the reference registry, alone or with others, is
//! held against it.

mod policies;
mod probe;
mod signs;

use std::ops::Range;

use fastrand::Rng;
use futures_util::{StreamExt, stream};

use super::bench::Bench;
use crate::outcome::{CaseResult, CaseStatus, Severity};
use crate::reference::Variant;
use crate::report::case_text;
use crate::rules::ids;
use crate::run::{Planned, select};
use crate::xml::Edition;
use signs::{Mark, sign};

const SEEDS: Range<u64> = 0..4;
const CASES_PER_SEED: usize = 25;
const PROBES_AT_ONCE: usize = 4;

#[tokio::test(flavor = "multi_thread")]
async fn each_variant_changes_what_a_client_sees() {
    let probes = stream::iter(Variant::all()).map(|variant| tokio::spawn(unseen(variant)));
    let results: Vec<_> = probes.buffered(PROBES_AT_ONCE).collect().await;
    let unseen: Vec<_> = results.into_iter().filter_map(Result::unwrap).collect();
    assert!(unseen.is_empty(), "{}", unseen.join("\n\n"));
}

/// What a client saw, if it does not tell the variant from the default registry.
async fn unseen(variant: Variant) -> Option<String> {
    let (moves, mark) = sign(variant);
    let company = signs::company(variant);
    let usual = probe::transcript(company, &moves).await;
    let varied = probe::transcript(&[company, &[variant]].concat(), &moves).await;
    let differs = match mark {
        Mark::Gains(text) => varied.contains(text) && !usual.contains(text),
        Mark::Loses(text) => usual.contains(text) && !varied.contains(text),
    };
    (!differs).then(|| format!("{variant}: expected {mark:?}\nusual: {usual}\nvaried: {varied}"))
}

/// `EPPSPEC_SEEDS=100..150` and `EPPSPEC_CASES=200` make it longer.
#[tokio::test(flavor = "multi_thread")]
async fn no_combination_of_variants_fails_a_case() {
    let seeds = std::env::var("EPPSPEC_SEEDS").map_or(SEEDS, |range| {
        let (start, end) = range.split_once("..").unwrap();
        start.parse().unwrap()..end.parse().unwrap()
    });
    let cases = std::env::var("EPPSPEC_CASES").map_or(CASES_PER_SEED, |n| n.parse().unwrap());
    let mut complaints = Vec::new();
    for seed in seeds {
        complaints.extend(false_verdicts(seed, cases).await);
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n\n"));
}

#[tokio::test(flavor = "multi_thread")]
async fn transient_failures_are_one_warning_with_their_count() {
    let one_case = |planned| select(planned, &["core/objects/check".to_owned()]).unwrap();
    let (bench, variants) = (Bench::shared().await, [Variant::TransientFailures]);
    let outcome = bench.vary(Edition::default(), &variants, one_case).await;
    let findings: Vec<_> = outcome.cases.iter().flat_map(|it| &it.findings).collect();
    let [warning] = findings[..] else {
        panic!("{findings:#?}");
    };
    assert_eq!(warning.rule.as_str(), ids::CORE_RESULT_NO_INTERNAL_ERROR);
    assert_eq!(warning.severity, Severity::Warning);
    let counts = warning.actual.as_deref().unwrap();
    // The delete is the clean-up's.
    for command in ["1 to domain:create", "1 to domain:delete"] {
        assert!(counts.contains(command), "{counts}");
    }
    let is_sound = |case: &CaseResult| matches!(case.status, CaseStatus::Pass | CaseStatus::Warn);
    assert!(outcome.cases.iter().all(is_sound));
}

#[tokio::test(flavor = "multi_thread")]
async fn policies_that_bear_on_tokens_pass_every_token_case() {
    let tokens = |planned| select(planned, &["token/".to_owned()]).unwrap();
    let variants = [
        Variant::UnavailableWithoutExtension,
        Variant::TokensNeverShown,
    ];
    let bench = Bench::shared().await;
    let outcome = bench.vary(Edition::default(), &variants, tokens).await;
    assert!(!outcome.cases.is_empty());
    for case in &outcome.cases {
        let text = case_text(case, &outcome.run);
        assert_eq!(case.status, CaseStatus::Pass, "{text}");
    }
}

async fn false_verdicts(seed: u64, cases: usize) -> Option<String> {
    let mut random = Rng::with_seed(seed);
    let edition = match seed % 4 {
        2 => Edition::Draft2014,
        3 => Edition::Draft2011,
        _ => Edition::Rfc8334,
    };
    let variants = combination(&mut random);
    let slice = |mut planned: Vec<Planned>| {
        planned.retain(|planned| planned.skip.is_none());
        random.shuffle(&mut planned);
        planned.truncate(cases);
        planned
    };
    let outcome = Bench::shared().await.vary(edition, &variants, slice).await;

    // A 2400 may be transient, and the run still tells of it.
    let tells_of_2400 = |case: &CaseResult| {
        variants.contains(&Variant::TransientFailures)
            && case.status == CaseStatus::Warn
            && matches!(&case.findings[..], [only] if only.rule.as_str() == ids::CORE_RESULT_NO_INTERNAL_ERROR)
    };
    let wrong: Vec<_> = (outcome.cases.iter())
        .filter(|case| !tells_of_2400(case))
        .filter(|case| !matches!(case.status, CaseStatus::Pass | CaseStatus::Skip))
        .map(|case| format!("{}\n{}", case.id, case_text(case, &outcome.run)))
        .collect();
    let passed = outcome
        .cases
        .iter()
        .filter(|case| case.status == CaseStatus::Pass);
    let (passed, all) = (passed.count(), outcome.cases.len());
    let options = String::from_iter(
        variants
            .iter()
            .map(|variant| format!(" --variant {variant}")),
    );
    // Skipping everything would be no proof.
    (!wrong.is_empty() || passed * 2 < all).then(|| {
        format!(
            "seed {seed}, {passed} of {all} passed: --edition {edition}{options}\n{}",
            wrong.join("\n")
        )
    })
}

/// From a few variants, which cannot hide each other's effects, to most of them.
fn combination(random: &mut Rng) -> Vec<Variant> {
    let mut all = Vec::from_iter(Variant::all());
    random.shuffle(&mut all);
    all.truncate(random.usize(5..all.len()));
    let mut chosen = Vec::new();
    for variant in all {
        chosen.push(variant);
        if Variant::rivals_among(&chosen).is_some() {
            chosen.pop();
        }
    }
    chosen
}
