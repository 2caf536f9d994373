//! The variants that refuse a command by policy, or add to what it does.

use jiff::Timestamp;

use super::{required_data, vendor};
use crate::reference::objects::{Access, Domain, Message, Name, Store, domain};
use crate::reference::protocol::edit::{Edit, insert};
use crate::reference::protocol::{Code, CommandKind, Fields, Outcome, Refusal, Reply, date_time};
use crate::reference::request::Request;
use crate::reference::switches::Variant;
use crate::reference::traffic::Traffic;
use crate::reference::zone::{Creates, Phase, Standing, Status};
use crate::reference::{launch, mappings};
use crate::xml::{Element, ns};

pub const CONTACT_ID_PATTERN: &str = "[a-z]{6}[0-9]{4}-[0-9]{5}";

pub fn execute(
    store: &mut Store,
    traffic: &Traffic,
    verb: CommandKind,
    request: &Request<'_>,
) -> Outcome {
    let policy = &request.settings.policy;
    if policy.has(Variant::TransientFailures) && traffic.is_unlucky(request) {
        return Err(Code::Failed.because("try again"));
    }
    complete_departures(store, request.now);
    let lacks_data = |variant: &Variant| required_data::refusal(*variant, verb, request);
    if let Some(refusal) = policy.variants.iter().find_map(lacks_data) {
        return Err(refusal);
    }
    if request.object.namespace() != ns::DOMAIN {
        let refusal = |variant: &Variant| contact_refusal(*variant, verb, request);
        let refusal = policy.variants.iter().find_map(refusal);
        return refusal.map_or_else(|| mappings::execute(store, verb, request), Err);
    }
    let refusal = |variant: &Variant| refusal(*variant, store, verb, request);
    if let Some(refusal) = policy.variants.iter().find_map(refusal) {
        return Err(refusal);
    }
    let needs_receipt = policy.has(Variant::VendorExtension) && verb == CommandKind::Create;
    let receipt = needs_receipt.then(|| vendor::accept(request)).transpose()?;

    let before = subject(store, request)
        .filter(|_| verb == CommandKind::Delete)
        .cloned();
    let mut reply = mappings::execute(store, verb, request)?;
    reply.extensions.extend(receipt);
    for variant in &policy.variants {
        match (variant, verb, &before) {
            (Variant::ApplicationsDone, CommandKind::Create, _) if new_id(&reply).is_some() => {
                reply.code = Code::Done;
            }
            (Variant::MessageAtCreate, CommandKind::Create, _) => announce(store, request, &reply),
            (Variant::UnavailableWithoutExtension, CommandKind::Check, _) => {
                vendor::hide_availability(request, &mut reply);
            }
            (Variant::SubPhaseIgnored, ..) => mirror_phase(request, &mut reply),
            (Variant::WithdrawnKept, _, Some(old)) => keep_withdrawn(store, request, old),
            (Variant::PendingDeletes, _, Some(old)) => defer(store, request, old, &mut reply),
            (Variant::PendingDeletes, CommandKind::Info, _) if is_departing(store, request) => {
                show_departure(&mut reply);
            }
            _ => {}
        }
    }
    Ok(reply)
}

fn refusal(
    variant: Variant,
    store: &Store,
    verb: CommandKind,
    request: &Request<'_>,
) -> Option<Refusal> {
    let is_launch = launch_extension(request).is_some();
    let mut names = request.object.fields("name");
    match (variant, verb) {
        (Variant::MalformedCheckRefused, CommandKind::Check) => {
            names.find_map(|n| Name::read(n).err())
        }
        (Variant::UpperCaseRefused, _) => names
            .find(|name| name.text().contains(char::is_uppercase))
            .map(|name| Code::Policy.because("names are lower case").about(name)),
        (Variant::TransfersRefused, CommandKind::Transfer) => {
            Some(Code::NotTransferable.because("not in the first sixty days"))
        }
        (Variant::RenewalsRefused, CommandKind::Renew) => {
            Some(Code::NotRenewable.because("not before the last year"))
        }
        (Variant::NoLaunchInfo, CommandKind::Info)
        | (Variant::ApplicationsFinal, CommandKind::Update | CommandKind::Delete) => {
            is_launch.then(|| Code::UnimplementedOption.because("not offered for the launch"))
        }
        (Variant::NoRegistrationInfo, CommandKind::Info) if named_id(request).is_none() => {
            let stages = store.zone_of(&name(request)?)?.stages.iter();
            let asked = Phase::read(launch_extension(request)?.field("phase")?);
            let mut stages = stages.filter(|stage| stage.phase == asked);
            stages
                .any(|stage| stage.creates == Creates::Registration)
                .then(|| Code::UnimplementedExtension.because("registrations have no launch info"))
        }
        (Variant::NoCreatePassword, CommandKind::Create) => password_refusal(request),
        (Variant::OneApplicationPerName, CommandKind::Create) => {
            let is_taken = store.applications.is_contested(&name(request)?);
            is_taken.then(|| Code::Exists.because("the name has been applied for"))
        }
        (Variant::PrivateDomains, CommandKind::Info) => {
            let found = domain::find(store, request).ok()?;
            let is_public = found.access(store, request).ok()? == Access::Public;
            is_public.then(|| Code::Authorization.because("another registrar sponsors it"))
        }
        (Variant::OneApplicationEach, CommandKind::Create) => {
            let mut rivals = store.applications.of(&name(request)?).iter();
            rivals
                .any(|rival| {
                    rival.record.sponsor == request.registrar && rival.launch.is_undecided()
                })
                .then(|| Code::Exists.because("this registrar has applied for the name"))
        }
        (
            Variant::PendingDeletes,
            CommandKind::Update | CommandKind::Delete | CommandKind::Renew | CommandKind::Transfer,
        ) => is_departing(store, request).then(|| Code::StatusProhibits.because("pendingDelete")),
        _ => None,
    }
}

fn contact_refusal(variant: Variant, verb: CommandKind, request: &Request<'_>) -> Option<Refusal> {
    let id = request.object.child(ns::CONTACT, "id")?;
    match (variant, verb) {
        (Variant::NoCreatePassword, CommandKind::Create) => password_refusal(request),
        (Variant::ContactIdPattern, CommandKind::Create) => {
            let class = |character| match character {
                'a'..='z' => 'a',
                '0'..='9' => '0',
                other => other,
            };
            let fits = id.token().chars().map(class).eq("aaaaaa0000-00000".chars());
            let reason = format!("an id has the form {CONTACT_ID_PATTERN}");
            (!fits).then(|| Code::Policy.because(reason).about(id))
        }
        (
            Variant::ExistingContacts,
            CommandKind::Create | CommandKind::Update | CommandKind::Delete,
        ) => Some(Code::Authorization.because("the registry maintains the contacts")),
        _ => None,
    }
}

fn password_refusal(request: &Request<'_>) -> Option<Refusal> {
    let password = request.object.field("authInfo")?.field("pw")?;
    let refusal = Code::Policy.because("the authInfo of a create is empty");
    (!password.token().is_empty()).then(|| refusal.naming(password))
}

fn name(request: &Request<'_>) -> Option<Name> {
    Name::parse(&request.object.token_of("name")?)
}

fn launch_extension<'a>(request: &'a Request<'_>) -> Option<&'a Element> {
    request.extension(request.settings.edition.launch_namespace())
}

fn named_id(request: &Request<'_>) -> Option<String> {
    launch_extension(request)?.token_of("applicationID")
}

fn new_id(reply: &Reply) -> Option<String> {
    let mut extensions = reply.extensions.iter();
    extensions.find_map(|data| data.token_of("applicationID"))
}

/// The application or registration that a command is about.
fn subject<'a>(store: &'a Store, request: &Request<'_>) -> Option<&'a Domain> {
    find(store, &name(request)?, named_id(request))
}

fn find<'a>(store: &'a Store, name: &Name, application: Option<String>) -> Option<&'a Domain> {
    match application {
        Some(id) => store.applications.get(name, &id),
        None => store.domains.get(name),
    }
}

fn announce(store: &mut Store, request: &Request<'_>, reply: &Reply) {
    let created = name(request).and_then(|name| find(store, &name, new_id(reply)));
    if let Some(object) = created.filter(|new| new.launch.is_undecided()).cloned() {
        let status = Standing::first(request.settings).last();
        launch::notify(store, request.settings, &object, status, request.now);
    }
}

/// A response repeats the phase of its command, whatever sub-phase that gave.
fn mirror_phase(request: &Request<'_>, reply: &mut Reply) {
    let Some(asked) = launch_extension(request).and_then(|launch| launch.field("phase")) else {
        return;
    };
    for data in &mut reply.extensions {
        data.each("phase", &mut |phase| match asked.token_attribute("name") {
            Some(name) => phase.set_attribute("name", name),
            None => phase.remove_attribute("name"),
        });
    }
}

fn keep_withdrawn(store: &mut Store, request: &Request<'_>, old: &Domain) {
    let is_gone = subject(store, request).is_none();
    if old.launch.application.is_none() || !old.launch.is_undecided() || !is_gone {
        return;
    }
    let mut kept = old.clone();
    kept.details = Default::default();
    let rejected = Standing::new(Status::Rejected);
    launch::decide(store, request.settings, kept, rejected, request.now);
}

fn defer(store: &mut Store, request: &Request<'_>, old: &Domain, reply: &mut Reply) {
    if old.launch.application.is_some() || old.expires.is_none() {
        return;
    }
    let due = request.now + request.settings.policy.purge_wait;
    store.domains.insert(old.name.clone(), old.clone());
    let departure = (due, request.transaction.clone());
    store.departures.insert(old.name.clone(), departure);
    reply.code = Code::Pending;
}

fn is_departing(store: &Store, request: &Request<'_>) -> bool {
    named_id(request).is_none()
        && name(request).is_some_and(|name| store.departures.contains_key(&name))
}

fn show_departure(reply: &mut Reply) {
    if let Some(data) = &mut reply.data {
        data.keep_children(&mut |child| child.name() != "status");
        let status = Element::new(ns::DOMAIN, "status").with_attribute("s", "pendingDelete");
        insert(data, 2, status);
    }
}

fn complete_departures(store: &mut Store, now: Timestamp) {
    let overdue = store.departures.extract_if(|_, (due, _)| *due <= now);
    for (name, (due, transaction)) in overdue {
        let Some(gone) = store.domains.remove(&name) else {
            continue;
        };
        let name = Element::new(ns::DOMAIN, "name")
            .with_attribute("paResult", 1)
            .with_text(name);
        let data = Element::new(ns::DOMAIN, "panData")
            .with_child(name)
            .with_child(transaction.fill(Element::new(ns::DOMAIN, "paTRID")))
            .with_field("paDate", date_time(due));
        let message = Message {
            date: due,
            text: "Domain deleted".to_owned(),
            data,
            extension: None,
        };
        store.queues.push(&gone.record.sponsor, message);
    }
}
