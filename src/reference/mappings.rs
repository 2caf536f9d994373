//! Which object mapping carries out a command.

use super::objects::{Store, contact, domain, host, poll, transfer};
use super::protocol::{Code, CommandKind, Outcome, Refusal};
use super::request::Request;
use super::settings::{INTENDED_USE, REGISTRY_DATA};
use super::{fees, launch, tokens};
use crate::xml::{Element, ns};

pub fn execute(store: &mut Store, verb: CommandKind, request: &Request<'_>) -> Outcome {
    let launch = launch_extension(request)?;
    require_fitting_extensions(request)?;
    let carry_out = |store: &mut Store| dispatch(store, verb, request, launch);
    if request.object.namespace() != ns::DOMAIN {
        return carry_out(store);
    }
    tokens::execute(store, verb, request, |store| {
        fees::execute(store, verb, request, carry_out)
    })
}

fn dispatch(
    store: &mut Store,
    verb: CommandKind,
    request: &Request<'_>,
    launch: Option<&Element>,
) -> Outcome {
    match (request.object.namespace(), verb, launch) {
        (ns::DOMAIN, CommandKind::Create, _) => launch::create(store, request, launch),
        (ns::DOMAIN, CommandKind::Check, Some(launch)) => launch::check(store, request, launch),
        (ns::DOMAIN, CommandKind::Info, Some(launch)) => launch::info(store, request, launch),
        (ns::DOMAIN, CommandKind::Update, Some(launch)) => launch::update(store, request, launch),
        (ns::DOMAIN, CommandKind::Delete, Some(launch)) => launch::delete(store, request, launch),
        (ns::DOMAIN, CommandKind::Check, None) => domain::check(store, request, None),
        (ns::DOMAIN, CommandKind::Info, None) => domain::info(store, request),
        (ns::DOMAIN, CommandKind::Update, None) => domain::update(store, request),
        (ns::DOMAIN, CommandKind::Delete, None) => domain::delete(store, request),
        (ns::DOMAIN, CommandKind::Renew, _) => domain::renew(store, request),
        (ns::DOMAIN, CommandKind::Transfer, _) => transfer::domain(store, request),
        (ns::HOST, CommandKind::Check, _) => host::check(store, request),
        (ns::HOST, CommandKind::Info, _) => host::info(store, request),
        (ns::HOST, CommandKind::Create, _) => host::create(store, request),
        (ns::HOST, CommandKind::Update, _) => host::update(store, request),
        (ns::HOST, CommandKind::Delete, _) => host::delete(store, request),
        (ns::CONTACT, CommandKind::Check, _) => contact::check(store, request),
        (ns::CONTACT, CommandKind::Info, _) => contact::info(store, request),
        (ns::CONTACT, CommandKind::Create, _) => contact::create(store, request),
        (ns::CONTACT, CommandKind::Update, _) => contact::update(store, request),
        (ns::CONTACT, CommandKind::Delete, _) => contact::delete(store, request),
        (ns::CONTACT, CommandKind::Transfer, _) => transfer::contact(store, request),
        (_, CommandKind::Poll, _) => poll::poll(store, request),
        _ => Err(Code::UnimplementedCommand.because("the object has no such command")),
    }
}

/// DNSSEC data goes with a domain's create or update, and no domain is ever waiting to be restored.
fn require_fitting_extensions(request: &Request<'_>) -> Result<(), Refusal> {
    let launch = request.settings.edition.launch_namespace();
    let takes_token = request.object.namespace() == ns::DOMAIN
        && matches!(request.object.name(), "check" | "create" | "transfer");
    for extension in request
        .extensions
        .iter()
        .filter(|each| each.namespace() != launch)
    {
        let fits = request.object.is(ns::DOMAIN, extension.name());
        let refusal = match extension.namespace() {
            ns::SECDNS | ns::FEE | ns::TOKEN | INTENDED_USE if fits => continue,
            REGISTRY_DATA => continue,
            ns::IDN if request.object.is(ns::DOMAIN, "create") => continue,
            ns::TOKEN if extension.name() == "allocationToken" && takes_token => continue,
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
