//! What the suites do not hold the registry to: its own policy, and RFC 5731 to 5733 in full.

mod launch;
mod objects;
mod session;

use std::sync::Arc;

use super::accounts::Accounts;
use super::policy::Policy;
use super::registry::Registry;
use super::session::Session;
use super::zone::default_zones;
use crate::reference::settings::Settings;
use crate::reference::switches::Faults;
use crate::tmch::Trust;
use crate::xml::{Document, Edition, Element, Schemas, ns};

const PASSWORD: &str = "Login-1";
const AUTH_INFO: &str = "<authInfo><pw>Transfer-1</pw></authInfo>";

fn registry(edition: Edition, policy: Policy) -> Arc<Registry> {
    let credentials = ["one", "two"].map(|id| (id.to_owned(), PASSWORD.to_owned()));
    let accounts = Accounts::new(credentials, policy.sessions_per_registrar);
    let trust = Trust::default();
    let zones = default_zones(edition, &trust);
    let settings = Settings {
        edition,
        // So that a test about something else needs no contact.
        policy: Policy {
            needs_registrant: false,
            ..policy
        },
        faults: Faults::default(),
        schemas: Schemas::embedded(edition),
        trust,
        tokens: Vec::new(),
    };
    Arc::new(Registry::new(settings, accounts, zones))
}

/// A default registry, and a session for each registrar.
fn sessions() -> (Client, Client) {
    let registry = registry(Edition::Rfc8334, Policy::default());
    (Client::of(&registry, "one"), Client::of(&registry, "two"))
}

struct Client {
    registry: Arc<Registry>,
    session: Session,
}

struct Response(Document);

impl Client {
    fn connect(registry: &Arc<Registry>) -> Self {
        Self {
            registry: registry.clone(),
            session: Session::new(registry.clone(), None),
        }
    }

    fn of(registry: &Arc<Registry>, registrar: &str) -> Self {
        let mut client = Self::connect(registry);
        client.send(&client.login(registrar)).is(1000);
        client
    }

    fn login(&self, registrar: &str) -> String {
        let settings = &self.registry.settings;
        let objects = settings.objects().join("</objURI><objURI>");
        format!(
            "<login><clID>{registrar}</clID><pw>{PASSWORD}</pw>
             <options><version>1.0</version><lang>en</lang></options>
             <svcs><objURI>{objects}</objURI><svcExtension><extURI>{}</extURI></svcExtension></svcs></login>",
            settings.edition.launch_namespace()
        )
    }

    /// Every answer has to be valid, whatever the test then asks of it.
    #[track_caller]
    fn send(&mut self, command: &str) -> Response {
        let frame = format!(
            "<epp xmlns='{}'><command>{command}</command></epp>",
            ns::EPP
        );
        let document =
            Document::parse_str(&self.session.answer(frame.as_bytes()).document).unwrap();
        let violations = self
            .registry
            .settings
            .schemas
            .validate(&document)
            .violations;
        assert!(violations.is_empty(), "{violations:?}\n{}", document.text());
        Response(document)
    }

    /// `verb` may carry attributes, as in `transfer op='request'`.
    #[track_caller]
    fn object(&mut self, namespace: &str, verb: &str, body: &str) -> Response {
        self.send(&command(namespace, verb, body))
    }

    #[track_caller]
    fn domain(&mut self, verb: &str, name: &str, rest: &str) -> Response {
        self.object(ns::DOMAIN, verb, &format!("<name>{name}</name>{rest}"))
    }

    #[track_caller]
    fn launch(&mut self, verb: &str, name: &str, rest: &str, extension: &str) -> Response {
        let command = command(ns::DOMAIN, verb, &format!("<name>{name}</name>{rest}"));
        let namespace = self.registry.settings.edition.launch_namespace();
        self.send(&format!(
            "{command}<extension><{verb} xmlns='{namespace}'>{extension}</{verb}></extension>"
        ))
    }

    /// Reads and acknowledges the next message.
    #[track_caller]
    fn take_message(&mut self) -> Response {
        let message = self.send("<poll op='req'/>").is(1301);
        let id = message.attributes("msgQ", "id").concat();
        self.send(&format!("<poll op='ack' msgID='{id}'/>"))
            .is(1000);
        message
    }
}

fn command(namespace: &str, verb: &str, body: &str) -> String {
    let name = verb.split(' ').next().unwrap();
    format!("<{verb}><{name} xmlns='{namespace}'>{body}</{name}></{name}>")
}

impl Response {
    #[track_caller]
    fn is(self, code: u16) -> Self {
        assert_eq!(
            self.attributes("result", "code"),
            [code.to_string()],
            "{}",
            self.0.text()
        );
        self
    }

    fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.0
            .root()
            .descendants()
            .filter(move |element| element.name() == name)
    }

    fn texts(&self, name: &str) -> Vec<String> {
        self.named(name).map(Element::token).collect()
    }

    fn attributes<'a>(&'a self, name: &'a str, attribute: &str) -> Vec<&'a str> {
        self.named(name)
            .filter_map(|element| element.attribute(attribute))
            .collect()
    }

    fn statuses(&self) -> Vec<&str> {
        self.attributes("status", "s")
    }
}
