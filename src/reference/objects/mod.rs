//! RFC 5731 to 5733: domains, hosts and contacts, and the poll queues that report on them.

mod applications;
mod balances;
pub mod contact;
mod details;
mod dnssec;
pub mod domain;
mod grace;
pub mod host;
mod launch;
mod name;
pub mod poll;
mod record;
mod store;
mod tokens;
pub mod transfer;

use jiff::Timestamp;

pub use domain::Domain;
pub use launch::Launch;
pub use name::Name;
pub use poll::Message;
pub use record::{Access, Record, changes};
pub use store::Store;
pub use tokens::random_token;

use super::protocol::{Code, Fields, Outcome, Refusal, Reply};
use crate::reference::request::Request;
use crate::xml::Element;

/// Does what falls due with time alone.
pub fn keep_house(store: &mut Store, now: Timestamp) {
    transfer::approve_overdue(store, now);
    store.applications.purge_cancelled(now);
}

/// The names or identifiers that a check asks about.
pub fn checked<'a>(request: &Request<'a>) -> Result<Vec<&'a Element>, Refusal> {
    let asked: Vec<&Element> = request.object.elements().collect();
    let limit = request.settings.policy.names_per_check;
    match asked.get(limit) {
        Some(extra) => Err(Code::Policy
            .because(format!("a check holds {limit} at most"))
            .about(extra)),
        None => Ok(asked),
    }
}

/// Answers a check. `obstacle` says why an object cannot be created, in 32 characters at most.
fn availability(
    request: &Request<'_>,
    obstacle: impl Fn(&Element) -> Option<&'static str>,
) -> Outcome {
    let namespace = request.object.namespace();
    let results = checked(request)?.into_iter().map(|asked| {
        let obstacle = obstacle(asked);
        let subject = Element::new(namespace, asked.name())
            .with_attribute("avail", u8::from(obstacle.is_none()))
            .with_text(asked.token());
        Element::new(namespace, "cd")
            .with_child(subject)
            .with_fields("reason", obstacle)
    });
    Ok(Reply::done().with_data(Element::new(namespace, "chkData").with_children(results)))
}
