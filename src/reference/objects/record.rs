//! What every object has: a sponsor, a history, client statuses and perhaps a password.

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::transfer::Transfer;
use crate::reference::protocol::{Code, Fields, Refusal, date_time};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::xml::{Element, ns, value};

/// About 128 bits, in printable ASCII.
const STRONG_PASSWORD_CHARS: usize = 20;

#[derive(Clone, Debug)]
pub struct Record {
    pub roid: String,
    pub sponsor: String,
    pub creator: String,
    created: Timestamp,
    updated: Option<(String, Timestamp)>,
    pub transferred: Option<Timestamp>,
    /// The most recent transfer, however it ended.
    pub transfer: Option<Transfer>,
    pub password: Option<String>,
    /// The `<status>` elements that the client set, by status value.
    pub statuses: BTreeMap<String, Element>,
}

/// How much of an object a client may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Sponsor,
    /// Another registrar, which knows the object's password.
    Authorised,
    Public,
}

impl Record {
    pub fn new(roid: String, request: &Request<'_>) -> Result<Self, Refusal> {
        let auth_info = request.object.field("authInfo");
        let password = auth_info.map(|auth_info| new_password(request, auth_info));
        let stored = |password: String| match request.faulty(Fault::PasswordSpacesCollapsed) {
            true => value::collapse(&password),
            false => password,
        };
        Ok(Self {
            password: password.transpose()?.flatten().map(stored),
            ..Self::without_password(roid, request.registrar, request.now)
        })
    }

    pub fn without_password(roid: String, sponsor: &str, created: Timestamp) -> Self {
        Self {
            roid,
            sponsor: sponsor.to_owned(),
            creator: sponsor.to_owned(),
            created,
            updated: None,
            transferred: None,
            transfer: None,
            password: None,
            statuses: BTreeMap::new(),
        }
    }

    pub fn require_sponsor(&self, request: &Request<'_>) -> Result<(), Refusal> {
        if self.sponsor != request.registrar {
            return Err(Code::Authorization.because("another registrar sponsors the object"));
        }
        Ok(())
    }

    /// The client's access, given the password that its `<authInfo>` has to match.
    pub fn access(&self, request: &Request<'_>, password: Option<&str>) -> Result<Access, Refusal> {
        if self.sponsor == request.registrar {
            return Ok(Access::Sponsor);
        }
        let Some(offered) = request.object.field("authInfo") else {
            return Ok(Access::Public);
        };
        let is_right = |offered: &str, password: &str| {
            offered == password
                || (request.faulty(Fault::LongerPasswordAccepted) && offered.starts_with(password))
        };
        match offered.field("pw").map(normalised).zip(password) {
            Some((offered, password)) if is_right(&offered, password) => Ok(Access::Authorised),
            _ => Err(Code::WrongAuthInfo.because("the password does not match")),
        }
    }

    pub fn is_in_transfer(&self) -> bool {
        self.transfer.as_ref().is_some_and(Transfer::is_pending)
    }

    /// Refuses a command that this client status, or a pending transfer, rules out.
    pub fn forbid(&self, status: &str) -> Result<(), Refusal> {
        if self.statuses.contains_key(status) {
            return Err(Code::StatusProhibits.because(status));
        }
        if self.is_in_transfer() {
            return Err(Code::StatusProhibits.because("pendingTransfer"));
        }
        Ok(())
    }

    /// Applies the part of an `<update>` that all objects have in common.
    pub fn update(&mut self, request: &Request<'_>) -> Result<(), Refusal> {
        let update = request.object;
        if !["add", "rem", "chg"]
            .iter()
            .any(|part| update.field(part).is_some())
            && request.extension(ns::SECDNS).is_none()
            && !request.faulty(Fault::EmptyUpdateAccepted)
        {
            return Err(Code::Missing.because("an update needs <add>, <rem> or <chg>"));
        }
        for status in changes(update, "rem", "status") {
            if self.statuses.remove(&client_status(status)?).is_none() {
                return Err(Code::Policy.because("the status is not set").about(status));
            }
        }
        self.forbid("clientUpdateProhibited")?;
        for status in changes(update, "add", "status") {
            if self
                .statuses
                .insert(client_status(status)?, status.clone())
                .is_some()
            {
                return Err(Code::Policy
                    .because("the status is already set")
                    .about(status));
            }
        }
        if let Some(auth_info) = changes(update, "chg", "authInfo").next() {
            self.password = new_password(request, auth_info)?;
        }
        self.touch(request);
        Ok(())
    }

    pub fn has_been_updated(&self) -> bool {
        self.updated.is_some()
    }

    pub fn touch(&mut self, request: &Request<'_>) {
        self.updated = Some((request.registrar.to_owned(), request.now));
    }

    /// Every `<status>` element, with those that the server derives from the object's state.
    pub fn status_elements(&self, namespace: &str, derived: &[&str]) -> Vec<Element> {
        let mut values = derived.to_vec();
        values.extend(self.is_in_transfer().then_some("pendingTransfer"));
        if self.statuses.is_empty() && values.iter().all(|value| *value == "linked") {
            values.insert(0, "ok");
        }
        values
            .into_iter()
            .map(|value| Element::new(namespace, "status").with_attribute("s", value))
            .chain(self.statuses.values().cloned())
            .collect()
    }

    /// Adds `<clID>` to `<upDate>`, which all three mappings give in this order.
    pub fn add_history(&self, data: Element) -> Element {
        data.with_field("clID", &self.sponsor)
            .with_field("crID", &self.creator)
            .with_field("crDate", date_time(self.created))
            .with_fields(
                "upID",
                self.updated.as_ref().map(|(registrar, _)| registrar),
            )
            .with_fields(
                "upDate",
                self.updated.as_ref().map(|(_, at)| date_time(*at)),
            )
    }

    pub fn auth_info(&self, namespace: &str) -> Option<Element> {
        let password = self.password.as_ref()?;
        Some(Element::new(namespace, "authInfo").with_field("pw", password))
    }
}

/// The elements of one name in an update's `<add>`, `<rem>` or `<chg>`.
pub fn changes<'a>(
    update: &'a Element,
    part: &'a str,
    name: &'a str,
) -> impl Iterator<Item = &'a Element> {
    update.fields(part).flat_map(move |part| part.fields(name))
}

fn client_status(status: &Element) -> Result<String, Refusal> {
    status
        .token_attribute("s")
        .filter(|value| value.starts_with("client"))
        .ok_or_else(|| {
            Code::Policy
                .because("only the server sets this status")
                .about(status)
        })
}

fn new_password(request: &Request<'_>, auth_info: &Element) -> Result<Option<String>, Refusal> {
    if let Some(other) = auth_info.field("ext") {
        return Err(Code::UnimplementedOption
            .because("only passwords are taken")
            .naming(other));
    }
    let password = auth_info
        .field("pw")
        .map(normalised)
        .filter(|password| !password.is_empty());
    let is_weak = password
        .as_ref()
        .is_some_and(|password| password.len() < STRONG_PASSWORD_CHARS);
    if is_weak && request.settings.policy.secure_transfer && request.object.is(ns::DOMAIN, "update")
    {
        return Err(Code::WrongAuthInfo.because("the password is too weak"));
    }
    Ok(password)
}

/// The value of an `xs:normalizedString`.
fn normalised(element: &Element) -> String {
    element.text().replace(['\t', '\n', '\r'], " ")
}
