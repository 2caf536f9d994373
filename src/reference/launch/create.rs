//! Every domain create, with or without the extension (RFC 8334 section 3.3).

use super::phase::{active_stage, zone_of};
use super::{marks, notices};
use crate::reference::objects::{Domain, Launch, Name, Store};
use crate::reference::protocol::{Code, CommandKind, Fields, Outcome, Refusal, Reply, date_time};
use crate::reference::request::Request;
use crate::reference::switches::{Fault, Variant, opaque};
use crate::reference::zone::{Creates, Stage, Standing, Zone};
use crate::xml::{Edition, Element, ns};

pub fn create(store: &mut Store, request: &Request<'_>, extension: Option<&Element>) -> Outcome {
    let (name, zone) = zone_of(store, request.object.required("name")?)?;
    let stage = stage(zone, request, extension)?.clone();
    require_available(store, request, &name, &stage)?;

    if let Some(general) = extension.filter(|launch| launch.field("notice").is_none())
        && stage.refuses_general_form
    {
        return Err(Code::Policy
            .because("the extension of a create in this phase holds a notice")
            .naming(general));
    }

    let evidence = evidence(request, extension, &name, &stage);
    if evidence.is_err() && request.faulty(Fault::RefusedCreateIsKept) {
        provision(
            store,
            request,
            name.clone(),
            &Stage {
                creates: Creates::Registration,
                ..stage.clone()
            },
            Evidence::default(),
        )?;
    }
    provision(store, request, name, &stage, evidence?)
}

/// The name of a transform, and the phase in which that name is or was created. Without one, the
/// domain mapping refuses the command.
pub fn governing_stage(
    store: &Store,
    kind: CommandKind,
    request: &Request<'_>,
) -> Option<(Name, Stage)> {
    let (name, zone) = zone_of(store, request.object.field("name")?).ok()?;
    let extension = request.extension(request.settings.edition.launch_namespace());
    let application = extension.and_then(|launch| launch.token_of("applicationID"));
    let stage = match application {
        _ if kind == CommandKind::Create => stage(zone, request, extension).ok()?,
        Some(id) => zone.stage(&store.applications.get(&name, &id)?.launch.phase)?,
        None => zone.stage(&store.domains.get(&name)?.launch.phase)?,
    };
    Some((name, stage.clone()))
}

fn stage<'a>(
    zone: &'a Zone,
    request: &Request<'_>,
    extension: Option<&Element>,
) -> Result<&'a Stage, Refusal> {
    let Some(extension) = extension else {
        let is_plain =
            |stage: &Stage| stage.creates == Creates::Registration && stage.mark_models.is_empty();
        return match zone.active() {
            [only] if is_plain(only) || request.faulty(Fault::PlainCreateSkipsMark) => Ok(only),
            _ => Err(Code::Missing.because("a create in this zone needs the launch extension")),
        };
    };
    let stage = match zone.active() {
        [only] if only.implicit_phase && extension.field("phase").is_none() => {
            Some(only).filter(|_| !request.faulty(Fault::ImplicitPhaseRefused))
        }
        _ => None,
    };
    let stage = match stage {
        Some(implicit) => implicit,
        None => active_stage(
            zone,
            request,
            extension.required("phase")?,
            Fault::CreateAnyPhase,
        )?,
    };
    match extension.token_attribute("type") {
        None if request.faulty(Fault::CreateNeedsType) => Err(Code::Missing.because("type")),
        Some(kind)
            if kind != stage.creates.to_string() && !request.faulty(Fault::CreateAnyType) =>
        {
            Err(Code::Policy
                .because(format!("the type here is {}", stage.creates))
                .naming(extension))
        }
        _ => Ok(stage),
    }
}

fn require_available(
    store: &Store,
    request: &Request<'_>,
    name: &Name,
    stage: &Stage,
) -> Result<(), Refusal> {
    let asked = request.object.required("name")?;
    if name.is_reserved() {
        return Err(Code::ValueSyntax.because("not an A-label").about(asked));
    }
    if name.is_internationalised() && (!stage.idn || request.faulty(Fault::IdnRefused)) {
        return Err(Code::Policy
            .because("this phase takes no internationalised label")
            .about(asked));
    }
    let (exclusive, careless) = match stage.creates {
        Creates::Application => (
            request.faulty(Fault::SecondApplicationRefused),
            Fault::ApplicationForRegisteredName,
        ),
        Creates::Registration => (true, Fault::NameRegisteredTwice),
    };
    if store.domains.contains_key(name) && !request.faulty(careless) {
        return Err(Code::Exists.because("the name is registered").about(asked));
    }
    if exclusive && store.applications.is_contested(name) {
        return Err(Code::Policy
            .because("applications for the name await a decision")
            .about(asked));
    }
    Ok(())
}

#[derive(Default)]
struct Evidence {
    marks: Vec<Element>,
    /// Only where notices are checked before allocation.
    has_bad_notices: bool,
}

fn evidence(
    request: &Request<'_>,
    extension: Option<&Element>,
    name: &Name,
    stage: &Stage,
) -> Result<Evidence, Refusal> {
    let is_excused = |fault, by| request.faulty(fault) && request.extension(by).is_some();
    if is_excused(Fault::FeeExcusesEvidence, ns::FEE)
        || is_excused(Fault::TokenExcusesEvidence, ns::TOKEN)
    {
        return Ok(Evidence::default());
    }
    let marks = match (extension, request.settings.edition) {
        (None, _) => Vec::new(),
        (Some(extension), Edition::Draft2011) => marks::claims(request, extension)?,
        _ if stage.mark_models.is_empty() && request.varies(Variant::StrayMarksIgnored) => {
            Vec::new()
        }
        (Some(extension), _) => marks::verify(request, extension, name, stage)?,
    };
    match notices::verify(request, extension, name, stage) {
        Err(refusal) if !stage.defers_notices => Err(refusal),
        checked => Ok(Evidence {
            marks,
            has_bad_notices: checked.is_err(),
        }),
    }
}

fn provision(
    store: &mut Store,
    request: &Request<'_>,
    name: Name,
    stage: &Stage,
    evidence: Evidence,
) -> Outcome {
    let needs_registrant = request.settings.policy.needs_registrant && request.sends_contacts();
    if needs_registrant && stage.phase.value == "open" {
        request.object.required("registrant")?;
    }
    let is_application = stage.creates == Creates::Application;
    let waits = is_application || stage.pending;
    let launch = Launch {
        phase: stage.phase.clone(),
        application: is_application.then(|| application_id(store, request, &name)),
        standing: waits.then(|| Standing::first(request.settings)),
        evidence: evidence.marks,
        has_bad_notices: evidence.has_bad_notices,
        transaction: request.transaction.clone(),
        purge_at: None,
    };
    let mut domain = Domain::new(store, request, name, launch)?;
    if !waits {
        domain.start_period(request.now);
    }
    let reply = reply(request, &domain);
    if request.faulty(Fault::CreateForgotten) {
        return Ok(reply);
    }
    if is_application {
        store.applications.put(domain);
    } else {
        store.domains.insert(domain.name.clone(), domain);
    }
    Ok(reply)
}

fn application_id(store: &mut Store, request: &Request<'_>, name: &Name) -> String {
    if request.faulty(Fault::ApplicationIdFromName) {
        return format!("APP-{}", name.label());
    }
    if let Some(id) = &request.stale_application_id {
        return id.clone();
    }
    if request.varies(Variant::OpaqueApplicationIds) {
        return opaque(store.next_serial());
    }
    // The number makes it unique, and the rest keeps one from being told by another.
    format!("APP-{}-{:08X}", store.next_serial(), fastrand::u32(..))
}

fn reply(request: &Request<'_>, domain: &Domain) -> Reply {
    let edition = request.settings.edition;
    let Launch {
        phase,
        application,
        standing,
        ..
    } = &domain.launch;
    let is_pending = standing.is_some() && edition != Edition::Draft2011;
    let data = Element::new(ns::DOMAIN, "creData")
        .with_field("name", &domain.name)
        .with_field("crDate", date_time(request.now))
        .with_fields("exDate", domain.expires.map(date_time));
    let reply = Reply::new(if is_pending {
        Code::Pending
    } else {
        Code::Done
    })
    .with_data(data);

    let invented = request
        .faulty(Fault::RegistrationGetsApplicationId)
        .then_some(&domain.record.roid);
    let Some(id) = application.as_ref().or(invented) else {
        return reply;
    };
    let namespace = edition.launch_namespace();
    let phase = phase
        .element(namespace)
        .filter(|_| edition != Edition::Draft2011);
    reply.with_extension(
        Element::new(namespace, "creData")
            .with_children(phase)
            .with_field("applicationID", id),
    )
}
