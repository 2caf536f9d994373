//! The answer to a fee check (RFC 8748 sections 3.8, 3.9 and 5.1.1).

use super::prices::{self, CURRENCY};
use crate::reference::objects::domain::period_months;
use crate::reference::objects::{Name, Store};
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::{Fault, Variant};
use crate::reference::zone::{PREMIUM_CLASS, Phase, Stage, Zone};
use crate::xml::{Element, ns};

pub fn answer(store: &Store, request: &Request<'_>, asked: &Element) -> Result<Element, Refusal> {
    let currency = wrong_currency(request, asked);
    if let Some(currency) = currency.filter(|_| !request.varies(Variant::FeeCheckFailsFast)) {
        return Err(currency_refusal(currency));
    }
    let mut data = Element::new(ns::FEE, "chkData").with_field("currency", CURRENCY);
    for object in request.object.elements() {
        let answer = Element::new(ns::FEE, "cd").with_field("objID", object.token());
        let name = Name::parse(&object.token());
        let found = name.as_ref().and_then(|name| store.zone_of(name));
        data = data.with_child(match name.zip(found) {
            None => unavailable(answer, "Not a name of this registry"),
            Some(_) if currency.is_some() => unavailable(answer, "Prices are in euros"),
            Some((name, _))
                if request.varies(Variant::FreeNamesPricedOnly)
                    && store.domains.contains_key(&name) =>
            {
                unavailable(answer, "The name is registered")
            }
            Some((name, zone)) => priced(answer, request, asked, &name, zone)?,
        });
    }
    Ok(data)
}

pub fn wrong_currency<'a>(request: &Request<'_>, parent: &'a Element) -> Option<&'a Element> {
    let currency = parent.field("currency")?;
    (currency.text() != CURRENCY && !request.faulty(Fault::AnyCurrencyAccepted)).then_some(currency)
}

pub fn currency_refusal(currency: &Element) -> Refusal {
    Code::ValueRange
        .because(format!("the currency is {CURRENCY}"))
        .about(currency)
}

fn unavailable(answer: Element, reason: &str) -> Element {
    answer
        .with_attribute("avail", 0)
        .with_field("reason", reason)
}

fn priced(
    answer: Element,
    request: &Request<'_>,
    asked: &Element,
    name: &Name,
    zone: &Zone,
) -> Result<Element, Refusal> {
    let mut commands = Vec::new();
    let mut is_premium = false;
    for command in asked.fields("command") {
        let stage = stage(request, zone, command)?;
        is_premium |= stage.terms.is_premium(name.label());
        commands.push(price(request, command, name, &stage)?);
    }
    let failure = commands.iter().find_map(|each| each.token_of("reason"));
    if let Some(reason) = &failure
        && request.varies(Variant::FeeCheckFailsFast)
    {
        return Ok(unavailable(answer, reason));
    }
    let class = if is_premium {
        PREMIUM_CLASS
    } else {
        "standard"
    };
    let has_classes = !request.varies(Variant::NoFeeClasses);
    Ok(answer
        .with_attribute("avail", u8::from(failure.is_none()))
        .with_fields("class", has_classes.then_some(class))
        .with_children(commands))
}

fn price(
    request: &Request<'_>,
    asked: &Element,
    name: &Name,
    stage: &Stage,
) -> Result<Element, Refusal> {
    let command = asked.token_attribute("name").unwrap_or_default();
    if command == "restore" && request.faulty(Fault::RestorePriceRefused) {
        return Err(Code::Policy.because("no such command").naming(asked));
    }
    let mut period = Element::new(ns::FEE, "period")
        .with_attribute("unit", "y")
        .with_text(1);
    let mut months = 12;
    if let Some(given) = asked.field("period")
        && !request.faulty(Fault::FeePeriodIgnored)
    {
        period = period.with_optional_attribute("unit", given.token_attribute("unit"));
        period.set_text(given.token());
        months = period_months(asked);
    }
    let data = Element::new(ns::FEE, "command")
        .with_attribute("name", &command)
        .with_optional_attribute("customName", asked.token_attribute("customName"))
        .with_attribute("phase", &stage.phase.value)
        .with_optional_attribute("subphase", stage.phase.name.as_ref())
        .with_children((command != "restore").then_some(period));

    let is_too_long = months > request.settings.policy.max_period_months
        && !request.faulty(Fault::FeeForAnyPeriod);
    let reason = match command.as_str() {
        "custom" => "There are no custom commands",
        _ if is_too_long => "The period is too long",
        _ if stage.terms.is_reserved(name.label()) => "The name is reserved",
        _ => {
            let fees = prices::fees(stage, name, &command, months);
            return Ok(data
                .with_attribute("standard", u8::from(!stage.terms.is_premium(name.label())))
                .with_children(fees.iter().map(prices::Fee::element)));
        }
    };
    Ok(data.with_field("reason", reason))
}

/// The one phase that a `<fee:command>` means.
fn stage(request: &Request<'_>, zone: &Zone, asked: &Element) -> Result<Stage, Refusal> {
    let [phase, sub_phase] = ["phase", "subphase"].map(|name| asked.token_attribute(name));
    let is_careless = request.faulty(Fault::AnyFeePhaseAccepted);
    if phase.is_none() && sub_phase.is_some() && !is_careless {
        return Err(Code::Missing
            .because("a sub-phase needs its phase")
            .naming(asked));
    }
    let general_availability = [Stage {
        phase: Phase::new("open", None),
        ..Stage::default()
    }];
    let fits = |stage: &&Stage| {
        phase.as_ref().is_none_or(|it| *it == stage.phase.value)
            && (sub_phase.is_none() || sub_phase == stage.phase.name)
    };
    let quiet: &[Stage] = match zone.active() {
        [] => &general_availability,
        _ => &[],
    };
    // A phase that is not active has a price too.
    let candidates = [zone.active(), quiet, &zone.stages]
        .into_iter()
        .map(|stages| Vec::from_iter(stages.iter().filter(fits)))
        .find(|found| !found.is_empty());
    match candidates.as_deref().unwrap_or_default() {
        [] if is_careless => Ok(zone.active().first().cloned().unwrap_or_default()),
        [] => Err(Code::ValueRange.because("no such phase").naming(asked)),
        [_, _, ..] if !request.faulty(Fault::FeePhaseGuessed) => Err(Code::Missing
            .because("several phases are active")
            .naming(asked)),
        [first, ..] => Ok((*first).clone()),
    }
}
