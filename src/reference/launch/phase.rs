//! Matching the phase that a command names (RFC 8334 section 2.3).

use crate::reference::objects::{Name, Store};
use crate::reference::protocol::{Code, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::{Fault, Variant};
use crate::reference::zone::{Phase, Stage, Zone};
use crate::xml::Element;

pub fn zone_of<'a>(store: &'a Store, asked: &Element) -> Result<(Name, &'a Zone), Refusal> {
    let name = Name::read(asked)?;
    let zone = store.zone_of(&name).ok_or_else(|| {
        Code::Policy
            .because("not in a zone of this registry")
            .about(asked)
    })?;
    Ok((name, zone))
}

/// The active stage that a `<phase>` names. With the `careless` fault, any phase will do.
pub fn active_stage<'a>(
    zone: &'a Zone,
    request: &Request<'_>,
    named: &Element,
    careless: Fault,
) -> Result<&'a Stage, Refusal> {
    let stages = match zone.active() {
        _ if request.faulty(Fault::EndedPhaseStaysOpen) => &zone.stages,
        [first, _, ..] if request.faulty(Fault::SecondSimultaneousPhaseRefused) => {
            std::slice::from_ref(first)
        }
        active => active,
    };
    stages
        .iter()
        .find(|stage| names(request, named, &stage.phase))
        .or_else(|| stages.first().filter(|_| request.faulty(careless)))
        .ok_or_else(|| mismatch(named))
}

pub fn names(request: &Request<'_>, named: &Element, phase: &Phase) -> bool {
    let asked = Phase::read(named);
    let is_custom = asked.value == "custom";
    let overlooks_name = (!is_custom && request.varies(Variant::SubPhaseIgnored))
        || (is_custom && request.faulty(Fault::CustomPhaseAnyName))
        || (is_custom && asked.name.is_none() && request.faulty(Fault::CustomPhaseWithoutName));
    asked.value == phase.value && (asked.name == phase.name || overlooks_name)
}

pub fn mismatch(named: &Element) -> Refusal {
    Code::Policy
        .because("the phase does not match")
        .about(named)
}
