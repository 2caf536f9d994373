//! The settings that a failure rests on. One that the file only assumes is no ground for a finding.

use std::fmt::Display;

use crate::session::{Client, ObjectRef, Reply, Request, Stop};
use crate::target::{Creates, Setting, Target, Zone};
use crate::xml::{Element, Location, ns};

/// The answers of a server that does not offer a command, an option or an extension.
pub const NOT_OFFERED: [u16; 4] = [2101, 2102, 2103, 2307];

/// The answers to a value that is beyond a limit or against policy.
const OVER_LIMIT: [u16; 3] = [2004, 2306, 2308];

/// What the commands of one case have shown the server to take.
#[derive(Default)]
pub struct Accepted(Vec<(Setting, String)>);

impl Accepted {
    /// The settings that would explain a refusal of this command. Once the server has taken a
    /// command like it, a refusal has another cause.
    pub fn explain(
        &mut self,
        request: &Request,
        reply: &Reply,
        zone: &Zone,
        client: &Client,
    ) -> Vec<Setting> {
        let mut settings = Vec::new();
        for (setting, codes) in relied_on(request, zone, client) {
            let kind = (
                setting,
                format!("{} {} {}", zone.name, zone.phase, request.kind()),
            );
            let is_typical = |code| codes.is_none_or(|codes| codes.contains(&code));
            if reply.succeeded() {
                // A first application says nothing about a second.
                self.0
                    .extend((setting != Setting::ApplicationsPerName).then_some(kind));
            } else if reply.code().is_some_and(is_typical) && !self.0.contains(&kind) {
                settings.push(setting);
            }
        }
        settings
    }
}

/// Each setting by which the command should work, and what a server with another policy would
/// answer. `None`: any error.
fn relied_on(
    request: &Request,
    zone: &Zone,
    client: &Client,
) -> Vec<(Setting, Option<&'static [u16]>)> {
    let target = &client.context.target;
    let Some(object) = request
        .verb()
        .and_then(|verb| verb.child(ns::DOMAIN, verb.name()))
    else {
        return Vec::new();
    };
    let extension = request
        .command()
        .and_then(|command| command.child(ns::EPP, "extension"));
    let launch =
        extension.and_then(|all| all.child(target.edition.launch_namespace(), object.name()));
    let takes_applications = zone.creates == Creates::Application;

    let mut settings = Vec::new();
    match (object.name(), launch) {
        ("info", Some(_)) => settings.push((Setting::Operations, Some(&NOT_OFFERED[..]))),
        ("update" | "delete", Some(_)) if takes_applications => {
            settings.push((Setting::Operations, Some(&NOT_OFFERED[..])));
        }
        ("check", Some(launch)) => {
            // A server that lacks a form has the check command all the same.
            settings.push((Setting::CheckForms, NOT_OFFERED.get(1..)));
            let is_claims = launch.attribute("type").is_none_or(|form| form == "claims");
            if is_claims && (zone.phase != "claims" || zone.sub_phase.is_some()) {
                settings.push((Setting::ClaimsCheckPhase, None));
            }
        }
        ("create", _) if takes_applications => {
            let name = ObjectRef::of(request, target).map(|object| object.name);
            let is_applied_for = name.is_some_and(|name| client.ledger.has(&name));
            settings.extend(is_applied_for.then_some((Setting::ApplicationsPerName, None)));
        }
        ("create", Some(launch)) if !has_evidence(launch) => {
            settings.push((Setting::GeneralForm, None))
        }
        ("create", None) if zone.assumed.contains(&Setting::GeneralForm) => {
            settings.push((Setting::GeneralForm, None))
        }
        _ => {}
    }
    if object.name() == "check" && object.elements().nth(1).is_some() {
        settings.push((Setting::NamesPerCheck, Some(&OVER_LIMIT[..])));
    }
    settings
}

fn has_evidence(launch: &Element) -> bool {
    launch.elements().any(|child| child.name() != "phase")
}

/// No setting explains that the server shows one of the file's sponsors in place of the other.
pub fn may_explain(
    setting: Setting,
    reply: Option<&Reply>,
    wrong_value: Option<&Location>,
    target: &Target,
) -> bool {
    let shown = reply.and_then(|reply| match wrong_value {
        Some(place) => reply.document()?.element_at(place),
        None => reply.find(ns::DOMAIN, "clID"),
    });
    let mut registrars = target.other.iter().chain([&target.main]);
    setting != Setting::SponsorId
        || shown.is_none_or(|shown| registrars.all(|it| it.sponsor_id != shown.token()))
}

/// The words that a failure's message ends in, or the end of the case if a setting is only assumed.
pub fn blame(settings: &[Setting], zone: Option<&Zone>, actual: &str) -> Result<String, Stop> {
    let is_assumed = |setting: &&Setting| zone.is_some_and(|zone| zone.assumed.contains(setting));
    let assumed: Vec<_> = settings.iter().filter(is_assumed).copied().collect();
    if !assumed.is_empty() {
        return Err(Stop::NotTested(format!(
            "the target file does not set {}, so the server may be right to answer with {actual}",
            keys(&assumed, " or ")
        )));
    }
    Ok(rests_on(settings))
}

pub fn rests_on(settings: &[impl Display]) -> String {
    match settings {
        [] => String::new(),
        _ => format!(
            " (this rests on {} in the target file)",
            keys(settings, " and ")
        ),
    }
}

fn keys(settings: &[impl Display], conjunction: &str) -> String {
    let keys: Vec<_> = settings.iter().map(|key| format!("`{key}`")).collect();
    keys.join(conjunction)
}
