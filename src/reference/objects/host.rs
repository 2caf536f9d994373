//! Hosts (RFC 5732).

use std::collections::BTreeSet;
use std::net::IpAddr;

use super::record::{Record, changes};
use super::{Domain, Name, Store, availability};
use crate::reference::protocol::{Code, Fields, Outcome, Refusal, Reply, date_time};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::xml::{Element, ns};

#[derive(Clone, Debug)]
pub struct Host {
    pub record: Record,
    /// The registered domain that an internal host belongs to.
    pub superordinate: Option<Name>,
    addresses: BTreeSet<IpAddr>,
}

pub fn check(store: &Store, request: &Request<'_>) -> Outcome {
    availability(request, |asked| match Name::parse(&asked.token()) {
        None => Some("Not a host name"),
        Some(name) => store.hosts.contains_key(&name).then_some("In use"),
    })
}

pub fn create(store: &mut Store, request: &Request<'_>) -> Outcome {
    let (name, superordinate) = new_name(store, request, request.object.required("name")?)?;
    let host = Host {
        record: Record::new(store.next_roid('H'), request)?,
        superordinate,
        addresses: request
            .object
            .fields("addr")
            .map(read_address)
            .collect::<Result<_, _>>()?,
    };
    host.require_only_glue(request)?;
    if host.addresses.is_empty() && request.faulty(Fault::EveryHostNeedsAddress) {
        return Err(Code::Missing.because("a host needs an address"));
    }
    let data = Element::new(ns::HOST, "creData")
        .with_field("name", &name)
        .with_field("crDate", date_time(request.now));
    store.hosts.insert(name, host);
    Ok(Reply::done().with_data(data))
}

pub fn info(store: &Store, request: &Request<'_>) -> Outcome {
    let (name, host) = find(store, request)?;
    let linked = users(store, &name).next().map(|_| "linked");
    let addresses = host
        .addresses
        .iter()
        .map(|address| address_element(ns::HOST, "addr", address));
    let data = Element::new(ns::HOST, "infData")
        .with_field("name", &name)
        .with_field("roid", &host.record.roid)
        .with_children(host.record.status_elements(ns::HOST, linked.as_slice()))
        .with_children(addresses);
    let data = host
        .record
        .add_history(data)
        .with_fields("trDate", host.record.transferred.map(date_time));
    Ok(Reply::done().with_data(data))
}

pub fn update(store: &mut Store, request: &Request<'_>) -> Outcome {
    let (old_name, host) = find(store, request)?;
    host.record.require_sponsor(request)?;
    let mut changed = host.clone();
    changed.record.update(request)?;
    changed.change_addresses(request.object)?;

    let mut name = old_name.clone();
    if let Some(renamed) = changes(request.object, "chg", "name").next() {
        let used_by_others =
            users(store, &old_name).any(|user| user.record.sponsor != request.registrar);
        if host.superordinate.is_none() && used_by_others {
            return Err(
                Code::AssociationProhibits.because("another registrar's domain uses the host")
            );
        }
        if host.superordinate.is_none() && request.faulty(Fault::ExternalRenameRefused) {
            return Err(Code::Policy.because("an external host keeps its name"));
        }
        (name, changed.superordinate) = new_name(store, request, renamed)?;
    }
    changed.require_only_glue(request)?;

    for domain in store
        .domains
        .values_mut()
        .chain(store.applications.iter_mut())
        .filter(|_| !request.faulty(Fault::RenameLeavesDomainsBehind))
    {
        domain.details.rename_server(&old_name, &name);
    }
    store.hosts.remove(&old_name);
    store.hosts.insert(name, changed);
    Ok(Reply::done())
}

pub fn delete(store: &mut Store, request: &Request<'_>) -> Outcome {
    let (name, host) = find(store, request)?;
    host.record.require_sponsor(request)?;
    host.record.forbid("clientDeleteProhibited")?;
    if users(store, &name).next().is_some() && !request.faulty(Fault::LinkedHostDeleted) {
        return Err(Code::AssociationProhibits.because("a domain or application uses the host"));
    }
    store.hosts.remove(&name);
    Ok(Reply::done())
}

fn find<'a>(store: &'a Store, request: &Request<'_>) -> Result<(Name, &'a Host), Refusal> {
    let asked = request.object.required("name")?;
    let name = Name::read(asked)?;
    match store.hosts.get(&name) {
        Some(host) => Ok((name, host)),
        None => Err(Code::NotFound.because("no such host").about(asked)),
    }
}

fn users<'a>(store: &'a Store, host: &'a Name) -> impl Iterator<Item = &'a Domain> {
    store
        .referrers()
        .filter(|domain| domain.details.uses_server(host))
}

/// A name that the client may give to a host, and the domain that the host then belongs to.
fn new_name(
    store: &Store,
    request: &Request<'_>,
    asked: &Element,
) -> Result<(Name, Option<Name>), Refusal> {
    let name = Name::read(asked)?;
    if store.hosts.contains_key(&name) {
        return Err(Code::Exists.because("the name is in use").about(asked));
    }
    let Some(superordinate) = store.superordinate(&name) else {
        return Ok((name, None));
    };
    let is_rename = request.object.name() == "update";
    if is_rename && request.faulty(Fault::RenameIntoAnyDomain) {
        return Ok((name, Some(superordinate)));
    }
    let domain = store.domains.get(&superordinate).ok_or_else(|| {
        Code::NotFound
            .because("the host's domain is not registered")
            .about(asked)
    })?;
    if !request.faulty(Fault::ForeignSubordinateAccepted) {
        domain.record.require_sponsor(request)?;
    }
    domain.require_created()?;
    Ok((name, Some(superordinate)))
}

impl Host {
    fn change_addresses(&mut self, update: &Element) -> Result<(), Refusal> {
        for address in changes(update, "rem", "addr") {
            if !self.addresses.remove(&read_address(address)?) {
                return Err(Code::Policy
                    .because("the host has no such address")
                    .about(address));
            }
        }
        for address in changes(update, "add", "addr") {
            if !self.addresses.insert(read_address(address)?) {
                return Err(Code::Policy
                    .because("the host has this address")
                    .about(address));
            }
        }
        Ok(())
    }

    fn require_only_glue(&self, request: &Request<'_>) -> Result<(), Refusal> {
        if self.superordinate.is_none() && !self.addresses.is_empty() {
            let name = request.object.required("name")?;
            return Err(Code::Policy
                .because("an external host has no addresses")
                .about(name));
        }
        Ok(())
    }
}

pub fn read_address(element: &Element) -> Result<IpAddr, Refusal> {
    let is_v6 = element.token_attribute("ip").as_deref() == Some("v6");
    match element.token().parse::<IpAddr>() {
        Ok(address) if address.is_loopback() || address.is_unspecified() => Err(Code::Policy
            .because("no name server can be reached there")
            .about(element)),
        Ok(address) if address.is_ipv6() == is_v6 => Ok(address),
        _ => Err(Code::ValueSyntax
            .because("not an address of this version")
            .about(element)),
    }
}

pub fn address_element(namespace: &str, name: &str, address: &IpAddr) -> Element {
    let version = if address.is_ipv6() { "v6" } else { "v4" };
    Element::new(namespace, name)
        .with_attribute("ip", version)
        .with_text(address)
}
