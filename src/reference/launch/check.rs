//! The three check forms (RFC 8334 section 3.1).

use super::notices;
use super::phase::{self, active_stage, zone_of};
use crate::reference::objects::{self, Name, Store, domain};
use crate::reference::protocol::{Code, Fields, Outcome, Refusal, Reply};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::reference::zone::{CheckForm, Phase, Stage, Zone};
use crate::tmch::Claim;
use crate::xml::{Element, ns};

pub fn check(store: &Store, request: &Request<'_>, launch: &Element) -> Outcome {
    let form = form(request, launch)?;
    if form == CheckForm::Avail {
        return availability(store, request, launch);
    }
    let mut results = Vec::new();
    for asked in objects::checked(request)? {
        let (name, zone) = zone_of(store, asked)?;
        let stage = stage(zone, request, launch, form)?;
        results.push(result(asked, &claims(request, asked, &name, stage, form)));
    }
    let phase = launch
        .field("phase")
        .filter(|_| form == CheckForm::Claims)
        .map(Phase::read);
    let data = Element::new(ns::LAUNCH, "chkData")
        .with_children(phase.and_then(|phase| phase.element(ns::LAUNCH)))
        .with_children(results);
    let leaks = request.faulty(match form {
        CheckForm::Claims => Fault::ClaimsCheckShowsAvailability,
        _ => Fault::TrademarkCheckShowsAvailability,
    });
    let reply = if leaks {
        domain::check(store, request, None)?
    } else {
        Reply::done()
    };
    Ok(reply.with_extension(data))
}

fn form(request: &Request<'_>, launch: &Element) -> Result<CheckForm, Refusal> {
    match launch.token_attribute("type") {
        Some(form) => form.parse().map_err(|_| unsupported(launch)),
        None if request.faulty(Fault::DefaultCheckFormRefused) => {
            Err(Code::Missing.because("type"))
        }
        None if request.faulty(Fault::DefaultCheckFormIsAvail) => Ok(CheckForm::Avail),
        None => Ok(CheckForm::Claims),
    }
}

/// A name outside every zone is merely unavailable, as it is in a plain check.
fn availability(store: &Store, request: &Request<'_>, launch: &Element) -> Outcome {
    let mut phase = None;
    for asked in objects::checked(request)? {
        if let Ok((_, zone)) = zone_of(store, asked) {
            phase = Some(&stage(zone, request, launch, CheckForm::Avail)?.phase);
        }
    }
    domain::check(store, request, phase)
}

fn stage<'a>(
    zone: &'a Zone,
    request: &Request<'_>,
    launch: &Element,
    form: CheckForm,
) -> Result<&'a Stage, Refusal> {
    let offers = |stage: &&Stage| {
        stage.check_forms.contains(&form) || request.faulty(Fault::UnsupportedCheckFormAnswered)
    };
    let any_offering = zone
        .active()
        .iter()
        .find(offers)
        .ok_or_else(|| unsupported(launch))?;
    let careless = match form {
        CheckForm::Claims => Fault::ClaimsCheckAnyPhase,
        CheckForm::Avail => Fault::AvailCheckAnyPhase,
        CheckForm::Trademark if request.faulty(Fault::TrademarkCheckNeedsPhase) => {
            Fault::ClaimsCheckAnyPhase
        }
        CheckForm::Trademark => return Ok(any_offering),
    };
    let named = launch.required("phase")?;
    if let (CheckForm::Claims, Some(phase)) = (form, &any_offering.claims_check_phase) {
        let is_named = phase::names(request, named, phase) || request.faulty(careless);
        return is_named
            .then_some(any_offering)
            .ok_or_else(|| phase::mismatch(named));
    }
    let stage = active_stage(zone, request, named, careless)?;
    Some(stage)
        .filter(offers)
        .ok_or_else(|| unsupported(launch))
}

fn unsupported(launch: &Element) -> Refusal {
    Code::UnimplementedService
        .because("this check form is not offered")
        .naming(launch)
}

fn claims<'a>(
    request: &Request<'a>,
    asked: &Element,
    name: &Name,
    stage: &Stage,
    form: CheckForm,
) -> Vec<Claim<'a>> {
    let is_lower_case = asked.token() == name.to_string();
    if (request.faulty(Fault::ClaimsLookupCaseSensitive) && !is_lower_case)
        || (request.faulty(Fault::ClaimsCheckMissesIdn) && name.is_internationalised())
    {
        return Vec::new();
    }
    let follows_phase = match form {
        // The check then asks about the claims period, and not about this phase.
        CheckForm::Claims if stage.claims_check_phase.is_some() => false,
        CheckForm::Claims if request.faulty(Fault::ClaimShownInSunrise) => {
            stage.mark_models.is_empty()
        }
        CheckForm::Claims => !request.faulty(Fault::ClaimsCheckIgnoresPhase),
        _ => request.faulty(Fault::TrademarkCheckFollowsPhase),
    };
    if follows_phase {
        return notices::needed(request, name, stage);
    }
    notices::listed(request, name, stage)
}

fn result(asked: &Element, claims: &[Claim<'_>]) -> Element {
    let name = Element::new(ns::LAUNCH, "name")
        .with_attribute("exists", u8::from(!claims.is_empty()))
        .with_text(asked.token());
    let keys = claims.iter().map(|claim| {
        Element::new(ns::LAUNCH, "claimKey")
            .with_attribute("validatorID", claim.validator)
            .with_text(claim.key)
    });
    Element::new(ns::LAUNCH, "cd")
        .with_child(name)
        .with_children(keys)
}
