//! The operator's decisions, and the poll messages that report them (RFC 8334 sections 2.4, 2.5).

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::manage::rules;
use crate::reference::objects::{Domain, Message, Name, Store};
use crate::reference::protocol::{Fields, date_time};
use crate::reference::settings::Settings;
use crate::reference::switches::{Fault, Variant};
use crate::reference::zone::{Stage, Standing, Status};
use crate::xml::{Edition, Element, ns};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
pub enum OperatorError {
    #[error("policy does not allow this: {0}")]
    NotAllowed(String),
    #[error("{0}")]
    Failed(String),
}

/// Gives an application, or else the pending registration of the name, a new launch status.
pub fn set_status(
    store: &mut Store,
    settings: &Settings,
    name: &Name,
    application: Option<&str>,
    next: Standing,
) -> Result<(), OperatorError> {
    let object = match application {
        Some(id) => store.applications.get(name, id),
        None => store.domains.get(name),
    };
    let object = object.cloned().ok_or_else(|| {
        OperatorError::Failed(match application {
            Some(id) => format!("{name} has no application {id}"),
            None => format!("{name} is not registered; name the application, if it has one"),
        })
    })?;
    if object.launch.standing.as_ref() == Some(&next) {
        return Ok(());
    }
    permit(store, settings.edition, &object, &next).map_err(OperatorError::NotAllowed)?;

    let wins = next.last() == Status::Allocated && application.is_some();
    let now = Timestamp::now();
    decide(store, settings, object, next, now);
    if wins {
        let fate = if settings.faults.has(Fault::RivalsAllocatedToo) {
            Status::Allocated
        } else {
            Status::Rejected
        };
        let rivals = store
            .applications
            .of(name)
            .iter()
            .filter(|rival| rival.launch.is_undecided());
        for rival in rivals.cloned().collect::<Vec<_>>() {
            decide(store, settings, rival, Standing::new(fate), now);
        }
    }
    Ok(())
}

fn permit(store: &Store, edition: Edition, object: &Domain, next: &Standing) -> Result<(), String> {
    let status = next.last();
    if !rules(store, object).is_some_and(|stage| offers(stage, next)) {
        return Err(format!("this zone does not use {status} in that form"));
    }
    let current = object
        .launch
        .standing
        .as_ref()
        .filter(|_| object.launch.is_undecided());
    let current = current.ok_or("the object awaits no decision")?;
    if !current.leads_to(next, edition) {
        return Err(format!("{} does not lead to {status}", current.last()));
    }
    if status == Status::Allocated && object.launch.has_bad_notices {
        return Err("the create lacked a sound claims notice".to_owned());
    }
    let is_taken = object.launch.application.is_some() && store.domains.contains_key(&object.name);
    if status == Status::Allocated && is_taken {
        return Err(format!("{} is already registered", object.name));
    }
    Ok(())
}

fn offers(stage: &Stage, standing: &Standing) -> bool {
    let name_fits = match (standing.last(), standing.name.as_deref()) {
        (Status::Custom, name) => name.is_some() && name == stage.custom_status,
        (Status::Validated, name @ Some(_)) => name == stage.sub_status,
        (_, name) => name.is_none(),
    };
    name_fits && stage.statuses.contains(&standing.last())
}

pub fn decide(
    store: &mut Store,
    settings: &Settings,
    mut object: Domain,
    next: Standing,
    now: Timestamp,
) {
    let faults = &settings.faults;
    let status = next.last();
    let before = object.clone();
    object.launch.standing = Some(next);
    if status == Status::Allocated {
        object.start_period(now);
        let application = object.launch.application.as_deref().unwrap_or_default();
        store
            .balances
            .apply_delayed(&object.record.sponsor, application);
    }
    notify(store, settings, &object, status, now);
    if faults.has(Fault::StatusChangeForgotten) {
        object = before;
    }

    if object.launch.application.is_none() {
        if status == Status::Rejected && !faults.has(Fault::RejectedNameRegistered) {
            store.domains.remove(&object.name);
        } else {
            store.domains.insert(object.name.clone(), object);
        }
        return;
    }
    let registers = match status {
        Status::Allocated => !faults.has(Fault::AllocationRegistersNothing),
        Status::Rejected => faults.has(Fault::RejectedNameRegistered),
        _ => false,
    };
    if registers {
        let mut registration = object.clone();
        registration.record.roid = store.next_roid('D');
        registration.launch.application = None;
        let is_held = object.record.statuses.contains_key("clientHold");
        if is_held && faults.has(Fault::HeldApplicationLosesServers) {
            registration.details.remove_servers();
        }
        store
            .domains
            .insert(registration.name.clone(), registration);
    }
    if settings.policy.has(Variant::DecidedGone) && !object.launch.is_undecided() {
        return store.applications.remove(&object);
    }
    store.applications.put(object);
}

pub fn notify(
    store: &mut Store,
    settings: &Settings,
    object: &Domain,
    status: Status,
    now: Timestamp,
) {
    let faults = &settings.faults;
    let is_2011 = settings.edition == Edition::Draft2011;
    let silent = match status {
        Status::Allocated | Status::Rejected if object.launch.application.is_none() => {
            faults.has(Fault::NoMessageForRegistration)
        }
        Status::Allocated => faults.has(Fault::NoMessageOnAllocation),
        Status::Rejected => faults.has(Fault::NoMessageOnRejection),
        // The 2011 draft defines no messages, which leaves the one that RFC 5731 asks for.
        _ => is_2011 || faults.has(Fault::NoMessageForIntermediateStatus),
    };
    if silent {
        return;
    }
    let is_final = matches!(status, Status::Allocated | Status::Rejected);
    let data = match is_final {
        true if !faults.has(Fault::FinalMessageIsInfoData) => decision_data(object, status, now),
        false if faults.has(Fault::IntermediateMessageIsPanData) => {
            decision_data(object, status, now)
        }
        _ => object.summary_data(settings),
    };
    let kind = if object.launch.application.is_some() {
        "Application"
    } else {
        "Registration"
    };
    store.queues.push(
        &object.record.sponsor,
        Message {
            date: now,
            text: format!("{kind} {status}"),
            data,
            extension: (!is_2011).then(|| object.launch.data(settings.edition)),
        },
    );
}

fn decision_data(object: &Domain, status: Status, now: Timestamp) -> Element {
    let name = Element::new(ns::DOMAIN, "name")
        .with_attribute("paResult", u8::from(status == Status::Allocated))
        .with_text(&object.name);
    Element::new(ns::DOMAIN, "panData")
        .with_child(name)
        .with_child(
            object
                .launch
                .transaction
                .fill(Element::new(ns::DOMAIN, "paTRID")),
        )
        .with_field("paDate", date_time(now))
}
