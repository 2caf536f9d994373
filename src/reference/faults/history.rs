//! Faults that depend on what the repository holds. Each changes the repository or the request
//! around a command that is otherwise carried out correctly.

use crate::reference::objects::{Name, Record, Store, changes, poll::Queues};
use crate::reference::protocol::edit::{Edit, insert};
use crate::reference::protocol::{Code, Fields, Outcome, Reply};
use crate::reference::request::Request;
use crate::reference::settings::REGISTRARS;
use crate::reference::switches::Fault;
use crate::reference::zone::{Creates, Phase, Stage};
use crate::xml::{Element, ns};

type CarryOut<'a> = &'a dyn Fn(&mut Store, &Request<'_>) -> Outcome;

/// The outcome of a command, with the first fault that bears on it.
pub fn execute(store: &mut Store, request: &Request<'_>, carry_out: CarryOut<'_>) -> Outcome {
    let mut faults = request.settings.faults.iter();
    let spoilt = faults.find_map(|fault| {
        ignore_prohibition(fault, store, request, carry_out)
            .or_else(|| skip_evidence(fault, store, request, carry_out))
            .or_else(|| mishandle_transfer(fault, store, request, carry_out))
            .or_else(|| mishandle_object(fault, store, request, carry_out))
    });
    spoilt.unwrap_or_else(|| carry_out(store, request))
}

fn ignore_prohibition(
    fault: Fault,
    store: &mut Store,
    request: &Request<'_>,
    carry_out: CarryOut<'_>,
) -> Option<Outcome> {
    const UPDATE: (&str, &str) = ("update", "clientUpdateProhibited");
    const DELETE: (&str, &str) = ("delete", "clientDeleteProhibited");
    const RENEW: (&str, &str) = ("renew", "clientRenewProhibited");
    const TRANSFER: (&str, &str) = ("transfer", "clientTransferProhibited");
    let is_application = launch_field(request, "applicationID").is_some();
    let (namespace, (verb, status)) = match fault {
        Fault::ApplicationUpdateProhibitionIgnored if is_application => (ns::DOMAIN, UPDATE),
        Fault::ApplicationDeleteProhibitionIgnored if is_application => (ns::DOMAIN, DELETE),
        Fault::RenewProhibitionIgnored => (ns::DOMAIN, RENEW),
        Fault::TransferProhibitionIgnored => (ns::DOMAIN, TRANSFER),
        Fault::HostUpdateProhibitionIgnored => (ns::HOST, UPDATE),
        Fault::HostDeleteProhibitionIgnored => (ns::HOST, DELETE),
        Fault::ContactUpdateProhibitionIgnored => (ns::CONTACT, UPDATE),
        Fault::ContactDeleteProhibitionIgnored => (ns::CONTACT, DELETE),
        Fault::ContactTransferProhibitionIgnored => (ns::CONTACT, TRANSFER),
        _ => return None,
    };
    let lifts = changes(request.object, "rem", "status").next().is_some();
    if !request.object.is(namespace, verb) || lifts {
        return None;
    }
    let ignored = record(store, request)?.statuses.remove_entry(status);
    let outcome = carry_out(store, request);
    if let Some(record) = record(store, request) {
        record.statuses.extend(ignored);
    }
    Some(outcome)
}

/// Carries a create out as if its phase asked for neither a mark nor a notice.
fn skip_evidence(
    fault: Fault,
    store: &mut Store,
    request: &Request<'_>,
    carry_out: CarryOut<'_>,
) -> Option<Outcome> {
    let launch = request.extension(ns::LAUNCH)?;
    if launch.name() != "create" || launch.elements().count() > 1 {
        return None;
    }
    let name = name(request)?;
    let phase = Phase::read(launch.field("phase")?);
    let [active] = store.zone_of(&name)?.active() else {
        return None;
    };
    let active = active.clone();
    let creates = match launch.token_attribute("type").as_deref() {
        Some("application") => Creates::Application,
        Some(_) => Creates::Registration,
        None => active.creates,
    };
    let applies = match fault {
        Fault::OtherPhaseSkipsEvidence => phase != active.phase,
        Fault::OtherTypeSkipsEvidence => creates != active.creates,
        Fault::IdnSkipsEvidence => name.is_internationalised(),
        Fault::RivalSkipsEvidence => store.applications.is_contested(&name),
        _ => false,
    };
    let zone = store.zones.iter().position(|z| z.name == name.parent());
    let zone = zone.filter(|_| applies)?;
    let stages = store.zones[zone].stages.clone();
    let mut changed = store.zones[zone].stages.iter_mut();
    *changed.find(|stage| stage.phase == active.phase)? = Stage {
        phase,
        creates,
        mark_models: Vec::new(),
        notices: false,
        ..active.clone()
    };
    let outcome = carry_out(store, request);
    store.zones[zone].stages = stages;
    Some(outcome)
}

fn mishandle_transfer(
    fault: Fault,
    store: &mut Store,
    request: &Request<'_>,
    carry_out: CarryOut<'_>,
) -> Option<Outcome> {
    let has_ended = |record: &mut Record| record.transfer.is_some() && !record.is_in_transfer();
    Some(match (fault, operation(request)) {
        (Fault::FinishedTransferForgotten, "query") if has_ended(record(store, request)?) => {
            Err(Code::NoPendingTransfer.because("none is pending"))
        }
        (Fault::TransferQueryPeriodRefused, "query") => {
            let period = request.object.field("period")?;
            Err(Code::Policy.because("a query has no period").about(period))
        }
        (Fault::EndedTransferBlocksNext, "request") if has_ended(record(store, request)?) => {
            Err(Code::PendingTransfer.because("there was an earlier request"))
        }
        (Fault::SponsorCancelsTransfer, "cancel") => {
            carry_out(store, request).or_else(|_| carry_out(store, &as_other_registrar(request)))
        }
        (Fault::HostsStayBehind, "approve") => {
            let hosts = store.hosts.clone();
            let outcome = carry_out(store, request);
            store.hosts = hosts;
            outcome
        }
        (Fault::RequesterNotTold, "approve") => {
            let queues = std::mem::replace(&mut store.queues, Queues::new(1));
            let outcome = carry_out(store, request);
            store.queues = queues;
            outcome
        }
        (Fault::PendingTransferStays, "info") if has_ended(record(store, request)?) => {
            with_data(carry_out(store, request), |data| {
                let status = Element::new(data.namespace(), "status");
                insert(data, 2, status.with_attribute("s", "pendingTransfer"));
            })
        }
        (Fault::OkAfterTransfer, "info") if has_ended(record(store, request)?) => {
            with_data(carry_out(store, request), |data| {
                let is_set = |status: &Element| status.attribute("s") == Some("clientHold");
                if data.fields("status").any(is_set) {
                    let status = Element::new(data.namespace(), "status");
                    insert(data, 2, status.with_attribute("s", "ok"));
                }
            })
        }
        _ => return None,
    })
}

fn mishandle_object(
    fault: Fault,
    store: &mut Store,
    request: &Request<'_>,
    carry_out: CarryOut<'_>,
) -> Option<Outcome> {
    let is_domain = request.object.namespace() == ns::DOMAIN;
    Some(match (fault, operation(request)) {
        (Fault::UpdateProhibitionStopsDelete, "delete") => Err(record(store, request)?
            .forbid("clientUpdateProhibited")
            .err()?),
        (Fault::SubordinatesDeletedWithDomain, "delete") if is_domain => {
            let name = name(request);
            store.hosts.retain(|_, host| host.superordinate != name);
            carry_out(store, request)
        }
        (Fault::AnyDomainRestored, "update") if request.extension(ns::RGP).is_some() => {
            (record(store, request)?.require_sponsor(request)).map(|()| Reply::done())
        }
        (Fault::ApplicationLinkFails, "delete") if is_used_by_application(store, request) => {
            Err(Code::Failed.because("internal error"))
        }
        (Fault::ForeignHostOrContactDeleted, "delete") if !is_domain => {
            carry_out(store, request).or_else(|_| carry_out(store, &as_other_registrar(request)))
        }
        (Fault::AuthorisedInfoFiltered, "info") if request.object.field("authInfo").is_some() => {
            with_data(carry_out(store, request), |data| data.remove("ns"))
        }
        (Fault::UnchosenExtensionSent, "info") => {
            let offered = request.settings.extensions();
            let offered: Vec<_> = offered.iter().map(ToString::to_string).collect();
            let request = Request {
                session_extensions: &offered,
                ..request.clone()
            };
            carry_out(store, &request)
        }
        (Fault::AvailableInOtherPhase, "check") => {
            let phase = Phase::read(launch_field(request, "phase")?);
            let form = request.extension(ns::LAUNCH)?.token_attribute("type")?;
            let name = name(request)?;
            if form != "avail" || store.zone_of(&name)?.stage(&phase).is_some() {
                return None;
            }
            let name = Element::new(ns::DOMAIN, "name").with_text(name);
            let result = Element::new(ns::DOMAIN, "cd").with_child(name.with_attribute("avail", 1));
            Ok(Reply::done().with_data(Element::new(ns::DOMAIN, "chkData").with_child(result)))
        }
        _ => return None,
    })
}

/// The command's name, or the `op` of a transfer.
fn operation<'a>(request: &Request<'a>) -> &'a str {
    let action = request.action;
    action.attribute("op").unwrap_or(action.name())
}

fn name(request: &Request<'_>) -> Option<Name> {
    Name::parse(&request.object.token_of("name")?)
}

fn launch_field<'a>(request: &'a Request<'_>, name: &str) -> Option<&'a Element> {
    request.extension(ns::LAUNCH)?.field(name)
}

/// The record of the object that the command names.
fn record<'a>(store: &'a mut Store, request: &Request<'_>) -> Option<&'a mut Record> {
    let application = launch_field(request, "applicationID").map(Element::token);
    Some(match request.object.namespace() {
        ns::CONTACT => {
            let id = request.object.token_of("id")?;
            &mut store.contacts.get_mut(&id)?.record
        }
        ns::HOST => &mut store.hosts.get_mut(&name(request)?)?.record,
        _ if application.is_some() => {
            let mut all = store.applications.iter_mut();
            &mut all
                .find(|one| one.launch.application == application)?
                .record
        }
        _ => &mut store.domains.get_mut(&name(request)?)?.record,
    })
}

fn is_used_by_application(store: &Store, request: &Request<'_>) -> bool {
    let (host, id) = (name(request), request.object.token_of("id"));
    store.applications.iter().any(|application| {
        let details = &application.details;
        host.as_ref().is_some_and(|host| details.uses_server(host))
            || details.contact_ids().any(|used| Some(used) == id.as_ref())
    })
}

fn as_other_registrar<'a>(request: &Request<'a>) -> Request<'a> {
    let other = REGISTRARS.into_iter().find(|id| *id != request.registrar);
    Request {
        registrar: other.unwrap_or(request.registrar),
        ..request.clone()
    }
}

fn with_data(mut outcome: Outcome, change: impl FnOnce(&mut Element)) -> Outcome {
    if let Ok(Reply {
        data: Some(data), ..
    }) = &mut outcome
    {
        change(data);
    }
    outcome
}
