//! Finding the object that an info, a check or a poll message is about.

use super::dates::Stated;
use super::exchange::{Exchange, Subject, key_of};
use super::field::{Field, listed};
use super::findings::Findings;
use super::object::{Key, Object, ObjectKind, Phase, Stage};
use super::objects::Objects;
use super::values::{client_fields, read, rival_ids};
use super::view::View;
use super::{compare, existence, transfers};
use crate::rules::ids;
use crate::rules::message::{flag, identifier, own_children, statuses};
use crate::target::Target;
use crate::xml::{Element, ns};

pub fn info(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let (observed, launch) = (exchange.observed, exchange.launch_data("infData"));
    let Some(data) = (exchange.reply).data_named(subject.element.namespace(), "infData") else {
        return existence::denied(objects, exchange, subject, findings);
    };
    let mut key = key_of(data, launch)?;
    key.application = key.application.or(subject.key.application.clone());
    // Other rules report data about another object than the command's.
    let is_asked = key.name == subject.key.name
        && (subject.key.application.is_none() || key.application == subject.key.application);
    let object = objects.get(&key).filter(|_| is_asked)?;
    if object.is_in_transfer() && !statuses(data).any(|status| status == "pendingTransfer") {
        let sponsor = read(Field::Sponsor, data, "");
        // Under an id that we do not know, the sponsor could be either registrar.
        if sponsor.is_disjoint(&rival_ids(object.sponsor.opposite(), observed.target)) {
            match sponsor.is_disjoint(&rival_ids(object.sponsor, observed.target)) {
                true => objects.forget_around(&key),
                false => transfers::note_approval(objects, &key, observed.target),
            }
        }
    }

    let is_linked = objects.is_linked(&key);
    let object = objects.get_mut(&key)?;
    let is_sponsor = object.sponsor == observed.role;
    let view = View {
        exchange,
        command: subject.element,
        data,
        launch,
        is_linked,
    };
    match object.stage {
        Stage::Unknown => {}
        // A registry may keep the hosts and contacts of each registrar apart.
        _ if !is_sponsor && key.kind != ObjectKind::Domain => {}
        Stage::Deleted if is_sponsor => {
            existence::deleted(object, &view, findings);
            objects.remove(&key);
        }
        Stage::Deleted => {}
        _ if view.has_ended() => {
            // Policy may allocate the application that is left (RFC 8334 §2.4.1).
            if is_sponsor && !view.has_launch_status("allocated") {
                existence::lost(object, (data, "status"), "a status that ends it", findings);
            }
            object.stage = Stage::Unknown;
        }
        _ if is_sponsor => compare::sponsors_view(object, &view, findings),
        _ => compare::public_view(object, &view, findings),
    }
    Some(())
}

pub fn check(objects: &Objects, exchange: &Exchange, findings: &mut Findings) {
    let results = exchange.reply.objects();
    for result in results.flat_map(|data| own_children(data, "cd")) {
        let object = key_of(result, None).and_then(|key| objects.get(&key));
        let Some((object, name)) = object.zip(identifier(result)) else {
            continue;
        };
        let is_visible = object.key.kind == ObjectKind::Domain
            || (object.sponsor == exchange.observed.role && name.token() == object.spelling);
        if object.stage != Stage::Existing || !is_visible {
            continue;
        }
        let rule = ids::CORE_CHECK_AVAILABILITY;
        findings.applied(rule);
        if flag(name, "avail") == Some(true) {
            let message = format!(
                "the server said that a {} which exists is available",
                object.key
            );
            let values = ("not available".to_owned(), "available".to_owned());
            findings.report(rule, (result, name.name()), message, Some(values));
        }
    }
}

/// A message tells of the past, so it is held only to what cannot have changed since.
pub fn poll(objects: &Objects, target: &Target, findings: &mut Findings) {
    let root = findings.document.root();
    let data = root.find(ns::EPP, "resData");
    let launch = root.find(target.edition.launch_namespace(), "infData");
    for data in data.into_iter().flat_map(Element::elements) {
        let Some(object) = key_of(data, launch).and_then(|key| objects.get(&key)) else {
            continue;
        };
        match (&object.transfer, &object.key, launch) {
            (Some(transfer), ..) if transfer.is_first && data.name() == "trnData" => {
                let stated = Stated::by_transform;
                transfers::hold(&mut transfer.clone(), data, stated, target, findings);
            }
            // Without an id, it could be about an earlier object of the same name.
            (
                _,
                Key {
                    application: Some(_),
                    ..
                },
                Some(launch),
            ) => {
                about_application(object, data, launch, target, findings);
            }
            _ => {}
        }
    }
}

fn about_application(
    object: &Object,
    data: &Element,
    launch: &Element,
    target: &Target,
    findings: &mut Findings,
) {
    let rule = ids::DATA_MESSAGE;
    findings.applied(rule);
    let sponsor = read(Field::Sponsor, data, "");
    if let Some(rival) = sponsor
        .intersection(&rival_ids(object.sponsor, target))
        .next()
    {
        let message = "the server named another registrar as an application's sponsor in a message";
        let values = Some((format!("not {rival}"), rival.clone()));
        findings.report(rule, (data, "clID"), message.to_owned(), values);
    }
    // An allocation may make a new object.
    let is_waiting = statuses(data).any(|status| status == "pendingCreate");
    let mut fields = Vec::from_iter(is_waiting.then_some(Field::Roid));
    if is_waiting && !object.history.was_updated {
        fields.extend(client_fields(ObjectKind::Domain));
        fields.push(Field::Marks);
    }
    // The server may have set a status or a password of its own since.
    fields.retain(|field| !matches!(field, Field::Statuses | Field::Password));
    for field in fields {
        let parent = if field == Field::Marks { launch } else { data };
        let shown = read(field, parent, &object.key.name);
        let known = object.fields.get(&field).filter(|it| !it.is_alterable);
        if let Some(known) = known.filter(|known| known.has_surplus(&shown)) {
            let message =
                format!("the server showed the application's {field} wrongly in a message");
            let values = Some((known.to_string(), listed(&shown)));
            findings.report(rule, (parent, field.element()), message, values);
        }
    }
    // An application may come to be associated with a later phase of its zone.
    let zones = || {
        target
            .tables()
            .filter(|zone| object.key.name.ends_with(&zone.name))
    };
    if let (Some(made), Some(shown)) = (&object.phase, Phase::of(launch))
        && made.value != shown.value
        && zones().all(|zone| zone.phase != shown.value)
    {
        let message =
            "the server named a phase that the application's zone does not have in a message";
        let values = Some((made.value.clone(), shown.value));
        findings.report(rule, (launch, "phase"), message.to_owned(), values);
    }
}
