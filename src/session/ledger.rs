//! The objects that a case has created, learnt from its exchanges whether or not it meant to.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::object_ref::ObjectRef;
use super::reply::Reply;
use super::request::Request;
use crate::target::{Creates, Role, Target};
use crate::xml::{Element, ns};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Created {
    pub role: Role,
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Kind {
    /// `id` is `None` while the server has not told it.
    Application {
        id: Option<String>,
        phase: String,
        sub_phase: Option<String>,
    },
    Domain,
    Host,
    Contact,
}

impl Created {
    /// What a server says that it made of a create which we cannot read ourselves.
    fn as_told(role: Role, reply: &Reply, target: &Target) -> Option<Self> {
        let response = reply.document().filter(|_| reply.succeeded())?.root();
        let name = response
            .find(ns::DOMAIN, "creData")?
            .child(ns::DOMAIN, "name")?;
        let name = Some(name.token().to_ascii_lowercase()).filter(|name| name.contains('.'))?;
        let launch = target.edition.launch_namespace();
        let phase = response.find(launch, "phase");
        let application = |id: &Element| Kind::Application {
            id: Some(id.token()),
            phase: phase.map(Element::token).unwrap_or_default(),
            sub_phase: phase
                .and_then(|phase| phase.attribute("name"))
                .map(str::to_owned),
        };
        Some(Self {
            role,
            name,
            kind: response
                .find(launch, "applicationID")
                .map_or(Kind::Domain, application),
        })
    }

    fn is(&self, subject: &ObjectRef) -> bool {
        let asked_id = subject.launch_child("applicationID").map(Element::token);
        let same_kind = match (&self.kind, subject.object.namespace()) {
            (Kind::Application { id, .. }, ns::DOMAIN) => asked_id.is_some() && *id == asked_id,
            (Kind::Domain, ns::DOMAIN) => asked_id.is_none(),
            (Kind::Host, ns::HOST) | (Kind::Contact, ns::CONTACT) => true,
            _ => false,
        };
        same_kind && self.name == subject.name
    }

    /// What a create that has no answer may have made. Not a listed name, which may be someone's.
    pub fn perhaps(role: Role, request: &Request, context: &Context) -> Option<Self> {
        let target = &context.target;
        let subject = request
            .is("create")
            .then(|| ObjectRef::of(request, target))??;
        let kind = created_kind(&subject, None, target);
        context.names.is_made_up(&subject.name).then_some(Self {
            role,
            name: subject.name,
            kind,
        })
    }
}

impl fmt::Display for Created {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Application { id: Some(id), .. } => {
                write!(f, "application {id} for {}", self.name)
            }
            Kind::Application { id: None, .. } => write!(f, "application for {}", self.name),
            Kind::Domain => write!(f, "domain {}", self.name),
            Kind::Host => write!(f, "host {}", self.name),
            Kind::Contact => write!(f, "contact {}", self.name),
        }
    }
}

#[derive(Default)]
pub struct Ledger {
    pub objects: Vec<Created>,
    /// `objects` as the journal last heard of it.
    pub journaled: Vec<Created>,
}

impl Ledger {
    pub fn observe(&mut self, role: Role, request: &Request, reply: &Reply, context: &Context) {
        let target = &context.target;
        let Some(subject) = ObjectRef::of(request, target) else {
            // The server's word alone must not get a name deleted.
            let was_sent = |made: &Created| {
                !request.is_valid()
                    && String::from_utf8_lossy(request.bytes()).contains(&format!(">{}", made.name))
            };
            self.objects
                .extend(Created::as_told(role, reply, target).filter(was_sent));
            return;
        };
        let launch = target.edition.launch_namespace();
        let told_id = reply.find(launch, "applicationID");
        let told_id = told_id.map(Element::token).filter(|id| !id.is_empty());

        match subject.object.name() {
            "create" if reply.code().is_none() => self
                .objects
                .extend(Created::perhaps(role, request, context)),
            "create" if reply.succeeded() => {
                let kind = created_kind(&subject, told_id, target);
                self.objects.push(Created {
                    role,
                    name: subject.name,
                    kind,
                });
            }
            _ if !reply.succeeded() => {}
            "delete" => self.objects.retain(|made| !made.is(&subject)),
            "info" if told_id.is_some() => self.learn_id(role, &subject.name, told_id),
            "update" => self.follow_rename(&subject),
            _ => {}
        }
    }

    pub fn merge(&mut self, other: Ledger) {
        self.objects.extend(other.objects);
        self.journaled.extend(other.journaled);
    }

    pub fn has(&self, name: &str) -> bool {
        self.objects.iter().any(|made| made.name == name)
    }

    pub fn learn_id(&mut self, role: Role, name: &str, told: Option<String>) {
        let is_known = self
            .objects
            .iter()
            .any(|made| matches!(&made.kind, Kind::Application { id, .. } if *id == told));
        let mut ours = self
            .objects
            .iter_mut()
            .filter(|made| !is_known && made.role == role && made.name == name);
        let unknown = ours.find_map(|made| match &mut made.kind {
            Kind::Application { id: id @ None, .. } => Some(id),
            _ => None,
        });
        if let Some(id) = unknown {
            *id = told;
        }
    }

    fn follow_rename(&mut self, subject: &ObjectRef) {
        let renamed = subject
            .object
            .child(ns::HOST, "chg")
            .and_then(|change| change.child(ns::HOST, "name"));
        if let Some((made, renamed)) = self
            .objects
            .iter_mut()
            .find(|made| made.is(subject))
            .zip(renamed)
        {
            made.name = renamed.token().to_ascii_lowercase();
        }
    }
}

fn created_kind(subject: &ObjectRef, id: Option<String>, target: &Target) -> Kind {
    let zone = subject.zone(target);
    let takes_applications = zone.is_some_and(|zone| zone.creates == Creates::Application);
    match subject.object.namespace() {
        ns::CONTACT => Kind::Contact,
        ns::HOST => Kind::Host,
        _ if takes_applications && (id.is_some() || subject.launch.is_some()) => {
            Kind::Application {
                id,
                phase: subject.phase().unwrap_or_default(),
                sub_phase: subject.sub_phase(),
            }
        }
        _ => Kind::Domain,
    }
}
