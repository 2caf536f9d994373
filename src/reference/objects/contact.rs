//! Contacts (RFC 5733).

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::record::{Access, Record};
use super::{Store, availability};
use crate::reference::protocol::{Code, Fields, Outcome, Refusal, Reply, date_time};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::tmch::is_country;
use crate::xml::{Element, ns};

/// RFC 5321 section 4.5.3.1.1.
const MAX_LOCAL_PART: usize = 64;

/// The details are kept as the elements that the client sent.
#[derive(Clone, Debug)]
pub struct Contact {
    pub record: Record,
    /// By type: `int` or `loc`.
    postal: BTreeMap<String, Element>,
    voice: Option<Element>,
    fax: Option<Element>,
    email: String,
    disclose: Option<Element>,
}

pub fn check(store: &Store, request: &Request<'_>) -> Outcome {
    availability(request, |id| {
        store.contacts.contains_key(&id.token()).then_some("In use")
    })
}

pub fn create(store: &mut Store, request: &Request<'_>) -> Outcome {
    let id = request.object.required("id")?;
    if store.contacts.contains_key(&id.token()) {
        return Err(Code::Exists.because("the identifier is in use").about(id));
    }
    let mut numbers = request
        .object
        .fields("voice")
        .chain(request.object.fields("fax"));
    if let Some(empty) = numbers.find(|number| number.token().is_empty()) {
        return Err(Code::Policy
            .because("leave out a number that the contact lacks")
            .about(empty));
    }
    let mut contact = Contact {
        record: Record::new(store.next_roid('C'), request)?,
        postal: BTreeMap::new(),
        voice: None,
        fax: None,
        email: String::new(),
        disclose: None,
    };
    contact.change(request.object)?;
    store.contacts.insert(id.token(), contact);
    let data = Element::new(ns::CONTACT, "creData")
        .with_field("id", id.token())
        .with_field("crDate", date_time(request.now));
    Ok(Reply::done().with_data(data))
}

pub fn info(store: &Store, request: &Request<'_>) -> Outcome {
    let (id, contact) = find(store, request)?;
    let record = &contact.record;
    let access = record.access(request, record.password.as_deref())?;
    if access == Access::Public && !request.faulty(Fault::ForeignContactShown) {
        record.require_sponsor(request)?;
    }
    let linked = is_linked(store, &id).then_some("linked");
    let data = Element::new(ns::CONTACT, "infData")
        .with_field("id", id)
        .with_field("roid", &record.roid)
        .with_children(record.status_elements(ns::CONTACT, linked.as_slice()))
        .with_children(contact.postal.values().cloned())
        .with_children(contact.voice.clone())
        .with_children(contact.fax.clone())
        .with_field("email", &contact.email);
    let data = record
        .add_history(data)
        .with_fields("trDate", record.transferred.map(date_time))
        .with_children(
            record
                .auth_info(ns::CONTACT)
                .filter(|_| access == Access::Sponsor),
        )
        .with_children(contact.disclose.clone());
    Ok(Reply::done().with_data(data))
}

pub fn update(store: &mut Store, request: &Request<'_>) -> Outcome {
    let (id, contact) = find(store, request)?;
    contact.record.require_sponsor(request)?;
    let mut changed = contact.clone();
    changed.record.update(request)?;
    if let Some(details) = request.object.field("chg") {
        changed.change(details)?;
    }
    store.contacts.insert(id, changed);
    Ok(Reply::done())
}

pub fn delete(store: &mut Store, request: &Request<'_>) -> Outcome {
    let (id, contact) = find(store, request)?;
    contact.record.require_sponsor(request)?;
    contact.record.forbid("clientDeleteProhibited")?;
    if is_linked(store, &id) && !request.faulty(Fault::LinkedContactDeleted) {
        return Err(Code::AssociationProhibits.because("a domain or application uses the contact"));
    }
    store.contacts.remove(&id);
    Ok(Reply::done())
}

pub fn find<'a>(store: &'a Store, request: &Request<'_>) -> Result<(String, &'a Contact), Refusal> {
    let id = request.object.required("id")?;
    match store.contacts.get(&id.token()) {
        Some(contact) => Ok((id.token(), contact)),
        None => Err(Code::NotFound.because("no such contact").about(id)),
    }
}

fn is_linked(store: &Store, id: &str) -> bool {
    store
        .referrers()
        .any(|domain| domain.details.contact_ids().any(|used| used == id))
}

impl Contact {
    /// One that the registry has made for a registrar.
    pub fn existing(roid: String, sponsor: &str) -> Self {
        let address = Element::new(ns::CONTACT, "addr")
            .with_field("city", "Denver")
            .with_field("cc", "US");
        let postal = Element::new(ns::CONTACT, "postalInfo")
            .with_attribute("type", "int")
            .with_field("name", "Verified Holder")
            .with_child(address);
        Self {
            record: Record::without_password(roid, sponsor, Timestamp::now()),
            postal: BTreeMap::from([("int".to_owned(), postal)]),
            voice: None,
            fax: None,
            email: "holder@example.net".to_owned(),
            disclose: None,
        }
    }

    /// Takes over whichever details a `<create>` or a `<chg>` holds.
    fn change(&mut self, details: &Element) -> Result<(), Refusal> {
        let mut kinds = Vec::new();
        for postal in details.fields("postalInfo") {
            let kind = postal.token_attribute("type").unwrap_or_default();
            if kinds.contains(&kind) {
                return Err(Code::Policy
                    .because("each type of address comes once")
                    .naming(postal));
            }
            let merged = merge_postal(&kind, postal, self.postal.get(&kind))?;
            self.postal.insert(kind.clone(), merged);
            kinds.push(kind);
        }
        for (name, number) in [("voice", &mut self.voice), ("fax", &mut self.fax)] {
            if let Some(sent) = details.field(name) {
                *number = (!sent.token().is_empty()).then(|| sent.clone());
            }
        }
        if let Some(email) = details.field("email") {
            self.email = read_email(email)?;
        }
        if let Some(disclose) = details.field("disclose") {
            self.disclose = Some(disclose.clone());
        }
        Ok(())
    }
}

fn merge_postal(kind: &str, sent: &Element, old: Option<&Element>) -> Result<Element, Refusal> {
    if let Some(part) = sent
        .descendants()
        .find(|part| kind == "int" && !part.text().is_ascii())
    {
        return Err(Code::ValueSyntax
            .because("the int form is ASCII")
            .about(part));
    }
    if let Some(country) = sent.find(ns::CONTACT, "cc")
        && !is_country(&country.token().to_ascii_uppercase())
    {
        return Err(Code::ValueSyntax
            .because("not a country code")
            .about(country));
    }
    let part = |name| sent.field(name).or_else(|| old?.field(name)).cloned();
    let merged = Element::new(ns::CONTACT, "postalInfo")
        .with_attribute("type", kind)
        .with_children(part("name"))
        .with_children(part("org").filter(|org| !org.token().is_empty()))
        .with_children(part("addr"));
    merged.required("name")?;
    merged.required("addr")?;
    Ok(merged)
}

fn read_email(element: &Element) -> Result<String, Refusal> {
    let email = element.token();
    match email.rsplit_once('@') {
        Some((local, domain))
            if (1..=MAX_LOCAL_PART).contains(&local.len()) && !domain.is_empty() =>
        {
            Ok(email)
        }
        _ => Err(Code::ValueSyntax
            .because("not an email address")
            .about(element)),
    }
}
