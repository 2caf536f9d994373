//! Asking the operator for what EPP cannot do.

use super::functions::zone_in;
use crate::outcome::symptom::NO_APPLICATION_ID;
use crate::scenario::{HookName, Scope};
use crate::session::{Client, Created, Kind, Left, Stop, hook_result};
use crate::target::{HookCall, Role, Zone};

/// What a hook's step leaves for the rest of the case.
pub struct Called {
    /// The server was left to make the change by itself.
    pub awaits_server: bool,
    /// A zone whose phase was changed, as it must be left.
    pub moved_zone: Option<Zone>,
}

pub async fn run(
    client: &mut Client,
    scope: &mut Scope,
    hook: HookName,
    role: Role,
    title: &str,
) -> Result<Called, Stop> {
    let zone = &zone_in(scope.get("zone"))?.zone;
    let text = |variable| {
        scope
            .get(variable)
            .filter(|value| !value.is_none())
            .map(ToString::to_string)
    };
    let [name, application, status, status_name] = ["name", "application", "status", "status_name"]
        .map(|variable| text(variable).unwrap_or_default());
    let mut values = zone.hook_values();
    values.extend([
        ("domain", name.clone()),
        ("registrar", client.pools.of(role)?.registrar.id.clone()),
    ]);
    let mut moved_zone = None;
    let request = match hook {
        HookName::SetStatus if status.is_empty() => {
            return Err(Stop::error("the set_status hook needs a `status`"));
        }
        HookName::SetStatus | HookName::FindApplication if !client.ledger.has(&name) => {
            return Err(Stop::error(
                "this hook needs a `name` that the case created",
            ));
        }
        HookName::SetStatus => {
            let object = match application.as_str() {
                "" => name.clone(),
                id => format!("application {id} for {name}"),
            };
            let request = format!("set the launch status of {object} to {status} {status_name}");
            values.extend([
                ("application", application.clone()),
                ("status", status.clone()),
                ("status_name", status_name),
            ]);
            request.trim_end().to_owned()
        }
        HookName::FindApplication if hook.of(&client.context.target).is_err() => {
            return Err(match client.context.target.rst.is_rehearsed {
                // ICANN's client has no hook.
                true => Stop::error("neither the create nor info gives the application id"),
                false => Stop::Blocked(NO_APPLICATION_ID.to_owned()),
            });
        }
        HookName::FindApplication => format!("type the id of the newest application for {name}"),
        HookName::SetPhase => {
            let mut zones = client.context.target.zones.iter();
            let first = zones.find(|first| first.moves && first.name == zone.name);
            let first =
                first.ok_or_else(|| Stop::error("only a zone with `next` phases is moved"))?;
            moved_zone = Some(first.clone());
            phase_request(zone)
        }
    };

    // Not in `call`, since a zone must be put back in its phase whatever has gone before.
    (client.context.circuit_breaker).permit_hook(&hook.to_string())?;
    let said = call(client, hook, &HookCall { request, values }, title).await;
    match hook {
        HookName::SetStatus => {
            let is_done = matches!(said, Ok(Some(_)));
            (client.model).note_status(&name, &application, &status, is_done);
        }
        HookName::SetPhase => client.model.note_phase_change(),
        HookName::FindApplication => {}
    }
    let said = said?;
    let awaits_server = said.is_none();
    if hook == HookName::FindApplication {
        let id = said.filter(|id| !id.is_empty());
        let id = id.ok_or_else(|| Stop::error("the `find_application` hook gave no id"))?;
        scope.set("application", id.as_str());
        client.ledger.learn_id(role, &name, Some(id));
    }
    if hook == HookName::SetStatus && (status.contains("allocated") || status == "rejected") {
        client.decided.push((name.clone(), status.clone()));
    }
    // An allocated application becomes a domain, which is then ours to remove.
    let domain = Created {
        role,
        name,
        kind: Kind::Domain,
    };
    if hook == HookName::SetStatus
        && status.contains("allocated")
        && !client.ledger.objects.contains(&domain)
    {
        client.ledger.objects.push(domain);
    }
    client.write_journal();
    Ok(Called {
        awaits_server,
        moved_zone,
    })
}

/// Puts a zone back in its first phase.
pub async fn restore_phase(client: &mut Client, zone: &Zone) {
    let restore = HookCall {
        request: phase_request(zone),
        values: zone.hook_values(),
    };
    if let Err(stop) = call(client, HookName::SetPhase, &restore, "restore the phase").await {
        let leftover = format!("{} is not back in {}: {stop}", zone.name, zone.phase);
        client.pools.note_leftover(Left::Failed, &leftover);
    }
}

/// Gives what the hook said, or nothing if the change is left to the server.
async fn call(
    client: &mut Client,
    name: HookName,
    call: &HookCall,
    title: &str,
) -> Result<Option<String>, Stop> {
    let context = client.context.clone();
    let hook = name.of(&context.target).map_err(Stop::NotTested)?;
    context.guard().permit_change()?;
    // A person may take minutes, and other cases can use the connection meanwhile.
    client.release().await;
    let outcome = hook.call(call).await;
    (context.circuit_breaker).note_hook(&name.to_string(), &outcome);
    client
        .log
        .remark(title, format!("{name}: {}", call.request));
    hook_result(&name.to_string(), outcome)
}

fn phase_request(zone: &Zone) -> String {
    let Zone {
        name,
        phase,
        creates,
        ..
    } = zone;
    let phase = format!("{phase} {}", zone.sub_phase.as_deref().unwrap_or_default());
    format!(
        "move {name} to the phase {}, taking {creates}s",
        phase.trim()
    )
}
