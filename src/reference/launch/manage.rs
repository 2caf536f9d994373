//! Info, update and delete with the extension (RFC 8334 sections 3.2, 3.4, 3.5 and 6).

use super::phase;
use crate::reference::objects::{Access, Domain, Name, Store, domain};
use crate::reference::protocol::{Code, Fields, Outcome, Refusal, Reply};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::reference::zone::{Creates, ForeignInfo, Phase, Stage};
use crate::xml::{Edition, Element, value};

pub fn info(store: &Store, request: &Request<'_>, extension: &Element) -> Outcome {
    let object = match extension.field("applicationID") {
        Some(_) => application(store, request, extension, Fault::InfoAnyDomain),
        None => domain::find(store, request),
    };
    let object =
        object.map_err(|absent| unknown_phase(store, request, extension).unwrap_or(absent))?;
    let is_open = object.launch.application.is_none()
        || rules(store, object).is_some_and(|stage| stage.foreign_info == ForeignInfo::Filtered);
    let access = match object.access(store, request)? {
        Access::Public if request.faulty(Fault::ForeignApplicationShown) => Access::Sponsor,
        Access::Public if !is_open => {
            return Err(foreign(store, request, object, Fault::ForeignInfoWrongCode));
        }
        access => access,
    };
    require_phase(request, extension, object, Fault::InfoAnyPhase)?;

    let may_see = access != Access::Public;
    let evidence = object
        .launch
        .evidence
        .iter()
        .filter(|_| may_see && wants_evidence(request, extension));
    let data = object
        .launch
        .data(request.settings.edition)
        .with_children(evidence.cloned());
    let mut reply = Reply::done()
        .with_data(object.requested_data(store, request, access))
        .with_extension(data);
    let dnssec = object.dnssec.info().filter(|_| may_see);
    (reply.extensions).extend(dnssec.filter(|data| request.chose(data.namespace())));
    Ok(reply)
}

pub fn update(store: &mut Store, request: &Request<'_>, extension: &Element) -> Outcome {
    if request.faulty(Fault::UpdateExtensionIgnored) {
        return domain::update(store, request);
    }
    let application = own_application(store, request, extension, &UPDATE)?;
    if !application.launch.is_undecided() {
        return Err(Code::StatusProhibits.because("the application is closed"));
    }
    if request.faulty(Fault::UpdateFails) {
        return Err(Code::Failed.because("internal error"));
    }
    let mut changed = domain::changed(store, request, application.clone())?;
    if request.faulty(Fault::UpdateDropsMarks) {
        changed.launch.evidence.clear();
    }
    if request.faulty(Fault::UpdateChangesRivals) {
        let rivals = store
            .applications
            .iter_mut()
            .filter(|rival| rival.name == changed.name);
        for rival in rivals {
            rival.details = changed.details.clone();
            rival.record.password.clone_from(&changed.record.password);
        }
    }
    if !request.faulty(Fault::UpdateForgotten) {
        store.applications.put(changed);
    }
    Ok(Reply::done())
}

pub fn delete(store: &mut Store, request: &Request<'_>, extension: &Element) -> Outcome {
    if request.faulty(Fault::DeleteExtensionIgnored) {
        return domain::delete(store, request);
    }
    let mut application = own_application(store, request, extension, &DELETE)?.clone();
    if request.faulty(Fault::DeleteTakesFirstApplication) {
        let mut rivals = store.applications.of(&application.name).iter();
        let first = rivals.find(|rival| rival.record.sponsor == request.registrar);
        application = first.cloned().unwrap_or(application);
    }
    application.record.forbid("clientDeleteProhibited")?;
    let is_stuck =
        request.faulty(Fault::DeleteAfterUpdateForgotten) && application.record.has_been_updated();
    if is_stuck || request.faulty(Fault::DeleteForgotten) {
        return Ok(Reply::done());
    }
    if request.faulty(Fault::DeleteRemovesRivals) {
        store
            .applications
            .of(&application.name)
            .to_vec()
            .iter()
            .for_each(|rival| store.applications.remove(rival));
    }
    if !rules(store, &application).is_some_and(|stage| stage.purges_later) {
        store.applications.remove(&application);
        return Ok(Reply::new(
            if request.faulty(Fault::ImmediateDeleteSaysPending) {
                Code::Pending
            } else {
                Code::Done
            },
        ));
    }
    // A cancelled application no longer holds on to its contacts and hosts.
    application.details = Default::default();
    application
        .launch
        .purge_at
        .get_or_insert(request.now + request.settings.policy.purge_wait);
    store.applications.put(application);
    Ok(Reply::new(
        if request.faulty(Fault::DeferredDeleteSaysDone) {
            Code::Done
        } else {
            Code::Pending
        },
    ))
}

/// The faults that switch off each check of `own_application`, for one command.
struct Lapses {
    unsupported: Fault,
    domain: Fault,
    sponsor: Fault,
    foreign_code: Fault,
    phase: Fault,
}

const UPDATE: Lapses = Lapses {
    unsupported: Fault::UpdateWithoutApplicationsWrongCode,
    domain: Fault::UpdateAnyDomain,
    sponsor: Fault::ForeignApplicationUpdated,
    foreign_code: Fault::ForeignUpdateWrongCode,
    phase: Fault::UpdateAnyPhase,
};

const DELETE: Lapses = Lapses {
    unsupported: Fault::DeleteWithoutApplicationsWrongCode,
    domain: Fault::DeleteAnyDomain,
    sponsor: Fault::ForeignApplicationDeleted,
    foreign_code: Fault::ForeignDeleteWrongCode,
    phase: Fault::DeleteAnyPhase,
};

fn own_application<'a>(
    store: &'a Store,
    request: &Request<'_>,
    extension: &Element,
    lapses: &Lapses,
) -> Result<&'a Domain, Refusal> {
    let application = application(store, request, extension, lapses.domain).map_err(|absent| {
        if !takes_applications(store, request, extension) && !request.faulty(lapses.unsupported) {
            return Code::UnimplementedOption.because("this phase has no applications");
        }
        unknown_phase(store, request, extension).unwrap_or(absent)
    })?;
    if application.record.sponsor != request.registrar && !request.faulty(lapses.sponsor) {
        return Err(foreign(store, request, application, lapses.foreign_code));
    }
    require_phase(request, extension, application, lapses.phase)?;
    Ok(application)
}

fn application<'a>(
    store: &'a Store,
    request: &Request<'_>,
    extension: &Element,
    any_domain: Fault,
) -> Result<&'a Domain, Refusal> {
    let name = Name::read(request.object.required("name")?)?;
    let id = extension.required("applicationID")?.token();
    let applications = &store.applications;
    let found = if request.faulty(any_domain) {
        applications
            .iter()
            .find(|found| found.launch.application.as_ref() == Some(&id))
    } else if request.faulty(Fault::ApplicationIdIgnored) {
        applications.of(&name).first()
    } else {
        applications.get(&name, &id)
    };
    let is_lost = |found: &Domain| {
        let is_active = |stage: &Stage| stage.phase == found.launch.phase;
        request.faulty(Fault::ApplicationsLostWithPhase)
            && store
                .zone_of(&name)
                .is_some_and(|zone| !zone.active().iter().any(is_active))
    };
    match found {
        Some(found) if is_lost(found) => Err(Code::Policy.because("that phase has ended")),
        found => found.ok_or_else(no_such_application),
    }
}

fn no_such_application() -> Refusal {
    Code::NotFound.because("no such application for this name")
}

fn foreign(
    store: &Store,
    request: &Request<'_>,
    application: &Domain,
    wrong_code: Fault,
) -> Refusal {
    let is_2011 = request.settings.edition == Edition::Draft2011;
    match rules(store, application).map(|stage| stage.foreign_info) {
        _ if request.faulty(wrong_code) && is_2011 => Code::Failed.because("internal error"),
        _ if request.faulty(wrong_code) => no_such_application(),
        Some(ForeignInfo::Hidden) => no_such_application(),
        _ => Code::Authorization.because("another registrar sponsors the application"),
    }
}

/// The rules of the phase in which an object was created.
pub fn rules<'a>(store: &'a Store, object: &Domain) -> Option<&'a Stage> {
    store.zone_of(&object.name)?.stage(&object.launch.phase)
}

/// An object keeps the phase of its creation, even when the zone has moved on.
fn require_phase(
    request: &Request<'_>,
    extension: &Element,
    object: &Domain,
    careless: Fault,
) -> Result<(), Refusal> {
    match extension.field("phase") {
        Some(named)
            if !phase::names(request, named, &object.launch.phase) && !request.faulty(careless) =>
        {
            Err(phase::mismatch(named))
        }
        _ => Ok(()),
    }
}

/// The refusal for a phase that the zone never has.
fn unknown_phase(store: &Store, request: &Request<'_>, extension: &Element) -> Option<Refusal> {
    let named = extension.field("phase")?;
    let (_, zone) = phase::zone_of(store, request.object.field("name")?).ok()?;
    zone.stage(&Phase::read(named))
        .is_none()
        .then(|| phase::mismatch(named))
}

/// Whether the named phase takes applications or, if the zone has no such phase, any active one.
fn takes_applications(store: &Store, request: &Request<'_>, extension: &Element) -> bool {
    let Some(Ok((_, zone))) = request
        .object
        .field("name")
        .map(|name| phase::zone_of(store, name))
    else {
        return true;
    };
    let named = extension
        .field("phase")
        .and_then(|named| zone.stage(&Phase::read(named)));
    let stages = named.map_or(zone.active(), std::slice::from_ref);
    stages
        .iter()
        .any(|stage| stage.creates == Creates::Application)
}

fn wants_evidence(request: &Request<'_>, extension: &Element) -> bool {
    match extension.token_attribute("includeMark").as_deref() {
        _ if request.settings.edition == Edition::Draft2011 => true,
        None => request.faulty(Fault::MarkShownByDefault),
        Some("1") if request.faulty(Fault::IncludeMarkOneIgnored) => false,
        Some(_) if request.faulty(Fault::IncludeMarkFalseIgnored) => true,
        Some(flag) => value::boolean(flag) == Some(true),
    }
}
