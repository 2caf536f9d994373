//! From a step to its request, and from requests to their answers.

use minijinja::Value;

use super::cleanup::NOT_AUTHORISED;
use super::functions::zone_in;
use super::listed_names::NameLeases;
use crate::scenario::{Addition, Command, Message, Scope, Step, ZoneValue};
use crate::session::{Answer, Client, Context, ObjectRef, Request, Stop, extend, race, terms};
use crate::target::{Creates, Role, Zone};
use crate::wire::Pacing;

const OBJECT_EXISTS: u16 = 2302;

/// A command that waits for those it is pipelined with, or races.
pub struct Prepared<'s> {
    pub step: &'s Step,
    pub role: Role,
    pub races: bool,
    pub request: Request,
    /// The step's `with`, its registrar and its transaction id, for when its answer is assessed.
    pub variables: Vec<(&'s str, Value)>,
}

impl<'s> Prepared<'s> {
    pub async fn new(
        client: &mut Client,
        step: &'s Step,
        command: &Command,
        role: Role,
        scope: &mut Scope,
    ) -> Result<Self, Stop> {
        let mut request = render(&client.context, step, command, role, scope)?;
        if !matches!(command.message, Message::Raw(_)) {
            request =
                terms::complete(client, role, request, command.encoding, &command.without).await?;
        }
        let names = step.with.iter().map(|binding| binding.name.as_str());
        let variables = names
            .chain(["trid", "registrar"])
            .filter_map(|name| Some((name, scope.get(name)?.clone())));
        Ok(Self {
            step,
            role,
            races: command.race,
            request,
            variables: variables.collect(),
        })
    }
}

/// Sets `trid` too, unless the step does.
pub fn render(
    context: &Context,
    step: &Step,
    command: &Command,
    role: Role,
    scope: &mut Scope,
) -> Result<Request, Stop> {
    if !step.with.iter().any(|binding| binding.name == "trid") {
        scope.set("trid", context.names.transaction());
    }
    let templates = &context.library.templates;
    let mut text = match &command.message {
        Message::Raw(bytes) => return Ok(context.raw(&step.title, bytes)),
        Message::Template(name) => templates.render(name, scope)?,
        Message::Inline(xml) => templates.render_xml(xml.trim_start(), scope)?,
    };
    let mut lacks_extensions = !command.without.contains(&Addition::Extensions);
    for (from, to) in &command.edits {
        let from = templates.value(from, scope)?.to_string();
        // An edit may be meant for an extension. Otherwise they come last, to read the edited values.
        if !text.contains(&from) && std::mem::take(&mut lacks_extensions) {
            text = extend(&context.target, role, &text)?.into_owned();
        }
        if from.is_empty() || !text.contains(&from) {
            return Err(Stop::error("an `edit` finds nothing to replace"));
        }
        text = text.replace(&from, &templates.value(to, scope)?.to_string());
    }
    if lacks_extensions {
        text = extend(&context.target, role, &text)?.into_owned();
    }
    let is_invalid = match &command.invalid_when {
        Some(condition) => templates.holds(Some(condition), scope)?,
        None => command.invalid,
    };
    context.compose(&step.title, &text, command.encoding, !is_invalid)
}

/// Sends the commands in one write, or as a race, which sets `winners`.
pub async fn transmit(
    client: &mut Client,
    batch: &[Prepared<'_>],
    pacing: &Pacing,
    leases: &NameLeases,
    scope: &mut Scope,
) -> Result<Vec<Answer>, Stop> {
    let context = client.context.clone();
    // A listed name that is registered from an earlier run would spoil refusals and controls alike.
    for name in leases.take_unchecked() {
        let zone = &zone_in(scope.get("zone"))?.zone;
        // A server that has every name, even a new one, tells nothing by having this one.
        let unused = || format!("{}.{}", context.names.label(), zone.name);
        if exists(client, &name, zone).await? && !exists(client, &unused(), zone).await? {
            return Err(leases.mark_taken(&name));
        }
    }
    if batch.iter().any(|prepared| prepared.races) {
        let racers: Vec<_> = batch
            .iter()
            .map(|each| (each.role, &each.request))
            .collect();
        let answers = race(client, &racers).await?;
        let won = batch
            .iter()
            .zip(&answers)
            .filter(|(_, answer)| answer.reply.succeeded());
        let winners = won
            .filter_map(|(prepared, _)| Some(context.target.registrar(prepared.role)?.id.as_str()));
        scope.set("winners", winners.collect::<Value>());
        return Ok(answers);
    }

    let role = batch.last().map(|last| last.role).unwrap_or_default();
    let requests: Vec<_> = batch.iter().map(|prepared| &prepared.request).collect();
    let answers = client.send(role, &requests, pacing).await?;
    for (request, answer) in requests.iter().zip(&answers) {
        if answer.reply.code() == Some(OBJECT_EXISTS)
            && let Some(ObjectRef { name, .. }) = ObjectRef::of(request, &context.target)
            && leases.holds(&name)
            && !client.ledger.has(&name)
        {
            return Err(leases.mark_taken(&name));
        }
    }
    Ok(answers)
}

async fn exists(client: &mut Client, name: &str, zone: &Zone) -> Result<bool, Stop> {
    let mut scope = client.context.scope();
    scope.set("name", name);
    scope.set("zone", ZoneValue::wrap(zone));
    let launch_info = (zone.creates == Creates::Application).then_some("launch/info");
    for template in ["domain/info"].into_iter().chain(launch_info) {
        let answer = client.ask(Role::Main, template, &scope).await?;
        if answer.reply.succeeded() || answer.reply.code() == Some(NOT_AUTHORISED) {
            return Ok(true);
        }
    }
    Ok(false)
}
