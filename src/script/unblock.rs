//! Undoing what keeps one of the run's own objects from being deleted.

use minijinja::Value;

use crate::session::{Client, Created, Kind};
use crate::target::Role;
use crate::xml::{Element, ns, value};

const UPDATE_PROHIBITED: &str = "clientUpdateProhibited";

/// Rejects a pending transfer, lifts the client's prohibitions, and frees a domain of its
/// subordinate hosts. Whether the server took any of that, so that a delete is worth a new try.
pub async fn unblock(client: &mut Client, role: Role, created: &Created) -> bool {
    let (object, namespace) = match created.kind {
        Kind::Domain => ("domain", ns::DOMAIN),
        Kind::Host => ("host", ns::HOST),
        Kind::Contact => ("contact", ns::CONTACT),
        Kind::Application { .. } => return false,
    };
    let mut scope = client.context.scope();
    scope.set("name", created.name.as_str());
    scope.set("object", object);
    let Ok(answer) = client.ask(role, &format!("{object}/info"), &scope).await else {
        return false;
    };
    let Some(data) = answer.reply.find(namespace, "infData") else {
        return false;
    };

    let mut has_changed = false;
    for (template, variables) in remedies(data, &created.name) {
        let mut scope = scope.clone();
        for (name, value) in variables {
            scope.set(name, value);
        }
        let answer = client.ask(role, template, &scope).await;
        has_changed |= answer.is_ok_and(|answer| answer.reply.succeeded());
    }
    has_changed
}

/// A template, and the variables that it needs.
type Remedy = (&'static str, Vec<(&'static str, Value)>);

fn remedies(data: &Element, name: &str) -> Vec<Remedy> {
    let statuses = data.children(data.namespace(), "status");
    let statuses: Vec<_> = statuses
        .filter_map(|status| status.attribute("s"))
        .map(value::trim)
        .collect();
    let mut remedies = Vec::new();
    if statuses.contains(&"pendingTransfer") {
        remedies.push(("object/transfer", vec![("op", "reject".into())]));
    }
    // While updates are prohibited, a server may take no other change beside lifting that.
    for status in [UPDATE_PROHIBITED, "clientDeleteProhibited"] {
        if statuses.contains(&status) {
            let variables = vec![("action", "rem".into()), ("status", status.into())];
            remedies.push(("status", variables));
        }
    }

    let subordinates = data.children(ns::DOMAIN, "host").map(Element::token);
    let subordinates: Vec<_> = subordinates.collect();
    let delegated = data
        .descendants()
        .filter(|each| each.is(ns::DOMAIN, "hostObj"));
    let own_servers: Vec<_> = delegated
        .map(Element::token)
        .filter(|server| subordinates.contains(server))
        .collect();
    if !own_servers.is_empty() {
        remedies.push(("domain/update", vec![("remove", own_servers.into())]));
    }
    // Whatever the server lists here, only hosts under the run's own domain are touched.
    let suffix = format!(".{name}");
    let own_hosts = subordinates
        .into_iter()
        .filter(|host| host.ends_with(&suffix));
    remedies.extend(own_hosts.map(|host| ("host/delete", vec![("name", host.into())])));
    remedies
}
