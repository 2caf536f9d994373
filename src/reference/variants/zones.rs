//! The variants that change which zones there are, and what their phases offer.

use crate::reference::settings::Settings;
use crate::reference::switches::Variant;
use crate::reference::zone::{
    CheckForm, Creates, Fees, Phase, Stage, Status, Zone, default_zones, zones_with_terms,
};
use crate::xml::Edition;

pub fn zones(settings: &Settings) -> Vec<Zone> {
    let mut zones = default_zones(settings.edition, &settings.trust);
    if settings.has_fees_and_tokens() {
        zones.extend(zones_with_terms());
    }
    for variant in &settings.policy.variants {
        match variant {
            Variant::OneZone => zones.retain(|zone| zone.name == "sunrise.example"),
            Variant::OneOpenZone => zones.retain(|zone| zone.name == "zz--example"),
            Variant::FeesEverywhere | Variant::TokensEverywhere
                if !settings.has_fees_and_tokens() => {}
            // The 2011 draft has neither registrations nor these phases and statuses.
            _ if settings.edition == Edition::Draft2011 => {}
            // Where phases are active together, only the extension can tell them apart.
            Variant::NoGeneralForm => zones
                .iter_mut()
                .filter(|zone| zone.active().len() == 1)
                .flat_map(|zone| &mut zone.stages)
                .filter(|stage| {
                    stage.creates == Creates::Registration && stage.mark_models.is_empty()
                })
                .for_each(|stage| stage.refuses_general_form = stage.notices),
            _ => zones
                .iter_mut()
                .flat_map(|zone| &mut zone.stages)
                .for_each(|stage| vary(*variant, stage, settings.edition)),
        }
    }
    zones
}

fn vary(variant: Variant, stage: &mut Stage, edition: Edition) {
    let is_claims = stage.phase.value == "claims";
    let sub_phase = stage.phase.name.as_deref().unwrap_or("general");
    match variant {
        Variant::NoApplications => {
            stage.creates = Creates::Registration;
            stage.pending = false;
            keep_statuses(stage, &[]);
        }
        Variant::SkippedStatuses | Variant::StartPendingAllocation => {
            keep_statuses(stage, &[Status::Allocated, Status::Rejected]);
        }
        Variant::StartValidated => keep_statuses(
            stage,
            &[
                Status::PendingAllocation,
                Status::Custom,
                Status::Allocated,
                Status::Rejected,
            ],
        ),
        Variant::ClaimsWithSubPhase if is_claims => {
            stage.phase = Phase::new("claims", Some(sub_phase));
        }
        Variant::ClaimsAsCustom if is_claims => {
            stage.phase = Phase::new("custom", Some(&format!("claims-{sub_phase}")));
            if edition == Edition::Draft2014 {
                stage.check_forms = vec![CheckForm::Avail];
            }
        }
        Variant::FeesEverywhere => stage.terms.fees = Fees::Required,
        Variant::TokensEverywhere => stage.terms.needs_token = true,
        Variant::LateNoticeChecks => {
            let waits = stage.pending || stage.creates == Creates::Application;
            stage.defers_notices = stage.notices && waits;
        }
        Variant::PlainClaimsCheck => {
            let plain = Phase::new("claims", None);
            let differs = stage.phase != plain && stage.check_forms.contains(&CheckForm::Claims);
            stage.claims_check_phase = differs.then_some(plain);
        }
        _ => {}
    }
}

fn keep_statuses(stage: &mut Stage, kept: &[Status]) {
    stage.statuses.retain(|status| kept.contains(status));
    stage.custom_status = stage
        .custom_status
        .filter(|_| kept.contains(&Status::Custom));
    stage.sub_status = stage
        .sub_status
        .filter(|_| kept.contains(&Status::Validated));
}
