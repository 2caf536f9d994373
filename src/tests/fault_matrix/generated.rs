//! The rows whose case is a property: the fault is shrunk to a scenario that replays, and no
//! scripted case catches it.

use futures_util::{StreamExt, stream};

use super::bench::{Bench, findings};
use super::table::{Row, rows};
use crate::outcome::{Ending, Repetition};
use crate::reference::Fault;
use crate::run::{Budget, set_budget};
use crate::xml::Edition;

/// These rows compute rather than wait, so more would only make their servers late.
const ROWS_AT_ONCE: usize = 2;

fn generated_rows() -> impl Iterator<Item = Row> {
    rows().into_iter().filter(Row::is_generated)
}

/// Enough for the property to have tried everything once.
fn cases(property: &str) -> usize {
    match property {
        "generated/spelling/check" => 12,
        "generated/sequence/applications" => 3,
        "generated/valid/update" => 25,
        _ => 72,
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn each_fault_is_shrunk_to_a_case_that_fails_with_it_and_passes_without() {
    let bench = Bench::shared().await;
    let trials =
        stream::iter(generated_rows()).map(|row| tokio::spawn(shrink_and_replay(bench, row)));
    let results: Vec<_> = trials.buffer_unordered(ROWS_AT_ONCE).collect().await;
    assert!(results.len() >= 15);
    assert!(results.iter().all(Result::is_ok));
}

async fn shrink_and_replay(bench: &Bench, row: Row) {
    let (id, faults) = (row.fault.id(), [row.fault]);
    let mut planned = bench.plan(row.edition);
    planned.retain(|each| each.id == row.case);
    let budget = Budget {
        cases: Some(cases(row.case)),
        ..Budget::default()
    };
    set_budget(&mut planned, budget);
    let records = bench.execute(row.edition, &faults, planned).await;
    let generation = records[0].generation.as_ref().unwrap();
    let Some(found) = generation.counterexamples.first() else {
        panic!("{id} is missed: {generation:?}");
    };
    assert_eq!([found.rule.as_str()], *row.rules, "{id}");
    assert_eq!(found.repetition, Repetition::Repeats, "{id}");
    assert!(found.is_minimal, "{id}");
    assert!(found.matters.len() <= 3, "{id}: {:?}", found.matters);

    let with = bench.replay(&found.scenario, &faults).await;
    assert!(findings(&with).contains(found.rule.as_str()), "{id}");
    let without = bench.replay(&found.scenario, &[]).await;
    assert_eq!(findings(&without), [].into(), "{id}");
    assert_eq!(without[0].ending, Ending::Judged, "{id}");
}

#[tokio::test(flavor = "multi_thread")]
async fn no_scripted_case_catches_any_of_them() {
    let bench = Bench::shared().await;
    // A race between an update and a withdrawal can happen upon this one.
    let faults = generated_rows().map(|row| row.fault);
    let faults: Vec<Fault> = faults
        .filter(|fault| *fault != Fault::DeleteAfterUpdateForgotten)
        .collect();
    assert!(faults.len() >= 15);
    let mut planned = bench.plan(Edition::Rfc8334);
    planned.retain(|each| each.job.is_none());
    for record in bench.execute(Edition::Rfc8334, &faults, planned).await {
        let id = record.id.clone();
        assert!(!matches!(record.ending, Ending::Error(_)), "{id}");
        assert_eq!(findings(&[record]), [].into(), "{id}");
    }
}
