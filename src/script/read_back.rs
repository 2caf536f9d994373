//! Reading a case's objects after its transforms, so that the model sees what else has changed.
//!
//! An object is read as late as possible: before the next transform about its name, before a hook,
//! and when the case ends. So an info in the scenario itself makes the read unnecessary.

use super::functions::zone_in;
use crate::model::{ObjectKind, Unread};
use crate::scenario::Scope;
use crate::session::{Client, Request};
use crate::target::Operation;

/// Before `command`, or before anything may change if there is none. `scope` is the case's.
pub async fn read_back(client: &mut Client, scope: &Scope, command: Option<&Request>) {
    let context = client.context.clone();
    if command.is_some_and(|it| !it.may_write()) || context.halted().is_some() {
        return;
    }
    match command {
        // The scenario is using a connection of its own, and a read would disturb it.
        Some(_) if client.keeps_connection() => return,
        Some(_) => {}
        None => client.release().await,
    }
    let frame = command.map(Request::frame);
    for object in client.model.take_unread(frame, &context.target) {
        let Some(template) = template(client, scope, &object) else {
            continue;
        };
        let mut variables = context.scope();
        variables.set("name", object.name);
        variables.set("application", object.application);
        variables.set("phase", object.phase.unwrap_or_default());
        variables.set("sub_phase", object.sub_phase);
        variables.set("include_mark", object.has_marks.then_some("true"));
        // What keeps a read from being sent is for the scenario's own steps to report.
        let Ok(answer) = client.ask(object.sponsor, template, &variables).await else {
            return;
        };
        if let Some(step) = client.log.step(answer.entry) {
            step.title = "read back".to_owned();
        }
        if client.require_answer("an info", &answer).is_err() {
            return;
        }
    }
}

/// `None` for an application in a zone that offers no launch info.
fn template(client: &Client, scope: &Scope, object: &Unread) -> Option<&'static str> {
    Some(match object.kind {
        ObjectKind::Contact => "contact/info",
        ObjectKind::Host => "host/info",
        ObjectKind::Domain if object.application.is_none() => "domain/info",
        ObjectKind::Domain => {
            let (phase, sub_phase) = (object.phase.as_deref(), object.sub_phase.as_deref());
            let declared = (client.context.target).zone_of(&object.name, phase, sub_phase)?;
            // The case's own zone has what first contact has learned.
            let own = zone_in(scope.get("zone")).ok();
            let own = own.as_ref().map(|it| &it.zone);
            let zone = own.filter(|it| it.id == declared.id).unwrap_or(declared);
            return (zone.operations.contains(&Operation::Info)).then_some("launch/info");
        }
    })
}
