//! Reading a field from XML. Commands and responses use the same elements, so one reader serves both.

use std::net::IpAddr;

use super::field::{CONTACT_ROLES, Field, POSTAL_FORMS, POSTAL_PARTS, Values};
use super::object::ObjectKind;
use crate::rules::message::{flag, folded, own_child, own_children, statuses, token};
use crate::target::{ContactRole, Role, Target};
use crate::tmch::decode_document;
use crate::xml::{Element, ns};

/// The fields that a client sets in the object's own namespace.
pub fn client_fields(kind: ObjectKind) -> Vec<Field> {
    let mut fields = vec![Field::Statuses];
    match kind {
        ObjectKind::Host => fields.push(Field::Addresses),
        ObjectKind::Contact => {
            fields.extend([Field::Password, Field::Voice, Field::Fax, Field::Email]);
            fields.extend(["voice", "fax"].map(Field::PhoneExtension));
            fields.push(Field::Disclosure);
            for form in POSTAL_FORMS {
                fields.extend(POSTAL_PARTS.map(|part| Field::Postal(form, part)));
            }
        }
        ObjectKind::Domain => {
            fields.extend([Field::Password, Field::NameServers, Field::Glue]);
            fields.push(Field::Registrant);
            fields.extend(CONTACT_ROLES.map(Field::Contact));
        }
    }
    fields
}

/// Whether the field is a contact in a role that the target file does not give to domains.
pub fn is_undeclared_role(field: Field, target: &Target) -> bool {
    let role = match field {
        Field::Registrant => ContactRole::Registrant,
        Field::Contact("admin") => ContactRole::Admin,
        Field::Contact("tech") => ContactRole::Tech,
        Field::Contact(_) => ContactRole::Billing,
        _ => return false,
    };
    !target.objects.contacts.contains(&role)
}

/// The values of a field in `parent`, in the one spelling that is compared. `name` is the object's.
pub fn read(field: Field, parent: &Element, name: &str) -> Values {
    let children = own_children(parent, field.element());
    let values: Vec<String> = match field {
        Field::Statuses => statuses(parent)
            .filter(|status| status.starts_with("client"))
            .map(str::to_owned)
            .collect(),
        Field::Password => children
            .filter_map(|auth| own_child(auth, "pw").map(Element::token))
            .collect(),
        Field::Contact(role) => children
            .filter(|contact| token(contact, "type") == Some(role))
            .map(folded)
            .collect(),
        Field::NameServers => children.flat_map(Element::elements).map(server).collect(),
        Field::Glue => (children.flat_map(Element::elements))
            .filter(|each| is_within(&server(each), name))
            .flat_map(|each| {
                let addresses = own_children(each, "hostAddr");
                addresses.map(|ip| format!("{} {}", server(each), address(ip)))
            })
            .collect(),
        Field::Addresses => children.map(address).collect(),
        Field::Postal(form, part) => children
            .filter(|info| token(info, "type") == Some(form))
            .map(|info| {
                let parts = info.descendants().filter(|each| each.name() == part);
                let lines = parts.map(folded).filter(|line| !line.is_empty());
                lines.collect::<Vec<_>>().join(" ")
            })
            .collect(),
        Field::DsRecords => children
            .map(|record| joined(record, ["keyTag", "alg", "digestType", "digest"]).to_lowercase())
            .collect(),
        // A server that takes keys may show each inside the DS record that it made from it.
        Field::Keys => (parent.descendants())
            .filter(|each| each.is(ns::SECDNS, "keyData"))
            .map(|key| joined(key, ["flags", "protocol", "alg", "pubKey"]))
            .collect(),
        Field::Marks => (parent.descendants())
            .filter(|each| each.is(ns::MARK, "mark"))
            .flat_map(rights)
            .collect(),
        Field::PhoneExtension(_) => children
            .filter_map(|number| token(number, "x").map(str::to_owned))
            .collect(),
        Field::Disclosure => children.flat_map(preferences).collect(),
        Field::Subordinates => children.map(server).collect(),
        Field::Roid => children.map(Element::token).collect(),
        _ => children.map(folded).collect(),
    };
    values.into_iter().filter(|each| !each.is_empty()).collect()
}

/// The marks of a create. `None` if the server may know of others, as it does behind a code.
pub fn marks(launch: &Element) -> Option<Values> {
    let mut values = read(Field::Marks, launch, "");
    for evidence in launch.elements() {
        match evidence.name() {
            "codeMark" if evidence.child(ns::MARK, "mark").is_none() => return None,
            "encodedSignedMark" => {
                let signed = decode_document(&evidence.text()).ok()?;
                values.extend(rights(signed.root().child(ns::MARK, "mark")?));
            }
            _ => {}
        }
    }
    (!values.is_empty()).then_some(values)
}

/// The ids that surely are not this registrar's. It may be shown under an id that we do not know.
pub fn rival_ids(role: Role, target: &Target) -> Values {
    &own_ids(role.opposite(), target) - &own_ids(role, target)
}

pub fn own_ids(role: Role, target: &Target) -> Values {
    let registrar = target.registrar(role).into_iter();
    let ids = registrar.flat_map(|registrar| [&registrar.id, &registrar.sponsor_id]);
    ids.map(|id| id.to_ascii_lowercase()).collect()
}

/// Whether a host's name is a domain's, or below it.
pub fn is_within(host: &str, domain: &str) -> bool {
    host.strip_suffix(domain)
        .is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

fn preferences(disclose: &Element) -> impl Iterator<Item = String> {
    let verb = match flag(disclose, "flag") {
        Some(true) => "disclose",
        _ => "hide",
    };
    disclose
        .elements()
        .map(move |part| match token(part, "type") {
            Some(form) => format!("{verb} {} ({form})", part.name()),
            None => format!("{verb} {}", part.name()),
        })
}

fn server(element: &Element) -> String {
    let name = folded(own_child(element, "hostName").unwrap_or(element));
    name.trim_end_matches('.').to_owned()
}

fn address(element: &Element) -> String {
    let text = folded(element);
    text.parse::<IpAddr>().map_or(text, |ip| ip.to_string())
}

/// Three numbers, and a digest or a key.
fn joined(record: &Element, parts: [&str; 4]) -> String {
    let part = |name| {
        let text = own_child(record, name).map(Element::token);
        let text = text.unwrap_or_default().replace(' ', "");
        text.parse::<u16>().map_or(text, |n| n.to_string())
    };
    parts.map(part).join(" ")
}

/// The id, the name and the labels of each trademark, treaty or court ruling in a mark.
fn rights(mark: &Element) -> impl Iterator<Item = String> {
    mark.elements().map(|right| {
        let part = |name| own_child(right, name).map(Element::token);
        let parts = ["id", "markName"].into_iter().filter_map(part);
        let labels: Values = own_children(right, "label").map(folded).collect();
        parts.chain(labels).collect::<Vec<_>>().join(" ")
    })
}
