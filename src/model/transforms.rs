//! What a create, update, renew or delete does to the model.

use super::dates::{Cause, Expiry, Sighting, Stated, add_months, date_in, months_in};
use super::exchange::{Exchange, Subject, key_of};
use super::field::{Field, Known, Values};
use super::findings::Findings;
use super::object::{Key, Object, ObjectKind, Stage};
use super::objects::Objects;
use super::values::{client_fields, is_within, marks, read, rival_ids};
use super::{existence, periods, transfers};
use crate::rules::message::{Verb, folded, identifier, own_child, own_children, token};
use crate::target::Creates;
use crate::xml::{Element, ns, value};

const DONE: u16 = 1000;
const DNSSEC: [Field; 2] = [Field::DsRecords, Field::Keys];

pub fn apply(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) {
    let (key, verb, reply) = (&subject.key, exchange.request.verb, &exchange.reply);
    // A server that does not withdraw applications may answer that it has no such domain.
    let names_no_other = matches!(verb, Verb::Delete | Verb::Renew);
    if names_no_other && key.application.is_none() && subject.launch.is_none() {
        existence::denied(objects, exchange, subject, findings);
    }
    let command = exchange.command_name();
    objects.note_transform(key, &command, verb == Verb::Delete, reply.succeeded());
    if !reply.succeeded() {
        return;
    }
    note_mentions(objects, subject.element);

    let object = objects.get(key).filter(|object| object.is_live());
    let is_sponsor = object.is_some_and(|object| object.sponsor == exchange.observed.role);
    // A launch command without an id may mean the registration, or any application.
    let is_clear = subject.launch.is_none() || key.application.is_some();
    let followed = match verb {
        _ if !exchange.observed.is_valid => None,
        Verb::Create => create(objects, exchange, subject, findings),
        Verb::Transfer => transfers::apply(objects, exchange, subject, findings),
        Verb::Delete if is_sponsor && is_clear => delete(objects, exchange, key),
        _ if !is_sponsor || !is_clear || reply.code != Some(DONE) => None,
        Verb::Update => update(objects, exchange, subject),
        Verb::Renew => renew(objects, exchange, subject, findings),
        _ => None,
    };
    if followed.is_none() {
        objects.forget_around(key);
    }
}

/// A server may count a new link to a host or a contact as a modification of it.
fn note_mentions(objects: &mut Objects, command: &Element) {
    let texts: Values = command.descendants().map(folded).collect();
    let mentioned = objects.iter_mut().filter(|it| texts.contains(&it.key.name));
    mentioned.for_each(Object::touch);
}

/// Like the other transforms, it gives `None` if the outcome cannot be known.
fn create(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let (observed, command) = (exchange.observed, subject.element);
    let data = exchange.reply.data_named(command.namespace(), "creData")?;
    let key = key_of(data, exchange.launch_data("creData"))?;
    let is_taken = objects.get(&key).is_some_and(Object::is_live);
    if key.name != subject.key.name || is_taken {
        return None;
    }
    let stage = first_stage(exchange, subject, &key)?;
    if key.kind == ObjectKind::Domain && key.application.is_none() {
        // A registration may end the applications for its name.
        objects.forget_around(&key);
    }
    let spelling = match key.kind {
        ObjectKind::Contact => identifier(data)?.token(),
        _ => key.name.clone(),
    };
    let mut object = Object::new(key.clone(), spelling, observed.role, stage);
    object.phase = subject.phase();
    store_given(&mut object, exchange, subject);
    let (created, at) = (date_in(data, "crDate"), observed.received);
    object.created = created.map(Stated::by_transform);
    object.months = months_in(command);
    let history = &mut object.history;
    history.clock_offset = created.map(|date| date.duration_since(at));
    history.last_change = created.map(|date| Sighting { date, at });
    history.last_transfer = history.last_change;
    if stage == Stage::Existing {
        let end = created.and_then(|date| add_months(date, object.months?));
        object.expiry = end.map(|date| Expiry::After(Cause::Create, date));
        periods::expiry(&mut object, data, observed, findings);
    }
    if key.kind == ObjectKind::Host {
        let domain = objects.superordinate(&key.name);
        // A host elsewhere needs no addresses, and may be the registry's own.
        if domain.is_none_or(|domain| domain.sponsor != observed.role) {
            object.forget(&[Field::Addresses, Field::Sponsor]);
        }
        objects.list_subordinate(&key.name, true);
    }
    objects.add(object);
    Some(())
}

/// `None` if the response does not fit what the target file says that the zone creates.
fn first_stage(exchange: &Exchange, subject: &Subject, key: &Key) -> Option<Stage> {
    let is_done = exchange.reply.code == Some(DONE);
    if key.kind != ObjectKind::Domain {
        return is_done.then_some(Stage::Existing);
    }
    let phase = subject.phase();
    let sub_phase = phase.as_ref().and_then(|phase| phase.name.as_deref());
    let phase = phase.as_ref().map(|phase| phase.value.as_str());
    let zone = (exchange.observed.target).zone_of(&key.name, phase, sub_phase)?;
    match (zone.creates, key.application.as_deref()) {
        (Creates::Registration, None) if is_done && !zone.pending => Some(Stage::Existing),
        (Creates::Registration, None) => Some(Stage::Undecided),
        (Creates::Application, Some(id)) if !id.is_empty() => Some(Stage::Undecided),
        _ => None,
    }
}

/// Most of what a create leaves out stays unknown, since a server may fill in a default.
fn store_given(object: &mut Object, exchange: &Exchange, subject: &Subject) {
    let (observed, key) = (exchange.observed, object.key.clone());
    for field in client_fields(key.kind) {
        let given = read(field, subject.element, &key.name);
        if !given.is_empty() {
            *object.field(field) = Known::exactly(given);
        }
    }
    for field in [Field::Sponsor, Field::Creator] {
        *object.field(field) = Known::none_of(rival_ids(observed.role, observed.target));
    }
    if key.kind == ObjectKind::Domain {
        for field in [Field::DsRecords, Field::Keys, Field::Subordinates] {
            *object.field(field) = Known::exactly(Values::new());
        }
    }
    if let Some(extension) = exchange.extension(ns::SECDNS) {
        change_dnssec(object, None, Some(extension));
    }
    if let Some(given) = subject.launch.and_then(marks) {
        *object.field(Field::Marks) = Known::exactly(given);
    }
}

fn update(objects: &mut Objects, exchange: &Exchange, subject: &Subject) -> Option<()> {
    let (observed, key) = (exchange.observed, &subject.key);
    // A restore has rules of its own.
    if exchange.extension(ns::RGP).is_some() {
        return None;
    }
    let is_external = key.kind == ObjectKind::Host && objects.superordinate(&key.name).is_none();
    let object = objects.get_mut(key)?;
    // An extension that we do not know may change anything.
    let mut extensions = exchange.request.extensions();
    if extensions.any(|extension| ns::prefix(extension.namespace()).is_none()) {
        object.fields.retain(|_, known| !known.was_shown);
        object.expiry = None;
    }
    object.history.was_updated = true;
    let before = object.fields.clone();
    let part = |name| own_child(subject.element, name);
    for field in client_fields(key.kind) {
        add_and_remove(object, field, part("add"), part("rem"));
        if let Some(change) = part("chg") {
            replace(object, field, change);
        }
    }
    if let Some(extension) = exchange.extension(ns::SECDNS) {
        let part = |name| own_child(extension, name);
        change_dnssec(object, part("rem"), part("add"));
    }
    let differs = |(field, old): (&Field, &Known)| {
        old.is_complete && (object.fields.get(field)).is_some_and(|new| new.has != old.has)
    };
    if before.iter().any(differs) {
        object.history.updated = Some((observed.role, observed.sent));
    }
    if is_external {
        object.forget(&[Field::Addresses]);
    }
    match part("chg").and_then(|change| change.child(ns::HOST, "name")) {
        Some(name) => rename_host(objects, key, folded(name)),
        None => Some(()),
    }
}

fn add_and_remove(object: &mut Object, field: Field, add: Option<&Element>, rem: Option<&Element>) {
    let name = object.key.name.clone();
    let values = |field, part: Option<&Element>| {
        part.map_or_else(Values::new, |part| read(field, part, &name))
    };
    let (added, mut removed) = (values(field, add), values(field, rem));
    // The mappings do not say which comes first.
    let is_ambiguous = |field| !values(field, add).is_disjoint(&values(field, rem));
    if is_ambiguous(field) || (field == Field::Glue && is_ambiguous(Field::NameServers)) {
        return object.forget(&[field]);
    }
    let known = object.field(field);
    if field == Field::Glue {
        let servers = values(Field::NameServers, rem);
        let goes = |glue: &&String| {
            servers
                .iter()
                .any(|host| glue.starts_with(&format!("{host} ")))
        };
        removed.extend(known.has.iter().filter(goes).cloned());
    }
    known.change(&removed, &added);
}

fn replace(object: &mut Object, field: Field, change: &Element) {
    if own_child(change, field.element()).is_none() {
        return;
    }
    let given = read(field, change, &object.key.name);
    let known = object.field(field);
    *known = match field {
        _ if !given.is_empty() => Known::exactly(given),
        // Servers differ over whether a change keeps the parts and the form that it leaves out.
        Field::Postal(form, part) if !names(change, form, part) => {
            let is_of_address = !matches!(part, "name" | "org");
            if is_of_address && names(change, form, "addr") {
                known.has.clear();
            }
            return known.leave_to_policy();
        }
        // A number that comes without an extension may keep its old one.
        Field::PhoneExtension(_) => Known {
            is_alterable: true,
            ..Known::exactly(given)
        },
        // The server may put a value of its own in the place of the old one.
        _ => Known::none_of(std::mem::take(&mut known.has)),
    };
    // The new preference may be added to the old one.
    known.is_complete &= field != Field::Disclosure;
}

/// Whether a change of a contact has this element in this postal form.
fn names(change: &Element, form: &str, part: &str) -> bool {
    own_children(change, "postalInfo")
        .filter(|info| token(info, "type") == Some(form))
        .any(|info| info.descendants().any(|each| each.name() == part))
}

/// A removal comes first (RFC 5910 §5.2.5). A key and the DS records made from it change together.
fn change_dnssec(object: &mut Object, rem: Option<&Element>, add: Option<&Element>) {
    let all = rem.and_then(|rem| own_child(rem, "all"));
    if all.is_some_and(|all| value::boolean(&all.token()) == Some(true)) {
        for field in DNSSEC {
            let known = object.field(field);
            known.change(&known.has.clone(), &Values::new());
            known.is_complete = true;
        }
    }
    let has = |field: Field| {
        let mut parts = rem.into_iter().chain(add);
        parts.any(|part| own_children(part, field.element()).next().is_some())
    };
    let (field, other) = match DNSSEC.map(has) {
        [false, false] => return,
        [true, true] => return object.forget(&DNSSEC),
        [true, false] => (Field::DsRecords, Field::Keys),
        [false, true] => (Field::Keys, Field::DsRecords),
    };
    let values = |part: Option<&Element>| part.map_or_else(Values::new, |at| read(field, at, ""));
    object.field(field).change(&values(rem), &values(add));
    object.forget(&[other]);
}

fn rename_host(objects: &mut Objects, old: &Key, name: String) -> Option<()> {
    let mut host = objects.get(old)?.clone();
    host.key.name.clone_from(&name);
    if objects.get(&host.key).is_some_and(Object::is_live) || name.ends_with('.') {
        return None;
    }
    host.spelling.clone_from(&name);
    // In another domain it may lose its addresses, or get another sponsor.
    let domain = objects.superordinate(&old.name);
    if domain.is_none_or(|domain| !is_within(&name, &domain.key.name)) {
        host.forget(&[Field::Addresses, Field::Sponsor]);
        host.history.may_be_transferred = true;
    }
    objects.remove(old);
    objects.follow_rename(&old.name, &name);
    objects.list_subordinate(&old.name, false);
    objects.list_subordinate(&name, true);
    objects.add(host);
    Some(())
}

fn renew(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let object = objects.get_mut(&subject.key)?;
    (object.history.updated, object.history.was_renewed) = (None, true);
    object.expiry = object.expiry.and_then(Expiry::told).map(|old| {
        let end = months_in(subject.element).and_then(|months| add_months(old, months));
        end.map_or(Expiry::Beyond(old), |end| Expiry::After(Cause::Renew, end))
    });
    if let Some(data) = exchange.reply.data_named(ns::DOMAIN, "renData") {
        periods::expiry(object, data, exchange.observed, findings);
    }
    Some(())
}

fn delete(objects: &mut Objects, exchange: &Exchange, key: &Key) -> Option<()> {
    match exchange.reply.code {
        Some(DONE) => objects.get_mut(key)?.stage = Stage::Deleted,
        _ if key.kind == ObjectKind::Host => return None,
        _ => objects.remove(key),
    }
    if key.application.is_none() {
        objects.forget_links(key);
    }
    if key.kind == ObjectKind::Host {
        // It may be listed for as long as it waits to be purged.
        if let Some(domain) = objects.superordinate(&key.name) {
            let hosts = domain.field(Field::Subordinates);
            hosts.has.remove(&key.name);
            hosts.leave_to_policy();
            domain.touch();
        }
    }
    Some(())
}
