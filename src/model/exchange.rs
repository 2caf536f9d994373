//! A command and its response, as the model reads them.

use jiff::{SignedDuration, Timestamp};

use super::object::{Key, ObjectKind, Phase};
use crate::rules::Frame;
use crate::rules::message::{Reply, Request, folded, identifier, own_child};
use crate::target::{Role, Target};
use crate::xml::{Document, Element, ns};

/// From this code on, the server ends the connection.
const CLOSING: u16 = 2500;

pub struct Observed<'a> {
    pub target: &'a Target,
    pub role: Role,
    pub command: &'a Frame,
    pub is_valid: bool,
    pub may_write: bool,
    /// `None` if the command got no answer.
    pub response: Option<&'a Frame>,
    pub sent: Timestamp,
    pub received: Timestamp,
    /// Whether the session is known to have chosen the DNSSEC extension.
    pub chose_dnssec: bool,
}

impl Observed<'_> {
    pub(super) fn is_plainly_refused(&self) -> bool {
        let code = self.response.and_then(Frame::result_code);
        code.is_some_and(|code| (2000..CLOSING).contains(&code))
    }

    pub(super) fn allowance(&self) -> SignedDuration {
        allowance(self.target)
    }
}

/// How far two readings of one moment may be apart. A server may leave out fractions.
pub fn allowance(target: &Target) -> SignedDuration {
    let skew = SignedDuration::try_from(target.limits.clock_skew).unwrap_or_default();
    skew.saturating_add(SignedDuration::from_secs(1))
}

pub struct Exchange<'a> {
    pub observed: &'a Observed<'a>,
    pub request: Request<'a>,
    pub reply: Reply<'a>,
    pub document: &'a Document,
}

impl<'a> Exchange<'a> {
    /// `None` unless the command can be read, and has a result that says what became of it.
    pub fn read(observed: &'a Observed<'a>) -> Option<Self> {
        let response = observed.response?;
        let reply = Reply::of(response).filter(|reply| reply.code.is_some_and(|c| c < CLOSING))?;
        Some(Self {
            observed,
            request: Request::of(observed.command)?,
            reply,
            document: response.document()?,
        })
    }

    pub fn extension(&self, namespace: &str) -> Option<&'a Element> {
        let mut extensions = self.request.extensions();
        extensions.find(|extension| extension.namespace() == namespace)
    }

    pub fn launch_data(&self, name: &str) -> Option<&'a Element> {
        let namespace = self.observed.target.edition.launch_namespace();
        self.reply.extension_named(namespace, name)
    }

    /// Such as `<domain:update>`.
    pub fn command_name(&self) -> String {
        self.request.object().unwrap_or(self.request.action).tag()
    }
}

/// The object that a command names.
pub struct Subject<'a> {
    pub key: Key,
    /// Such as `<domain:update>`.
    pub element: &'a Element,
    pub launch: Option<&'a Element>,
}

impl<'a> Subject<'a> {
    pub fn of(request: Request<'a>, target: &Target) -> Option<Self> {
        let element = request.object()?;
        let launch = request.launch(target.edition.launch_namespace());
        Some(Self {
            key: key_of(element, launch)?,
            element,
            launch,
        })
    }

    pub fn in_frame(command: &'a Frame, target: &Target) -> Option<Self> {
        Self::of(Request::of(command)?, target)
    }

    pub fn phase(&self) -> Option<Phase> {
        self.launch.and_then(Phase::of)
    }
}

/// Of a command's or a response's object element, and the launch element beside it.
pub fn key_of(object: &Element, launch: Option<&Element>) -> Option<Key> {
    let kind = match object.namespace() {
        ns::DOMAIN => ObjectKind::Domain,
        ns::HOST => ObjectKind::Host,
        ns::CONTACT => ObjectKind::Contact,
        _ => return None,
    };
    let id = launch.and_then(|launch| own_child(launch, "applicationID"));
    let name = folded(identifier(object)?);
    // How a server reads a name that is not in its proper form is up to it.
    (name.is_ascii() && !name.ends_with('.')).then(|| Key {
        kind,
        name,
        application: id.map(Element::token),
    })
}
