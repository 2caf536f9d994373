//! The keys of a `[[zone]]` table that a create and its object tell.

use minijinja::Value;

use super::InitError;
use super::checks::AGAINST_POLICY;
use super::creates::{Creates, code, create_result, text, zone_table};
use super::draft::Facts;
use super::session::Phase;
use crate::script::{Adjustment, NOT_OFFERED, Setup, Trial};
use crate::xml::Edition;

/// The keys of a `[[zone]]` table.
pub async fn zone_keys(
    creates: &mut Creates<'_>,
    name: &str,
    phase: Phase,
    offers_fees: bool,
) -> Result<Facts, InitError> {
    let (facts, was_created) = learn_from_create(creates, name, phase).await?;
    if was_created || !offers_fees {
        return Ok(facts);
    }
    // The session adds a fee only for a zone that its target has.
    let mut settings = creates.settings.clone();
    let mut table = zone_table(name, phase);
    table.insert("fee".into(), "required".into());
    settings.insert("zone".into(), vec![table].into());
    creates.restart(settings).await?;
    let (mut with_fee, was_created) = learn_from_create(creates, name, phase).await?;
    creates.restart(creates.settings.clone()).await?;
    with_fee.set("fee", "required", "A create was taken only with its fee.");
    Ok(if was_created { with_fee } else { facts })
}

/// Also says whether a create was accepted.
async fn learn_from_create(
    creates: &mut Creates<'_>,
    name: &str,
    phase: Phase,
) -> Result<(Facts, bool), InitError> {
    let (runner, mut facts) = (creates.runner.clone(), Facts::default());
    let mut setup = Setup {
        runner: &runner,
        zone: creates.zone(name, phase)?,
        adjustments: Vec::new(),
    };
    let mut trial = setup.try_fixture("object-survey", &[]).await;
    let lacks_mark = phase.0 == "sunrise" && !setup.zone.needs_mark;
    if let Some(refusal) = trial.refusal.as_ref().filter(|_| !lacks_mark) {
        let candidates =
            Adjustment::candidates(&setup.zone, &runner.context.target.objects, refusal);
        if let Some(found) = setup.find_adjustments(subsets(&candidates)).await {
            found
                .iter()
                .for_each(|adjustment| creates.note(*adjustment, &mut facts));
            setup.adjustments = found;
            trial = setup.try_fixture("object-survey", &[]).await;
        }
    }
    creates.note_leftover(&trial);
    match (&trial.refusal, &trial.result) {
        (_, Ok(())) => {
            read_object(creates, &trial, &mut facts);
            learn_notices(creates, &setup, &mut facts).await;
        }
        (Some(refusal), _) => {
            let cause = match lacks_mark {
                true => "A create in sunrise needs a mark: give --clearinghouse to learn more."
                    .to_owned(),
                false => format!(
                    "The server refuses {}. {}.",
                    refusal.summary(),
                    refusal.advice()
                ),
            };
            facts.doubt("name", cause);
            learn_type(&setup, &mut facts).await;
        }
        (None, Err(stop)) => facts.doubt("name", format!("No create could be tried: {stop}.")),
    }
    Ok((facts, trial.result.is_ok()))
}

fn read_object(creates: &mut Creates<'_>, trial: &Trial, facts: &mut Facts) {
    let is_application = text(trial, "application").is_some();
    let is_pending = create_result(trial) == Some(1001);
    let is_registered = trial.scope.get("is_registered").is_some_and(Value::is_true);
    match (is_application, is_registered) {
        (true, _) => facts.set(
            "creates",
            "application",
            "The create gave an application id.",
        ),
        (false, true) => facts.set(
            "creates",
            "registration",
            "The create gave a domain that info shows.",
        ),
        (false, false) => facts.doubt(
            "creates",
            "The create gave no application id, and info shows no domain.",
        ),
    }
    if is_registered && is_pending {
        facts.set("pending", true, "The create was answered with 1001.");
    }
    let asked = ["info", "update", "delete"]
        .into_iter()
        .take(if is_application { 3 } else { 1 });
    let results = Vec::from_iter(
        asked.map(|verb| (verb, code(trial, &format!("{verb}_result")).unwrap_or(0))),
    );
    let is_success = |code: &u16| (1000..2000).contains(code);
    match results
        .iter()
        .find(|(_, code)| !is_success(code) && !NOT_OFFERED.contains(code))
    {
        Some((verb, code)) => facts.doubt(
            "operations",
            format!("A launch {verb} got {code}, which does not say whether it is offered."),
        ),
        None => {
            let offered = results.iter().filter(|(_, code)| is_success(code));
            let offered = Vec::from_iter(offered.map(|(verb, _)| *verb));
            facts.set(
                "operations",
                offered,
                "These launch commands worked, and any others are not offered.",
            );
        }
    }
    if let Some(sponsor) =
        text(trial, "sponsor").filter(|id| *id != creates.runner.context.target.main.id)
    {
        creates.registrar.set(
            "sponsor_id",
            sponsor,
            "Info shows this id in place of the login's.",
        );
    }
}

async fn learn_notices(creates: &mut Creates<'_>, setup: &Setup<'_>, facts: &mut Facts) {
    if creates.runner.clearinghouse.is_none()
        || setup.zone.needs_mark
        || creates.edition == Edition::Draft2011
    {
        return;
    }
    let mut setup = setup.clone();
    setup.zone.notices = true;
    for with_notice in [false, true] {
        let trial = setup
            .try_fixture("notice-survey", &[("with_notice", with_notice.into())])
            .await;
        creates.note_leftover(&trial);
        match (with_notice, trial.result.is_ok()) {
            (false, false) => {}
            (false, true) if setup.zone.phase == "claims" => {
                return facts.doubt("notices", "A listed name was taken without a notice. The server may check it later, or not at all.");
            }
            (false, true) => {
                return facts.set(
                    "notices",
                    false,
                    "A listed name was taken without a notice.",
                );
            }
            (true, true) => facts.set(
                "notices",
                true,
                "A listed name was taken only with its notice.",
            ),
            (true, false) => facts.doubt(
                "notices",
                "A listed name was refused with and without its notice.",
            ),
        }
    }
}

/// A server that checks `type` refuses the wrong one with 2306 (RFC 8334 section 3.3), which shows
/// even where the create is then refused for another reason.
async fn learn_type(setup: &Setup<'_>, facts: &mut Facts) {
    let sets = subsets(&[Adjustment::NoPassword, Adjustment::MinimumYears(2)]);
    for adjustments in [Vec::new()].into_iter().chain(sets) {
        let setup = Setup {
            adjustments,
            ..setup.clone()
        };
        let mut possible = Vec::new();
        for kind in ["application", "registration"] {
            let trial = setup
                .try_fixture("object-survey", &[("type", kind.into())])
                .await;
            possible.extend((create_result(&trial) != Some(AGAINST_POLICY)).then_some(kind));
        }
        if let [kind] = possible[..] {
            return facts.set("creates", kind, "A create with the other `type` got 2306.");
        }
    }
    facts.doubt(
        "creates",
        "No create was accepted, so it is not known whether a create makes an application or a registration.",
    );
}

/// Those that are not empty, the smallest first.
fn subsets(all: &[Adjustment]) -> Vec<Vec<Adjustment>> {
    let subset = |bits: usize| {
        let chosen = all
            .iter()
            .enumerate()
            .filter(|(place, _)| bits >> place & 1 == 1);
        chosen.map(|(_, each)| *each).collect::<Vec<_>>()
    };
    let mut subsets: Vec<_> = (1..1 << all.len()).map(subset).collect();
    subsets.sort_by_key(Vec::len);
    subsets
}
