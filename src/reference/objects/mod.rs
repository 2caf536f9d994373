//! RFC 5731 to 5733: domains, hosts and contacts, and the poll queues that report on them.

mod contact;
mod details;
mod dnssec;
pub mod domain;
mod grace;
mod host;
mod name;
mod poll;
mod record;
mod store;
mod transfer;

use jiff::Timestamp;

pub use domain::Domain;
pub use name::Name;
pub use poll::Message;
pub use record::Access;
pub use store::Store;

use super::launch;
use super::protocol::{Code, Fields, Outcome, Refusal, Reply, Verb};
use super::registry::Request;
use super::variants::vendor;
use crate::xml::{Element, ns};

pub fn execute(store: &mut Store, verb: Verb, request: &Request<'_>) -> Outcome {
    let launch = launch_extension(request)?;
    require_fitting_extensions(request)?;
    match (request.object.namespace(), verb, launch) {
        (ns::DOMAIN, Verb::Create, _) => launch::create(store, request, launch),
        (ns::DOMAIN, Verb::Check, Some(launch)) => launch::check(store, request, launch),
        (ns::DOMAIN, Verb::Info, Some(launch)) => launch::info(store, request, launch),
        (ns::DOMAIN, Verb::Update, Some(launch)) => launch::update(store, request, launch),
        (ns::DOMAIN, Verb::Delete, Some(launch)) => launch::delete(store, request, launch),
        (ns::DOMAIN, Verb::Check, None) => domain::check(store, request, None),
        (ns::DOMAIN, Verb::Info, None) => domain::info(store, request),
        (ns::DOMAIN, Verb::Update, None) => domain::update(store, request),
        (ns::DOMAIN, Verb::Delete, None) => domain::delete(store, request),
        (ns::DOMAIN, Verb::Renew, _) => domain::renew(store, request),
        (ns::DOMAIN, Verb::Transfer, _) => transfer::domain(store, request),
        (ns::HOST, Verb::Check, _) => host::check(store, request),
        (ns::HOST, Verb::Info, _) => host::info(store, request),
        (ns::HOST, Verb::Create, _) => host::create(store, request),
        (ns::HOST, Verb::Update, _) => host::update(store, request),
        (ns::HOST, Verb::Delete, _) => host::delete(store, request),
        (ns::CONTACT, Verb::Check, _) => contact::check(store, request),
        (ns::CONTACT, Verb::Info, _) => contact::info(store, request),
        (ns::CONTACT, Verb::Create, _) => contact::create(store, request),
        (ns::CONTACT, Verb::Update, _) => contact::update(store, request),
        (ns::CONTACT, Verb::Delete, _) => contact::delete(store, request),
        (ns::CONTACT, Verb::Transfer, _) => transfer::contact(store, request),
        (_, Verb::Poll, _) => poll::poll(store, request),
        _ => Err(Code::UnimplementedCommand.because("the object has no such command")),
    }
}

/// Does what falls due with time alone.
pub fn keep_house(store: &mut Store, now: Timestamp) {
    transfer::approve_overdue(store, now);
    store.applications.purge_cancelled(now);
}

/// DNSSEC data goes with a domain's create or update, and no domain is ever waiting to be restored.
fn require_fitting_extensions(request: &Request<'_>) -> Result<(), Refusal> {
    let launch = request.settings.edition.launch_namespace();
    for extension in request
        .extensions
        .iter()
        .filter(|each| each.namespace() != launch)
    {
        let fits = request.object.is(ns::DOMAIN, extension.name());
        let refusal = match extension.namespace() {
            ns::SECDNS | vendor::NAMESPACE if fits => continue,
            ns::RGP if fits => Code::StatusProhibits.because("the domain is not in redemption"),
            _ => Code::UnimplementedExtension.because("extends another command"),
        };
        return Err(refusal.naming(extension));
    }
    Ok(())
}

/// The launch extension, which fits only the domain command of the same name, and only once.
fn launch_extension<'a>(request: &'a Request<'_>) -> Result<Option<&'a Element>, Refusal> {
    let namespace = request.settings.edition.launch_namespace();
    let Some(launch) = request.extension(namespace) else {
        return Ok(None);
    };
    if !request.object.is(ns::DOMAIN, launch.name()) {
        return Err(Code::UnimplementedExtension
            .because("extends another command")
            .naming(launch));
    }
    if request
        .extensions
        .iter()
        .filter(|other| other.namespace() == namespace)
        .count()
        > 1
    {
        return Err(Code::Use
            .because("a command takes one launch extension")
            .naming(launch));
    }
    Ok(Some(launch))
}

/// The names or identifiers that a check asks about.
pub fn checked<'a>(request: &Request<'a>) -> Result<Vec<&'a Element>, Refusal> {
    let asked: Vec<&Element> = request.object.elements().collect();
    let limit = request.settings.policy.names_per_check;
    match asked.get(limit) {
        Some(extra) => Err(Code::Policy
            .because(format!("a check holds {limit} at most"))
            .about(extra)),
        None => Ok(asked),
    }
}

/// Answers a check. `obstacle` says why an object cannot be created, in 32 characters at most.
fn availability(
    request: &Request<'_>,
    obstacle: impl Fn(&Element) -> Option<&'static str>,
) -> Outcome {
    let namespace = request.object.namespace();
    let results = checked(request)?.into_iter().map(|asked| {
        let obstacle = obstacle(asked);
        let subject = Element::new(namespace, asked.name())
            .with_attribute("avail", u8::from(obstacle.is_none()))
            .with_text(asked.token());
        Element::new(namespace, "cd")
            .with_child(subject)
            .with_fields("reason", obstacle)
    });
    Ok(Reply::done().with_data(Element::new(namespace, "chkData").with_children(results)))
}
