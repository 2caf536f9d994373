//! Holding an info to what is known of its object.

use super::dates::{Expiry, date_in, is_near};
use super::exchange::{Exchange, Observed, Subject};
use super::field::{Field, Known, Values, listed};
use super::findings::{Findings, Place};
use super::object::{Event, Object, ObjectKind, Stage};
use super::objects::Objects;
use super::values::{client_fields, read, rival_ids};
use crate::rules::ids;
use crate::rules::message::{Verb, folded, identifier, own_child, statuses, token};
use crate::target::HostModel;
use crate::xml::{Element, ns};

const DOES_NOT_EXIST: u16 = 2303;

/// What one info shows of an object.
pub struct View<'a> {
    pub exchange: &'a Exchange<'a>,
    pub command: &'a Element,
    pub data: &'a Element,
    pub launch: Option<&'a Element>,
}

impl<'a> View<'a> {
    /// Whether the object is on its way out, or its application is over.
    pub fn has_ended(&self) -> bool {
        let is_application = self.launch.and_then(|it| own_child(it, "applicationID"));
        let mut launch_statuses = self.launch.into_iter().flat_map(statuses);
        self.has_status("pendingDelete")
            || launch_statuses.any(|status| match status {
                "rejected" => true,
                "allocated" | "custom" => is_application.is_some() && !self.is_waiting(),
                _ => false,
            })
    }

    fn is_waiting(&self) -> bool {
        self.has_status("pendingCreate")
    }

    fn has_status(&self, wanted: &str) -> bool {
        statuses(self.data).any(|status| status == wanted)
    }

    /// The element that holds a field. `None` if this info was not asked to show it.
    fn parent_of(&self, field: Field) -> Option<&'a Element> {
        let (observed, reply) = (self.exchange.observed, &self.exchange.reply);
        let hosts = identifier(self.command).and_then(|name| token(name, "hosts"));
        let lists = |kind| hosts.is_none_or(|hosts| hosts == "all" || hosts == kind);
        let has_host_objects = observed.target.objects.hosts == HostModel::Objects;
        match field {
            Field::NameServers | Field::Glue => lists("del").then_some(self.data),
            Field::Subordinates => (lists("sub") && has_host_objects).then_some(self.data),
            Field::Marks => self.launch,
            Field::DsRecords | Field::Keys => {
                let data = reply.extension_named(ns::SECDNS, "infData");
                data.or(observed.chose_dnssec.then_some(reply.response))
            }
            _ => Some(self.data),
        }
    }
}

/// Reports each field that is not as it must be. The model then takes the server's values, so that
/// one defect is reported once.
pub fn sponsors_view(object: &mut Object, view: &View, findings: &mut Findings) {
    let observed = view.exchange.observed;
    if object.stage == Stage::Undecided && !view.is_waiting() {
        // The server may have allocated it by itself.
        object.forget(&[Field::Roid, Field::Creator, Field::Password]);
    }
    let mut fields = vec![Field::Roid, Field::Sponsor, Field::Creator];
    fields.extend(client_fields(object.key.kind, observed.target));
    if object.key.kind == ObjectKind::Domain {
        fields.extend([Field::DsRecords, Field::Keys, Field::Marks]);
        fields.extend(
            object
                .key
                .application
                .is_none()
                .then_some(Field::Subordinates),
        );
    }
    for field in fields {
        let Some(parent) = view.parent_of(field) else {
            continue;
        };
        let shown = match (field, parent.namespace()) {
            (Field::DsRecords | Field::Keys, ns::EPP) => Values::new(),
            _ => read(field, parent, &object.key.name),
        };
        let known = object.fields.get(&field).cloned().unwrap_or_default();
        if shown.is_empty() && may_be_left_out(field, &known) {
            continue;
        }
        if known != Known::default() {
            findings.applied(stored_rule(object, field, false));
        }
        let is_short = known.misses_any(&shown) && field != Field::Marks;
        if (is_short && !is_overridden(field, &known, &shown, view)) || known.has_surplus(&shown) {
            report_field(object, field, (&known, &shown), parent, findings);
        }
        if field != Field::Marks || known.has_surplus(&shown) {
            *object.field(field) = Known::shown(shown);
        }
    }
    if object.stage == Stage::Existing {
        creation(object, view.data, observed, findings);
        expiry(object, view.data, observed, findings);
    }
    history(object, view, findings);
    if let Some((rule, _)) = blame(&object.event.take()).filter(|_| object.was_shown) {
        findings.applied(rule);
    }
    (object.was_shown, object.is_unread) = (true, false);
}

/// Policy decides what another registrar is shown, but what it is shown is true.
pub fn public_view(object: &mut Object, view: &View, findings: &mut Findings) {
    let (data, observed) = (view.data, view.exchange.observed);
    let rivals = Known::none_of(rival_ids(object.sponsor, observed.target));
    let public = object.fields.iter().filter(|(field, _)| field.is_public());
    for (field, known) in public.chain([(&Field::Sponsor, &rivals)]) {
        let shown = read(*field, data, &object.key.name);
        let is_settled = object.stage == Stage::Existing || *field != Field::Roid;
        if is_settled && known.has_surplus(&shown) {
            report_field(object, *field, (known, &shown), data, findings);
        }
    }
}

fn may_be_left_out(field: Field, known: &Known) -> bool {
    let was_shown = known.was_shown && !known.has.is_empty();
    matches!(field, Field::Password | Field::Marks) || (field.is_optional() && !was_shown)
}

/// A server may decline a client's status or replace it with its own, and a pending action displaces
/// some (RFC 5731 §2.3).
fn is_overridden(field: Field, known: &Known, shown: &Values, view: &View) -> bool {
    let is_pending = |status: &str| status.starts_with("pending") && status != "pendingCreate";
    let is_replaced = |status: &String| view.has_status(&status.replace("client", "server"));
    field == Field::Statuses
        && (!known.was_shown
            || statuses(view.data).any(is_pending)
            || known.has.difference(shown).all(is_replaced))
}

fn report_field(
    object: &Object,
    field: Field,
    (known, shown): (&Known, &Values),
    parent: &Element,
    findings: &mut Findings,
) {
    let kind = &object.key;
    let (rule, message) = match blame(&object.event).filter(|_| known.was_shown) {
        Some((rule, cause)) => (rule, format!("{cause} has changed the {kind}'s {field}")),
        None => {
            let what = match (known.was_shown, shown.is_empty()) {
                (true, _) => format!("a change in the {kind}'s {field} that no command asked for"),
                (false, true) => format!("the {kind} without the {field} that it was given"),
                (false, false) => {
                    format!("the {kind}'s {field} not as the accepted commands require")
                }
            };
            let is_kept = !known.lacks.is_disjoint(shown);
            (
                stored_rule(object, field, is_kept),
                format!("info shows {what}"),
            )
        }
    };
    let values = (field != Field::Password).then(|| (known.to_string(), listed(shown)));
    let child = match parent.namespace() {
        ns::EPP => "extension",
        _ => field.element(),
    };
    findings.report(rule, (parent, child), message, values);
}

/// The rule and the words for a change that no accepted command about the object explains.
fn blame(event: &Option<Event>) -> Option<(&'static str, String)> {
    Some(match event.as_ref()? {
        Event::Accepted => return None,
        Event::Refused(command) => (ids::CORE_ATOMIC, format!("a refused {command}")),
        Event::DeleteRefused => (ids::CORE_ATOMIC, "a refused delete".to_owned()),
        Event::RivalDeleted => {
            let cause = "a delete of another application for the name";
            (ids::DATA_UNAFFECTED, cause.to_owned())
        }
        Event::Elsewhere(command) => (
            ids::DATA_UNAFFECTED,
            format!("a {command} of another object"),
        ),
    })
}

/// `is_kept`: the field shows a value that it must not have.
fn stored_rule(object: &Object, field: Field, is_kept: bool) -> &'static str {
    match (field, object.key.kind) {
        (Field::DsRecords | Field::Keys, _) if is_kept => ids::DNSSEC_REMOVED,
        (Field::DsRecords | Field::Keys, _) => ids::DNSSEC_STORED,
        (Field::Marks, _) => ids::SUNRISE_INFO_MARK_INTACT,
        (Field::Subordinates, _) => ids::DATA_SUBORDINATE_HOSTS,
        (_, ObjectKind::Domain) => ids::DOMAIN_STORED,
        (_, ObjectKind::Host) => ids::HOST_STORED,
        (_, ObjectKind::Contact) => ids::CONTACT_STORED,
    }
}

fn creation(object: &mut Object, data: &Element, observed: &Observed, findings: &mut Findings) {
    let Some(shown) = date_in(data, "crDate") else {
        return;
    };
    if let Some(known) = object.created.replace(shown)
        && !is_near(shown, known, observed.allowance())
    {
        let message = format!("the {}'s date of creation has changed", object.key);
        let values = Some((format!("{known:.0}"), format!("{shown:.0}")));
        let rule = stored_rule(object, Field::Roid, false);
        findings.report(rule, (data, "crDate"), message, values);
    }
}

/// For the data of an info, a create or a renew.
pub fn expiry(object: &mut Object, data: &Element, observed: &Observed, findings: &mut Findings) {
    let Some(shown) = date_in(data, "exDate") else {
        return;
    };
    let Some(known) = object.expiry.replace(Expiry::Told(shown)) else {
        return;
    };
    let (rule, message) = match (known, blame(&object.event)) {
        (Expiry::AfterCreate(_), _) => (
            ids::DATA_PERIOD,
            "the registration does not last for the period that its create asked for".to_owned(),
        ),
        (Expiry::AfterRenew(_) | Expiry::Beyond(_), _) => (
            ids::DOMAIN_RENEW_EXTENDS,
            "a renew has not added its period to the registration".to_owned(),
        ),
        (Expiry::Told(_), Some((rule, cause))) => (
            rule,
            format!("{cause} has changed the domain's expiry date"),
        ),
        (Expiry::Told(_), None) => (
            ids::DOMAIN_STORED,
            "info shows another expiry date than the server gave before".to_owned(),
        ),
    };
    findings.applied(rule);
    // A server may show the date that a pending transfer will bring.
    let is_in_transfer = object.transfer.as_ref().is_some_and(|it| it.end.is_none());
    if is_in_transfer {
        object.expiry = Some(known);
    } else if !known.admits(shown, observed.allowance()) {
        let values = Some((known.worded(), format!("{shown:.0}")));
        findings.report(rule, (data, "exDate"), message, values);
    }
}

fn history(object: &mut Object, view: &View, findings: &mut Findings) {
    let (data, observed, kind) = (view.data, view.exchange.observed, object.key.clone());
    findings.applied(ids::DATA_HISTORY);
    let mut report = |name, message, expected: String| {
        let values = own_child(data, name).map(|shown| (expected, shown.token()));
        findings.report(ids::DATA_HISTORY, (data, name), message, values);
    };
    // The server modifies an object itself when it validates it, or sets a status of its own.
    let is_servers_work =
        object.stage == Stage::Undecided || statuses(data).any(|it| it.starts_with("server"));
    object.is_touched |= is_servers_work;
    let has = |name: &&str| own_child(data, name).is_some();
    if let Some(name) = ["upID", "upDate"].into_iter().find(has)
        && !std::mem::replace(&mut object.is_touched, true)
    {
        let message = format!("info shows a modification, though the {kind} was never modified");
        report(name, message, "no upID and no upDate".to_owned());
    }
    if has(&"trDate") && !std::mem::replace(&mut object.may_be_transferred, true) {
        let message = format!("info shows a transfer, though the {kind} was never transferred");
        report("trDate", message, "no trDate".to_owned());
    }

    let Some((role, sent)) = object.updated.take() else {
        return;
    };
    let by = own_child(data, "upID").map(folded);
    if let Some(rival) = by.filter(|id| rival_ids(role, observed.target).contains(id)) {
        let message = format!("info names a registrar that did not make the {kind}'s last update");
        report("upID", message, format!("not {rival}"));
    }
    let earliest = (object.clock_offset).and_then(|offset| sent.checked_add(offset).ok());
    if let Some((earliest, shown)) = earliest.zip(date_in(data, "upDate"))
        && earliest.duration_since(shown) > observed.allowance()
    {
        let message = format!("the {kind}'s date of modification is before its last update");
        report("upDate", message, format!("{earliest:.0} or later"));
    }
}

/// An object whose delete got 1000 may stay on show, if it says what became of it.
pub fn deleted(object: &Object, view: &View, findings: &mut Findings) {
    let rule = match (object.key.kind, &object.key.application) {
        (_, Some(_)) => ids::LAUNCH_DELETE_WITHDRAWS,
        (ObjectKind::Domain, _) => ids::DOMAIN_DELETED,
        (ObjectKind::Host, _) => ids::HOST_DELETED,
        (ObjectKind::Contact, _) => ids::CONTACT_DELETED,
    };
    // Someone else may have taken the name since.
    let roid = object.fields.get(&Field::Roid);
    let is_another = roid.is_some_and(|it| it.has_surplus(&read(Field::Roid, view.data, "")));
    let mut launch_statuses = view.launch.into_iter().flat_map(statuses);
    let looks_live = object.key.application.is_none()
        || (view.is_waiting() && launch_statuses.all(|status| status != "custom"));
    findings.applied(rule);
    if looks_live && !view.has_ended() && !is_another {
        let message = format!("the {} is still there after its delete", object.key);
        findings.report(rule, (view.data, "status"), message, None);
    }
}

/// Holds a 2303 to the objects that must exist.
pub fn existence(
    objects: &mut Objects,
    exchange: &Exchange,
    subject: &Subject,
    findings: &mut Findings,
) -> Option<()> {
    let object = objects.get_mut(&subject.key)?;
    // With another spelling, phase or password, the command may name nothing.
    let is_plain = exchange.observed.is_valid
        && object.sponsor == exchange.observed.role
        && identifier(subject.element)?.token() == object.spelling
        && own_child(subject.element, "authInfo").is_none()
        && match object.key.application {
            Some(_) => subject.phase() == object.phase,
            None => subject.launch.is_none(),
        };
    if !is_plain || exchange.reply.code != Some(DOES_NOT_EXIST) {
        return None;
    }
    let is_in_transfer = object.transfer.as_ref().is_some_and(|it| it.end.is_none());
    if object.is_live() && !is_in_transfer {
        let place = (exchange.reply.response, "result");
        lost(object, place, "2303", findings);
    }
    match (object.stage, exchange.request.verb) {
        (Stage::Deleted, Verb::Info) => objects.remove(&subject.key),
        _ => object.stage = Stage::Unknown,
    }
    Some(())
}

/// An object that nobody deleted is gone, or going. `sign` is how the response says so.
pub fn lost(object: &Object, place: Place, sign: &str, findings: &mut Findings) {
    // The server may reject what is undecided at any time, so only a delete gets the blame.
    let after_delete = matches!(
        object.event,
        Some(Event::RivalDeleted | Event::DeleteRefused)
    );
    if object.stage == Stage::Undecided && !(object.was_shown && after_delete) {
        return;
    }
    let kind = &object.key;
    let (rule, message) = match blame(&object.event).filter(|_| object.was_shown) {
        Some((rule, cause)) => (rule, format!("{cause} has removed the {kind}")),
        None => (
            ids::CORE_ATOMIC,
            format!("the {kind} was created and never deleted, but is gone"),
        ),
    };
    let values = Some((format!("the {kind}"), sign.to_owned()));
    findings.report(rule, place, message, values);
}
