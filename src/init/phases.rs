//! Which phases are active, as far as creates tell.

use std::collections::BTreeMap;

use super::InitError;
use super::checks::{AGAINST_POLICY, Checks, describe, every_phase};
use super::creates::{Creates, create_result};
use super::session::Phase;
use crate::script::{Adjustment, Setup};

/// The active phases of a TLD, or else why they are not known.
pub async fn active_phases(
    creates: &mut Creates<'_>,
    name: &str,
    checks: &Checks,
) -> Result<Result<Vec<Phase>, String>, InitError> {
    if let Some(proven) = checks.proven_phase() {
        return Ok(Ok(vec![proven]));
    }
    // An inactive phase gets 2306 (RFC 8334 section 3.3). So may a create that lacks something
    // else, which is why the usual adjustments get a turn.
    for adjustments in [
        vec![],
        vec![Adjustment::MinimumYears(2)],
        vec![Adjustment::NoPassword],
    ] {
        let (mut results, mut refusal) = (BTreeMap::new(), None);
        for phase in every_phase() {
            let is_ignored_name =
                phase.1.is_some() && results.get(&(phase.0, None)) != Some(&Some(AGAINST_POLICY));
            if !is_ignored_name {
                let setup = Setup {
                    adjustments: adjustments.clone(),
                    ..creates.setup(creates.zone(name, phase)?)
                };
                let trial = setup.try_fixture("object-survey", &[]).await;
                creates.note_leftover(&trial);
                results.insert(phase, create_result(&trial));
                refusal = trial.refusal.or(refusal);
            }
        }
        let (inactive, active): (Vec<_>, Vec<_>) = results
            .iter()
            .partition(|(_, code)| **code == Some(AGAINST_POLICY));
        let active: Vec<_> = active.into_iter().map(|(phase, _)| *phase).collect();
        if inactive.is_empty() || results.values().any(Option::is_none) {
            let seen = match refusal {
                Some(it) => format!("The server refuses {}. {}", it.summary(), it.advice()),
                None => "The server does not refuse a create in any phase".to_owned(),
            };
            return Ok(Err(format!("{seen}. So the phase is not known.")));
        }
        if !active.is_empty() {
            return Ok(Ok(active));
        }
    }
    let tried = Vec::from_iter(every_phase().into_iter().map(describe)).join(", ");
    Ok(Err(format!(
        "Creates got 2306 in each of {tried}. The phase may have a name of its own."
    )))
}
