//! Launch data in every response but a check's, poll messages included (RFC 8334 §2 and §3).

use std::fmt;

use super::Context;
use super::launch_check::{Form, form};
use crate::rules::ids;
use crate::rules::memory::{Digest, digest};
use crate::rules::message::{Reply, Verb, flag, folded, identifier, own_child, statuses};
use crate::rules::review::{Review, fault};
use crate::xml::{Edition, Element, ns, value};

/// A custom status may be final or not, so it is not here.
const INTERMEDIATE: [&str; 4] = [
    "pendingValidation",
    "validated",
    "invalid",
    "pendingAllocation",
];

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Phase {
    pub value: String,
    /// The sub-phase, or the name of a custom phase. An empty name is no name.
    name: Option<String>,
}

impl Phase {
    pub fn of(parent: &Element) -> Option<Self> {
        let phase = own_child(parent, "phase")?;
        let name = phase.attribute("name").map(value::collapse);
        Some(Self {
            value: phase.token(),
            name: name.filter(|name| !name.is_empty()),
        })
    }

    pub fn is_nameless_custom(&self) -> bool {
        self.value == "custom" && self.name.is_none()
    }

    /// Stands for the command's domain in this phase.
    pub fn with_domain(&self, context: &Context) -> Option<Digest> {
        let name = identifier(context.request?.object()?)?;
        Some(digest((folded(name), self)))
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{} (name \"{name}\")", self.value),
            None => f.write_str(&self.value),
        }
    }
}

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let named = |name| reply.extension_named(context.launch_namespace(), name);
    unextended(review, context, reply);
    if let (Some(command), Some(data)) = (context.launch_command(Verb::Create), named("creData")) {
        create_mirrors_phase(review, command, data);
    }

    let data = named("infData");
    if let Some(command) = context.launch_command(Verb::Info) {
        let place = reply.place_in(reply.extension);
        review.check(ids::LAUNCH_INFO_DATA, place, data.is_some(), || {
            fault("the response has no <launch:infData> in its <extension>")
        });
        if let Some(data) = data {
            info_matches(review, context, command, data);
        }
    }
    match data {
        Some(data) if context.edition == Edition::Draft2011 => one_end_state(review, data),
        Some(data) => {
            marks_on_request(review, context, data);
            pending_create(review, reply, data);
            if reply.code == Some(1301) {
                poll_message(review, reply, data);
            }
        }
        None => {}
    }
}

fn unextended(review: &mut Review, context: &Context, reply: &Reply) {
    let command = match context.verb() {
        Some(Verb::Update) => "an update",
        Some(Verb::Delete) => "a delete",
        Some(Verb::Renew) => "a renew",
        Some(Verb::Transfer) => "a transfer",
        _ if form(context) == Some(Form::Availability) => "an availability check",
        _ => return single(review, context, reply),
    };
    let mut extensions = reply.extension.into_iter().flat_map(Element::elements);
    let launch = extensions.find(|each| each.namespace() == context.launch_namespace());
    let place = launch.unwrap_or(reply.response);
    review.check(
        ids::LAUNCH_RESPONSE_UNEXTENDED,
        place,
        launch.is_none(),
        || fault(format!("the response to {command} has a launch extension")).actual(place.tag()),
    );
}

fn single(review: &mut Review, context: &Context, reply: &Reply) {
    let wanted = context.verb().map(|verb| match verb {
        Verb::Check => "chkData",
        Verb::Create => "creData",
        _ => "infData",
    });
    let extensions = reply.extension.into_iter().flat_map(Element::elements);
    let launch = extensions.filter(|each| each.namespace() == context.launch_namespace());
    for (place, data) in launch.enumerate() {
        let holds = place == 0 && wanted.is_none_or(|wanted| data.name() == wanted);
        review.check(ids::LAUNCH_RESPONSE_SINGLE, data, holds, || {
            fault("the response has launch data beyond the one element that answers its command")
                .actual(data.tag())
        });
    }
}

fn create_mirrors_phase(review: &mut Review, command: &Element, data: &Element) {
    let (Some(asked), Some(answered)) = (Phase::of(command), Phase::of(data)) else {
        return;
    };
    let place = own_child(data, "phase").unwrap_or(data);
    review.check(
        ids::LAUNCH_CREATE_MIRRORS_PHASE,
        place,
        asked == answered,
        || {
            fault("<launch:creData> does not mirror the command's phase")
                .expected(&asked)
                .actual(&answered)
        },
    );
}

fn info_matches(review: &mut Review, context: &Context, command: &Element, data: &Element) {
    let id = |parent| own_child(parent, "applicationID");
    if let (Some(asked), Some(answered)) = (id(command), id(data)) {
        review.check(
            ids::LAUNCH_INFO_MATCHES,
            answered,
            asked.token() == answered.token(),
            || {
                fault("<launch:infData> is about another application than the command")
                    .expected(asked.token())
                    .actual(answered.token())
            },
        );
    }

    let (Some(asked), Some(answered)) = (Phase::of(command), Phase::of(data)) else {
        return;
    };
    let matches =
        asked.value == answered.value && (asked.name.is_none() || asked.name == answered.name);
    // Checking the command's phase is only recommended. A server that does not, and answers with
    // the phase that the object was made in, breaks that recommendation and nothing more.
    let was_created_in = |phase: &Phase| {
        let key = phase.with_domain(context);
        key.is_some_and(|key| context.memory().created_in.contains(&key))
    };
    if !matches && was_created_in(&answered) && !was_created_in(&asked) {
        return;
    }
    let place = own_child(data, "phase").unwrap_or(data);
    review.check(ids::LAUNCH_INFO_MATCHES, place, matches, || {
        fault("<launch:infData> has another phase than the command")
            .expected(&asked)
            .actual(&answered)
    });
}

fn marks_on_request(review: &mut Review, context: &Context, data: &Element) {
    let is_requested = (context.launch_command(Verb::Info))
        .is_some_and(|command| flag(command, "includeMark") == Some(true));
    if context.verb() != Some(Verb::Info) || is_requested {
        return;
    }
    let mark = data.child(ns::MARK, "mark");
    review.check(
        ids::LAUNCH_INFO_UNREQUESTED_MARK,
        mark.unwrap_or(data),
        mark.is_none(),
        || fault("the response has a mark though the command did not set includeMark"),
    );
}

fn pending_create(review: &mut Review, reply: &Reply, data: &Element) {
    let launch_status = statuses(data).find(|status| INTERMEDIATE.contains(status));
    let domain = reply.data_named(ns::DOMAIN, "infData");
    let (Some(launch_status), Some(domain)) = (launch_status, domain) else {
        return;
    };
    // Poll messages and filtered responses may leave out the domain's statuses altogether.
    let Some(first) = own_child(domain, "status") else {
        return;
    };
    // Pending statuses exclude one another, so a later action takes the place of the create.
    let holds = statuses(domain)
        .any(|status| matches!(status, "pendingCreate" | "pendingDelete" | "pendingUpdate"));
    review.check(ids::LAUNCH_STATUS_PENDING_CREATE, first, holds, || {
        fault("the launch status is not final, but the domain is not pendingCreate")
            .expected(format!("pendingCreate beside {launch_status}"))
            .actual(statuses(domain).collect::<Vec<_>>().join(", "))
    });
}

fn poll_message(review: &mut Review, reply: &Reply, data: &Element) {
    let Some(status) = statuses(data).next() else {
        return;
    };
    if INTERMEDIATE.contains(&status) {
        let holds = reply.data_named(ns::DOMAIN, "infData").is_some();
        review.check(
            ids::LAUNCH_POLL_INTERMEDIATE_DATA,
            reply.place_in(reply.data),
            holds,
            || {
                fault("the message about an intermediate status has no <domain:infData>")
                    .actual(status)
            },
        );
    }
    let expected = match status {
        "allocated" => true,
        "rejected" => false,
        _ => return,
    };
    let Some(name) = reply.data_named(ns::DOMAIN, "panData").and_then(identifier) else {
        return;
    };
    let holds = flag(name, "paResult") == Some(expected);
    review.check(ids::LAUNCH_POLL_RESULT_AGREES, name, holds, || {
        fault(format!(
            "the server sent a paResult that contradicts the launch status {status}"
        ))
        .expected(format!("paResult=\"{}\"", u8::from(expected)))
        .actual(format!("paResult=\"{}\"", u8::from(!expected)))
    });
}

fn one_end_state(review: &mut Review, data: &Element) {
    let has = |wanted| statuses(data).any(|status| status == wanted);
    let (allocated, rejected) = (has("allocated"), has("rejected"));
    if allocated || rejected {
        review.check(
            ids::LAUNCH_STATUS_ONE_END,
            data,
            allocated != rejected,
            || fault("the application is both allocated and rejected"),
        );
    }
}
