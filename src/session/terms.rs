//! The fee and the allocation token that a zone asks of a command.

use super::client::Client;
use super::extend::insert;
use super::object_ref::ObjectRef;
use super::quotes::{Question, agreement};
use super::request::Request;
use super::stop::Stop;
use super::tokens;
use crate::scenario::{Addition, Encoding, ZoneValue};
use crate::target::{Role, Target, TokenCommand, Zone};
use crate::tmch::is_host_label;
use crate::xml::{Element, ns, value};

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
    let subject = ObjectRef::in_command(command, &context.target);
    let billed = subject
        .as_ref()
        .and_then(|it| billed_in(command, it, &context.target));
    let Some((subject, (zone, needs_token))) = subject.zip(billed) else {
        return Ok(xml);
    };
    let extension = command.child(ns::EPP, "extension");
    let lacks = |addition, namespace: &str| {
        let mut present = extension.into_iter().flat_map(Element::elements);
        !without.contains(&addition) && present.all(|each| each.namespace() != namespace)
    };
    if zone.needs_fee() && lacks(Addition::Fee, ns::FEE) {
        context.guard().permit_change()?;
        xml += &fee(client, role, zone, &subject).await?;
    }
    if needs_token && lacks(Addition::Token, ns::TOKEN) {
        // An operator cannot issue a token for what is no name, so that gets one for another.
        let name = match is_well_named(&subject) {
            true => subject.name.clone(),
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
    subject: &ObjectRef<'_>,
) -> Result<String, Stop> {
    let mut question = Question {
        role,
        zone: (
            zone.name.clone(),
            zone.phase.clone(),
            zone.sub_phase.clone(),
        ),
        command: subject.object.name().to_owned(),
        period: subject.period(),
    };
    if is_well_named(subject)
        && let Some(agreement) = quote(client, zone, &question, &subject.name).await?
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
    client.require_answer("a fee check", &answer)?;
    let data = answer.reply.find(ns::FEE, "chkData");
    let agreement = data.and_then(|data| agreement(data, &question.command));
    if let Some(agreement) = agreement.clone().filter(|_| is_standard) {
        context.quotes.keep(question.clone(), agreement);
    }
    Ok(agreement)
}

/// The zone of a domain create, renew or transfer request, and whether that needs a token there.
fn billed_in<'t>(
    command: &Element,
    subject: &ObjectRef,
    target: &'t Target,
) -> Option<(&'t Zone, bool)> {
    let is_domain = subject.object.namespace() == ns::DOMAIN;
    let zone = subject.zone(target).filter(|_| is_domain)?;
    let operation = command.elements().next()?.attribute("op").map(value::trim);
    let asked = match (subject.object.name(), operation) {
        ("create", _) => return Some((zone, zone.token_commands.contains(&TokenCommand::Create))),
        ("transfer", Some("request")) => Some(TokenCommand::Transfer),
        ("renew", _) => None,
        _ => return None,
    };
    // A renewal or a transfer names no phase, so it gets what any table of the TLD asks.
    let tld = target.tables().filter(|other| other.name == zone.name);
    tld.map(|table| {
        (
            table,
            asked.is_some_and(|it| table.token_commands.contains(&it)),
        )
    })
    .min_by_key(|(table, needs_token)| (!table.needs_fee(), !needs_token))
}

fn is_well_named(subject: &ObjectRef) -> bool {
    subject.name.split('.').all(is_host_label)
}
