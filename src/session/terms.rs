//! The fee and the allocation token that a zone asks of a command.

use super::client::Client;
use super::extend::insert;
use super::quotes::{Question, agreement};
use super::request::Request;
use super::stop::Stop;
use super::tokens;
use crate::scenario::{Addition, Encoding, ZoneValue};
use crate::target::{Role, Target, TokenCommand, Zone};
use crate::tmch::is_host_label;
use crate::xml::{Element, ns, value};

/// A domain create, renew or transfer request.
struct Billable<'a> {
    name: String,
    object: &'a Element,
    extension: Option<&'a Element>,
}

/// The command with the fee and the token that it lacks, but for those in `without`.
pub async fn complete(
    client: &mut Client,
    role: Role,
    request: Request,
    encoding: Encoding,
    without: &[Addition],
) -> Result<Request, Stop> {
    let (Some(document), Some(command)) = (request.frame().document(), request.command()) else {
        return Ok(request);
    };
    let xml = due(client, role, command, without).await?;
    match (!xml.is_empty())
        .then(|| insert(document, command, &xml))
        .flatten()
    {
        Some(text) => (client.context).compose(&request.title, &text, encoding, request.is_valid()),
        None => Ok(request),
    }
}

/// The XML that the command's `<extension>` lacks.
async fn due(
    client: &mut Client,
    role: Role,
    command: &Element,
    without: &[Addition],
) -> Result<String, Stop> {
    let context = client.context.clone();
    let mut xml = String::new();
    let Some(billable) = Billable::of(command) else {
        return Ok(xml);
    };
    let Some(zone) = billable.zone(&context.target) else {
        return Ok(xml);
    };
    let lacks = |addition, namespace| !without.contains(&addition) && !billable.carries(namespace);
    if zone.needs_fee() && lacks(Addition::Fee, ns::FEE) {
        context.guard().permit_change()?;
        xml += &fee(client, role, zone, &billable).await?;
    }
    if billable.needs_token(zone) && lacks(Addition::Token, ns::TOKEN) {
        // An operator cannot issue a token for what is no name, so that gets one for another.
        let name = match billable.is_well_named() {
            true => billable.name.clone(),
            false => made_up_name(client, zone),
        };
        let token = tokens::for_name(&context, &mut client.log, role, zone, &name).await?;
        xml += &Element::new(ns::TOKEN, "allocationToken")
            .with_text(token)
            .to_xml();
    }
    Ok(xml)
}

fn made_up_name(client: &Client, zone: &Zone) -> String {
    format!("{}.{}", client.context.names.label(), zone.name)
}

/// A name or a period without a price gets the standard one, so that the server refuses the
/// command for what is wrong with it.
async fn fee(
    client: &mut Client,
    role: Role,
    zone: &Zone,
    billable: &Billable<'_>,
) -> Result<String, Stop> {
    let mut question = Question {
        role,
        zone: (
            zone.name.clone(),
            zone.phase.clone(),
            zone.sub_phase.clone(),
        ),
        command: billable.object.name().to_owned(),
        period: billable.period(),
    };
    if billable.is_well_named()
        && let Some(agreement) = quote(client, zone, &question, &billable.name).await?
    {
        return Ok(agreement);
    }
    question.period = None;
    let standard = made_up_name(client, zone);
    match quote(client, zone, &question, &standard).await? {
        Some(agreement) => Ok(agreement),
        None if question.command == "create" && client.manages_login() => Err(Stop::error(
            "`fee` is \"required\", and a fee check gives no price for a create",
        )),
        None => {
            client
                .log
                .remark("ask the price", "there is none, so no fee is sent");
            Ok(String::new())
        }
    }
}

/// Made-up names cost the same. Any other may be a premium name.
async fn quote(
    client: &mut Client,
    zone: &Zone,
    question: &Question,
    name: &str,
) -> Result<Option<String>, Stop> {
    let context = client.context.clone();
    let is_standard = name.starts_with(context.names.stem());
    if let Some(known) = context.quotes.get(question).filter(|_| is_standard) {
        return Ok(Some(known));
    }
    let mut scope = context.scope();
    scope.set("name", name);
    scope.set("zone", ZoneValue::wrap(zone));
    scope.set("commands", vec![question.command.clone()]);
    if let Some((period, unit)) = question.period {
        scope.set("period", period);
        scope.set("unit", unit);
    }
    let answer = client.ask(question.role, "fee/check", &scope).await?;
    client.require_answer("fee check", &answer)?;
    let data = answer.reply.find(ns::FEE, "chkData");
    let agreement = data.and_then(|data| agreement(data, &question.command));
    if let Some(agreement) = agreement.clone().filter(|_| is_standard) {
        context.quotes.keep(question.clone(), agreement);
    }
    Ok(agreement)
}

impl<'a> Billable<'a> {
    fn of(command: &'a Element) -> Option<Self> {
        let object = command.elements().find_map(|verb| {
            let operation = verb.attribute("op").map(value::trim);
            let is_billable = matches!(
                (verb.name(), operation),
                ("create" | "renew", _) | ("transfer", Some("request"))
            );
            verb.child(ns::DOMAIN, verb.name()).filter(|_| is_billable)
        })?;
        Some(Self {
            name: object.child(ns::DOMAIN, "name")?.token().to_lowercase(),
            extension: command.child(ns::EPP, "extension"),
            object,
        })
    }

    fn zone<'t>(&self, target: &'t Target) -> Option<&'t Zone> {
        let launch = target.edition.launch_namespace();
        let phase = self.extension.and_then(|all| all.find(launch, "phase"));
        let sub_phase = phase
            .and_then(|phase| phase.attribute("name"))
            .map(value::trim);
        let zone = target.zone_of(&self.name, phase.map(Element::token).as_deref(), sub_phase)?;
        if self.object.name() == "create" {
            return Some(zone);
        }
        // A renewal or a transfer names no phase, so it gets what any table of the TLD asks.
        let tld = target.tables().filter(|other| other.name == zone.name);
        tld.min_by_key(|other| (!other.needs_fee(), !self.needs_token(other)))
    }

    fn is_well_named(&self) -> bool {
        self.name.split('.').all(is_host_label)
    }

    fn carries(&self, namespace: &str) -> bool {
        let mut extensions = self.extension.into_iter().flat_map(Element::elements);
        extensions.any(|each| each.namespace() == namespace)
    }

    fn needs_token(&self, zone: &Zone) -> bool {
        match self.object.name() {
            "create" => zone.token_commands.contains(&TokenCommand::Create),
            "transfer" => zone.token_commands.contains(&TokenCommand::Transfer),
            _ => false,
        }
    }

    /// `None` too for a period that the schema refuses.
    fn period(&self) -> Option<(u8, char)> {
        let period = self.object.child(ns::DOMAIN, "period")?;
        let unit = value::trim(period.attribute("unit")?).parse().ok()?;
        let number = period.token().parse().ok()?;
        (matches!(unit, 'y' | 'm') && (1..=99).contains(&number)).then_some((number, unit))
    }
}
