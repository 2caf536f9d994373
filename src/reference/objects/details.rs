//! The contacts and name servers of a domain or an application.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use super::host::{address_element, read_address};
use super::{Name, Store};
use crate::reference::policy::HostModel;
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::xml::{Element, ns};

#[derive(Clone, Debug, Default)]
pub struct Details {
    registrant: Option<String>,
    /// Role and contact identifier.
    contacts: BTreeSet<(String, String)>,
    /// Only host attributes have their addresses here.
    servers: BTreeMap<Name, Vec<IpAddr>>,
}

impl Details {
    /// Takes over what a `<create>`, an `<add>` or a `<chg>` holds.
    pub fn add(
        &mut self,
        store: &Store,
        request: &Request<'_>,
        source: &Element,
    ) -> Result<(), Refusal> {
        if let Some(registrant) = source.field("registrant") {
            let removed = registrant.token().is_empty();
            let named = (!removed)
                .then(|| known_contact(store, request, registrant))
                .transpose()?;
            if self.registrant.is_none() || !request.faulty(Fault::RegistrantChangeForgotten) {
                self.registrant = named;
            }
        }
        for contact in source.fields("contact") {
            if !self
                .contacts
                .insert((role(contact)?, known_contact(store, request, contact)?))
            {
                return Err(Code::Policy
                    .because("the contact has this role")
                    .about(contact));
            }
        }
        for server in servers(source) {
            let name = server_name(request, server)?;
            if server.name() == "hostObj" && !store.hosts.contains_key(&name) {
                return Err(Code::NotFound.because("no such host").about(server));
            }
            let addresses: Vec<_> = server
                .fields("hostAddr")
                .map(read_address)
                .collect::<Result<_, _>>()?;
            let domain = Name::read(request.object.required("name")?)?;
            let needs_glue =
                server.name() == "hostAttr" && name.lineage().any(|above| above == domain);
            if needs_glue && addresses.is_empty() {
                return Err(Code::Missing
                    .because("a name server inside the domain needs an address")
                    .naming(server));
            }
            if self.servers.insert(name, addresses).is_some() {
                return Err(Code::Policy
                    .because("the name server is listed")
                    .about(server));
            }
        }
        Ok(())
    }

    /// Drops what a `<rem>` holds.
    pub fn remove(&mut self, request: &Request<'_>, source: &Element) -> Result<(), Refusal> {
        for contact in source.fields("contact") {
            if !self.contacts.remove(&(role(contact)?, contact.token())) {
                return Err(Code::Policy
                    .because("the contact has no such role")
                    .about(contact));
            }
        }
        for server in servers(source) {
            if self
                .servers
                .remove(&server_name(request, server)?)
                .is_none()
            {
                return Err(Code::Policy
                    .because("the name server is not listed")
                    .about(server));
            }
        }
        Ok(())
    }

    pub fn contact_ids(&self) -> impl Iterator<Item = &String> {
        self.registrant
            .iter()
            .chain(self.contacts.iter().map(|(_, id)| id))
    }

    pub fn is_delegated(&self) -> bool {
        !self.servers.is_empty()
    }

    pub fn uses_server(&self, name: &Name) -> bool {
        self.servers.contains_key(name)
    }

    pub fn remove_servers(&mut self) {
        self.servers.clear();
    }

    pub fn rename_server(&mut self, old: &Name, new: &Name) {
        if let Some(addresses) = self.servers.remove(old) {
            self.servers.insert(new.clone(), addresses);
        }
    }

    pub fn add_contacts_to(&self, data: Element) -> Element {
        let contacts = self.contacts.iter().map(|(role, id)| {
            Element::new(ns::DOMAIN, "contact")
                .with_attribute("type", role)
                .with_text(id)
        });
        data.with_fields("registrant", &self.registrant)
            .with_children(contacts)
    }

    pub fn ns_element(&self, model: HostModel) -> Option<Element> {
        let servers = self.servers.iter().map(|(name, addresses)| match model {
            HostModel::Objects => Element::new(ns::DOMAIN, "hostObj").with_text(name),
            HostModel::Attributes => Element::new(ns::DOMAIN, "hostAttr")
                .with_field("hostName", name)
                .with_children(
                    addresses
                        .iter()
                        .map(|ip| address_element(ns::DOMAIN, "hostAddr", ip)),
                ),
        });
        self.is_delegated()
            .then(|| Element::new(ns::DOMAIN, "ns").with_children(servers))
    }
}

fn known_contact(
    store: &Store,
    request: &Request<'_>,
    contact: &Element,
) -> Result<String, Refusal> {
    let id = contact.token();
    if !request.sends_contacts() {
        return Err(Code::Policy
            .because("this registrar's domains have no contacts")
            .about(contact));
    }
    if !store.contacts.contains_key(&id) && !request.faulty(Fault::UnknownContactAccepted) {
        return Err(Code::NotFound.because("no such contact").about(contact));
    }
    Ok(id)
}

fn role(contact: &Element) -> Result<String, Refusal> {
    contact.token_attribute("type").ok_or_else(|| {
        Code::Missing
            .because("a contact needs a type")
            .about(contact)
    })
}

fn servers(source: &Element) -> impl Iterator<Item = &Element> {
    source.fields("ns").flat_map(Element::elements)
}

fn server_name(request: &Request<'_>, server: &Element) -> Result<Name, Refusal> {
    match (request.settings.policy.hosts, server.name()) {
        (HostModel::Objects, "hostObj") => Name::read(server),
        (HostModel::Attributes, "hostAttr") => Name::read(server.required("hostName")?),
        (model, _) => Err(Code::Policy
            .because(format!("name servers are host {model}"))
            .naming(server)),
    }
}
