//! Holding the fields of an info to what is known of its object.

use super::field::{Field, Known, Values, listed};
use super::findings::Findings;
use super::object::{Object, ObjectKind, Stage};
use super::values::{client_fields, is_undeclared_role, read, rival_ids};
use super::view::View;
use super::{history, periods, statuses};
use crate::rules::ids;
use crate::rules::message::own_child;
use crate::xml::{Element, ns};

/// Reports each field that is not as it must be. The model then takes the server's values, so that
/// one defect is reported once.
pub fn sponsors_view(object: &mut Object, view: &View, findings: &mut Findings) {
    let observed = view.exchange.observed;
    match (object.stage, object.is_allocated, view.is_waiting()) {
        // The allocation is not finished, and the registration may yet be a new object.
        (Stage::Undecided, true, true) => return,
        (Stage::Undecided, true, false) => {
            object.stage = Stage::Existing;
            periods::start(object, observed);
        }
        // The server may have allocated it by itself.
        (Stage::Undecided, false, false) => {
            object.forget(&[Field::Roid, Field::Creator, Field::Password]);
            object.created = None;
        }
        _ => {}
    }
    for field in fields_of(object) {
        hold_field(object, field, view, findings);
    }
    host_names(view.data, findings);
    history::hold(object, view, findings);
    if object.stage == Stage::Existing {
        periods::expiry(object, view.data, observed, findings);
        statuses::hold(object, view, findings);
    }
    if let Some((rule, _)) = object.blame().filter(|_| object.was_shown) {
        findings.applied(rule);
    }
    (object.event, object.was_shown, object.is_unread) = (None, true, false);
}

fn fields_of(object: &Object) -> Vec<Field> {
    let mut fields = vec![Field::Roid, Field::Sponsor, Field::Creator];
    fields.extend(client_fields(object.key.kind));
    if object.key.kind == ObjectKind::Domain {
        fields.extend([Field::DsRecords, Field::Keys, Field::Marks]);
        fields.extend((object.key.application.is_none()).then_some(Field::Subordinates));
    }
    fields
}

fn hold_field(object: &mut Object, field: Field, view: &View, findings: &mut Findings) {
    let Some((shown, parent)) = view.shown(field, &object.key.name) else {
        return;
    };
    let known = object.field(field).clone();
    if shown.is_empty() && field.may_be_hidden() && !known.was_shown {
        return;
    }
    let rule = rule_for(object, field, (&known, &shown), view);
    if !known.has.is_empty() || !known.lacks.is_empty() {
        findings.applied(rule);
    }
    let differs = known.misses_any(&shown) || known.has_surplus(&shown);
    let is_reported = differs && !is_usual(field, (&known, &shown), view);
    if is_reported {
        report(object, field, (&known, &shown), (rule, parent), findings);
    }
    // What the server is still working on, or has overridden, may come back.
    let is_overridden = field == Field::Statuses && view.shows_servers_work() && !view.is_waiting();
    let may_return = known.is_alterable || is_overridden;
    let seems_dropped = is_reported && rule == ids::DATA_KEPT && !may_return;
    *object.field(field) = known.after_info(shown, seems_dropped);
}

/// The fields are compared without a final dot, so that it is one finding.
fn host_names(data: &Element, findings: &mut Findings) {
    let is_host = |it: &&Element| matches!(it.name(), "hostObj" | "hostName" | "host");
    for child in data.elements() {
        for name in child.descendants().filter(is_host).map(Element::token) {
            findings.applied(ids::DATA_NO_FINAL_DOT);
            if let Some(plain) = name.strip_suffix('.') {
                let message = "the server wrote a host's name with a final dot".to_owned();
                let values = Some((plain.to_owned(), name.clone()));
                let place = (data, child.name());
                return findings.report(ids::DATA_NO_FINAL_DOT, place, message, values);
            }
        }
    }
}

/// Policy decides what another registrar is shown, but what it is shown is true. With the password
/// it is shown everything (RFC 5731 §3.1.2).
pub fn public_view(object: &Object, view: &View, findings: &mut Findings) {
    let rivals = Known::none_of(rival_ids(object.sponsor, view.exchange.observed.target));
    let is_authorised = has_password(object, view);
    let fields = (object.fields.iter()).filter(|(field, _)| **field != Field::Sponsor);
    for (&field, known) in fields.chain([(&Field::Sponsor, &rivals)]) {
        let Some((shown, parent)) = view.shown(field, &object.key.name) else {
            continue;
        };
        let is_settled = object.stage == Stage::Existing || field != Field::Roid;
        let is_public = field.is_public() || field == Field::Sponsor;
        if is_public && is_settled && known.has_surplus(&shown) {
            let rule = rule_for(object, field, (known, &shown), view);
            report(object, field, (known, &shown), (rule, parent), findings);
        } else if is_authorised && known.was_shown && known.misses_any(&shown) {
            let rule = match field {
                _ if field.may_be_hidden() || is_usual(field, (known, &shown), view) => continue,
                Field::NameServers | Field::Subordinates | Field::Statuses => {
                    ids::DOMAIN_INFO_WITH_PASSWORD
                }
                // The law may keep personal data back, and RFC 5910 leaves its data to policy.
                _ => ids::DATA_KEPT,
            };
            let message =
                format!("the server kept the domain's {field} from a client with its password");
            let values = Some((known.to_string(), listed(&shown)));
            findings.report(rule, (parent, place(field, parent)), message, values);
        }
    }
}

fn has_password(object: &Object, view: &View) -> bool {
    let offered = read(Field::Password, view.command, "");
    let is_of_contact = own_child(view.command, "authInfo")
        .and_then(|auth| own_child(auth, "pw"))
        .is_some_and(|password| password.attribute("roid").is_some());
    let known = object.fields.get(&Field::Password);
    object.stage == Stage::Existing
        && view.launch.is_none()
        && !is_of_contact
        && known.is_some_and(|known| known.was_shown && !offered.is_empty() && known.has == offered)
}

/// Differences that are common policy, and no finding.
fn is_usual(field: Field, (known, shown): (&Known, &Values), view: &View) -> bool {
    match field {
        // The server may replace a client's status with its own, and a pending action displaces
        // some (RFC 5731 §2.3).
        Field::Statuses if !known.has_surplus(shown) => {
            let is_replaced = |it: &String| view.has_status(&it.replace("client", "server"));
            let pending = ["pendingUpdate", "pendingRenew", "pendingTransfer"];
            pending.into_iter().any(|status| view.has_status(status))
                || known.has.difference(shown).all(is_replaced)
        }
        // A transfer may bring copies of the contacts.
        Field::Registrant | Field::Contact(_) => {
            known.is_alterable && shown.len() == known.has.len()
        }
        _ => false,
    }
}

/// Whether policy could explain the difference, so that it is only a warning.
fn may_be_policy(field: Field, (known, shown): (&Known, &Values), view: &View) -> bool {
    if !known.lacks.is_disjoint(shown) {
        return false;
    }
    let is_dropped = !known.has_surplus(shown);
    known.is_alterable
        || match field {
            Field::Password | Field::Creator => shown.is_empty(),
            Field::Disclosure => true,
            _ if known.was_shown => false,
            Field::Statuses => is_dropped,
            // A name may have had a life before this create.
            Field::Subordinates | Field::DsRecords | Field::Keys => !known.misses_any(shown),
            _ if field.is_optional() => shown.is_empty(),
            _ => is_dropped && is_undeclared_role(field, view.exchange.observed.target),
        }
}

fn rule_for(
    object: &Object,
    field: Field,
    (known, shown): (&Known, &Values),
    view: &View,
) -> &'static str {
    match (field, object.blame().filter(|_| known.was_shown)) {
        _ if may_be_policy(field, (known, shown), view) => ids::DATA_KEPT,
        (_, Some((rule, _))) => rule,
        (Field::DsRecords | Field::Keys, _) if !known.lacks.is_disjoint(shown) => {
            ids::DNSSEC_REMOVED
        }
        (Field::DsRecords | Field::Keys, _) => ids::DNSSEC_STORED,
        (Field::Marks, _) if known.has_surplus(shown) => ids::SUNRISE_INFO_MARK_INTACT,
        (Field::Marks, _) => ids::SUNRISE_INFO_MARK_SHOWN,
        (Field::Subordinates, _) => ids::DATA_SUBORDINATE_HOSTS,
        _ => object.stored_rule(),
    }
}

fn report(
    object: &Object,
    field: Field,
    (known, shown): (&Known, &Values),
    (rule, parent): (&'static str, &Element),
    findings: &mut Findings,
) {
    let subject = format!("the {}'s {field}", object.key);
    let message = match (known.was_shown, object.blame()) {
        _ if !known.dropped.is_disjoint(shown) => {
            format!(
                "the server showed {subject} with a value that it had kept out of an earlier info"
            )
        }
        (true, Some((_, cause))) => format!("the server changed {subject} after {cause}"),
        (true, None) => format!("the server changed {subject}, though no command asked for that"),
        _ if !known.lacks.is_disjoint(shown) => {
            format!("the server showed {subject} with a value that was removed or is another's")
        }
        _ if !known.has_surplus(shown) => {
            format!("the server left some or all of {subject} out of the info")
        }
        _ => format!("the server showed {subject} with a value that no accepted command left"),
    };
    let values = (field != Field::Password).then(|| (known.to_string(), listed(shown)));
    findings.report(rule, (parent, place(field, parent)), message, values);
}

fn place(field: Field, parent: &Element) -> &'static str {
    match parent.namespace() {
        ns::EPP => "extension",
        _ => field.element(),
    }
}
