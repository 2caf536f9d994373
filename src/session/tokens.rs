//! Getting an allocation token (RFC 8495): from the operator, or from the target file.

use super::context::Context;
use super::log::Log;
use super::stop::{Stop, hook_result};
use crate::target::{HookCall, Role, Tokens, Zone};
use crate::xml::value;

/// A token that applies to this name.
pub async fn for_name(
    context: &Context,
    log: &mut Log,
    role: Role,
    zone: &Zone,
    name: &str,
) -> Result<String, Stop> {
    let hook = context.target.hooks.issue_token.as_ref();
    let Some(hook) = hook.filter(|_| zone.issued_tokens.is_some()) else {
        return for_any_name(context, zone);
    };
    context.guard().permit_change()?;
    let registrar = context.target.registrar(role).map(|each| each.id.clone());
    let mut values = zone.hook_values();
    values.extend([
        ("domain", name.to_owned()),
        ("registrar", registrar.unwrap_or_default()),
    ]);
    let request = format!("type an allocation token for {name}");
    context.circuit_breaker.permit_hook("issue_token")?;
    let outcome = hook.call(&HookCall { request, values }).await;
    context.circuit_breaker.note_hook("issue_token", &outcome);
    log.remark("issue a token", format!("issue_token: {name}"));
    let token = value::collapse(&hook_result("issue_token", outcome)?.unwrap_or_default());
    if token.is_empty() || token.contains(char::is_control) {
        return Err(Stop::error("the `issue_token` hook gave no token"));
    }
    context.redactor.learn_secret(&token);
    Ok(token)
}

/// A token that applies to every name of the zone.
pub fn for_any_name(context: &Context, zone: &Zone) -> Result<String, Stop> {
    context.guard().permit_change()?;
    let table = context
        .target
        .tables()
        .find(|table| table.key() == zone.key());
    match table.and_then(|table| table.tokens.as_ref()) {
        Some(Tokens::Reusable(token)) => Ok(token.clone()),
        Some(Tokens::SingleUse(file)) => context.used_tokens.take(file).ok_or_else(|| {
            let zone = &zone.name;
            Stop::NotTested(format!("every token in `tokens` of {zone} has been used"))
        }),
        None => Err(Stop::NotTested(
            "it needs `tokens`, or `hooks.issue_token` for a token for one name".into(),
        )),
    }
}
