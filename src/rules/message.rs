//! The parts of a command and of a response that rules ask about.

use super::Frame;
use crate::xml::{Element, ns, value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Login,
    Logout,
    Check,
    Info,
    PollRequest,
    PollAck,
    Create,
    Delete,
    Renew,
    Transfer,
    Update,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub verb: Verb,
    /// The verb's own element, such as `<poll>`.
    pub action: &'a Element,
    command: &'a Element,
}

impl<'a> Request<'a> {
    pub fn of(frame: &'a Frame) -> Option<Self> {
        let command = frame.body("command")?;
        let action = command.elements().next()?;
        let verb = match action.name() {
            "login" => Verb::Login,
            "logout" => Verb::Logout,
            "check" => Verb::Check,
            "info" => Verb::Info,
            "poll" if token(action, "op") == Some("ack") => Verb::PollAck,
            "poll" => Verb::PollRequest,
            "create" => Verb::Create,
            "delete" => Verb::Delete,
            "renew" => Verb::Renew,
            "transfer" => Verb::Transfer,
            "update" => Verb::Update,
            _ => return None,
        };
        Some(Self {
            verb,
            action,
            command,
        })
    }

    /// The domain, host or contact element of the command, such as `<domain:check>`.
    pub fn object(self) -> Option<&'a Element> {
        let object = self.action.elements().next()?;
        (is_object(object) && object.name() == self.action.name()).then_some(object)
    }

    pub fn extensions(self) -> impl Iterator<Item = &'a Element> {
        let extension = self.command.child(ns::EPP, "extension");
        extension.into_iter().flat_map(Element::elements)
    }

    /// The launch extension that belongs to this command, such as `<launch:check>`.
    pub fn launch(self, namespace: &str) -> Option<&'a Element> {
        self.object()
            .filter(|object| object.namespace() == ns::DOMAIN)?;
        self.extensions()
            .find(|extension| extension.is(namespace, self.action.name()))
    }

    pub fn client_transaction(self) -> Option<&'a Element> {
        self.command.child(ns::EPP, "clTRID")
    }
}

#[derive(Clone, Copy)]
pub struct Reply<'a> {
    pub response: &'a Element,
    /// The first result, and its code.
    pub result: Option<&'a Element>,
    pub code: Option<u16>,
    pub queue: Option<&'a Element>,
    pub data: Option<&'a Element>,
    pub extension: Option<&'a Element>,
    pub transaction: Option<&'a Element>,
}

impl<'a> Reply<'a> {
    pub fn of(frame: &'a Frame) -> Option<Self> {
        let response = frame.body("response")?;
        let part = |name| response.child(ns::EPP, name);
        Some(Self {
            response,
            result: part("result"),
            code: part("result").and_then(result_code),
            queue: part("msgQ"),
            data: part("resData"),
            extension: part("extension"),
            transaction: part("trID"),
        })
    }

    pub fn succeeded(&self) -> bool {
        self.code.is_some_and(is_success)
    }

    /// The domain, host and contact elements in `<resData>`.
    pub fn objects(&self) -> impl Iterator<Item = &'a Element> + use<'a> {
        let children = self.data.into_iter().flat_map(Element::elements);
        children.filter(|child| is_object(child))
    }

    pub fn data_named(&self, namespace: &str, name: &str) -> Option<&'a Element> {
        self.data?.child(namespace, name)
    }

    pub fn extension_named(&self, namespace: &str, name: &str) -> Option<&'a Element> {
        self.extension?.child(namespace, name)
    }

    /// The best place to report that a part of the response lacks something.
    pub fn place_in(&self, part: Option<&'a Element>) -> &'a Element {
        part.map_or(self.response, |part| part.elements().next().unwrap_or(part))
    }
}

pub fn result_code(result: &Element) -> Option<u16> {
    token(result, "code")?.parse().ok()
}

pub fn is_success(code: u16) -> bool {
    code < 2000
}

/// The server is closing the connection, which it may announce without being asked anything.
pub fn is_closing(code: u16) -> bool {
    (2500..=2502).contains(&code)
}

fn is_object(element: &Element) -> bool {
    matches!(element.namespace(), ns::DOMAIN | ns::HOST | ns::CONTACT)
}

/// The name of a domain or host, or the id of a contact.
pub fn identifier(object: &Element) -> Option<&Element> {
    own_child(object, "name").or_else(|| own_child(object, "id"))
}

/// A child in its parent's namespace.
pub fn own_child<'a>(parent: &'a Element, name: &str) -> Option<&'a Element> {
    parent.child(parent.namespace(), name)
}

pub fn own_children<'a>(
    parent: &'a Element,
    name: &str,
) -> impl Iterator<Item = &'a Element> + Clone {
    parent.children(parent.namespace(), name)
}

/// An attribute's value without the white space around it.
pub fn token<'a>(element: &'a Element, attribute: &str) -> Option<&'a str> {
    element.attribute(attribute).map(value::trim)
}

pub fn flag(element: &Element, attribute: &str) -> Option<bool> {
    element.attribute(attribute).and_then(value::boolean)
}

/// A name or id in the one spelling that is compared.
pub fn folded(identifier: &Element) -> String {
    let mut name = identifier.token();
    name.make_ascii_lowercase();
    name
}

/// The `s` of each `<status>` child.
pub fn statuses(parent: &Element) -> impl Iterator<Item = &str> + Clone {
    own_children(parent, "status").filter_map(|status| token(status, "s"))
}
