//! Removing what a case created.

use super::unblock::unblock;
use crate::session::{Client, Created, Kind, Left, Stop};
use crate::target::Role;
use crate::xml::{Element, ns, value};

pub(super) const NOT_AUTHORISED: u16 = 2201;
const DOES_NOT_EXIST: u16 = 2303;
const STATUS_PROHIBITS: u16 = 2304;
const IN_USE: u16 = 2305;

/// Why an object would not go.
struct Refused {
    code: Option<u16>,
    cause: String,
    sponsor: Role,
}

/// Deletes everything in the client's ledger, and notes what would not go.
pub async fn clean_up(client: &mut Client) {
    client.release().await;
    // Objects refer to each other in any order, so what is refused is tried again while others go.
    loop {
        let remaining = client.ledger.objects.clone();
        let mut refused = Vec::new();
        for object in remaining.iter().rev() {
            match remove(client, object).await {
                Ok(None) => client.ledger.objects.retain(|other| other != object),
                Ok(Some(refusal)) => refused.push((object, refusal)),
                Err(stop) => refused.push((
                    object,
                    Refused {
                        code: None,
                        cause: stop.to_string(),
                        sponsor: object.role,
                    },
                )),
            }
            client.write_journal();
        }
        if refused.is_empty() || refused.len() == remaining.len() {
            // Domains first, since one that stays explains the hosts and contacts that stay.
            refused.sort_by_key(|(object, _)| matches!(object.kind, Kind::Host | Kind::Contact));
            for (object, refusal) in refused {
                let (why, cause) = match good_reason(client, object, &refusal).await {
                    Some(reason) => (Left::Lawfully, format!("{reason} ({})", refusal.cause)),
                    None => (Left::Failed, refusal.cause),
                };
                (client.pools).note_leftover(why, &format!("{object}: {cause}"));
            }
            // The journal keeps them, for `eppspec cleanup`.
            (client.ledger, client.model, client.decided) = Default::default();
            return;
        }
    }
}

/// Why the server is right to refuse the delete, if it is.
async fn good_reason(
    client: &mut Client,
    object: &Created,
    refusal: &Refused,
) -> Option<&'static str> {
    let code = refusal.code?;
    let decisions = client
        .decided
        .iter()
        .filter(|(name, _)| *name == object.name);
    let decisions = Vec::from_iter(decisions.map(|(_, status)| status.as_str()));
    let is_decided = match object.kind {
        Kind::Application { .. } => !decisions.is_empty(),
        // An allocated domain is one like any other.
        Kind::Domain => decisions == ["rejected"],
        Kind::Host | Kind::Contact => {
            return (code == IN_USE && client.pools.has_retained())
                .then_some("a domain or application that stays may still use it");
        }
    };
    if is_decided {
        return Some("the `set_status` hook has decided it");
    }
    if object.kind != Kind::Domain || code != STATUS_PROHIBITS {
        return None;
    }
    let mut scope = client.context.scope();
    scope.set("name", object.name.as_str());
    let info = client
        .ask(refusal.sponsor, "domain/info", &scope)
        .await
        .ok()?;
    let mut statuses = info
        .reply
        .find(ns::DOMAIN, "infData")?
        .children(ns::DOMAIN, "status");
    let is_pending = statuses.any(|it| it.attribute("s").map(value::trim) == Some("pendingDelete"));
    is_pending.then_some("its deletion is pending")
}

async fn remove(client: &mut Client, object: &Created) -> Result<Option<Refused>, Stop> {
    let mut scope = client.context.scope();
    scope.set("name", object.name.as_str());
    let template = match &object.kind {
        Kind::Application {
            id,
            phase,
            sub_phase,
        } => {
            scope.set("phase", phase.as_str());
            scope.set("sub_phase", sub_phase.clone());
            let mut id = id.clone();
            // Its create got no answer, or an answer without the id.
            if id.is_none()
                && let Ok(info) = client.ask(object.role, "launch/info", &scope).await
            {
                let launch = client.context.target.edition.launch_namespace();
                id = info.reply.find(launch, "applicationID").map(Element::token);
            }
            let unknown = || Stop::error("its id is not known, if it was made at all");
            scope.set("application", id.ok_or_else(unknown)?);
            "launch/delete"
        }
        Kind::Domain => "domain/delete",
        Kind::Host => "host/delete",
        Kind::Contact => "contact/delete",
    };

    let mut sponsor = object.role;
    let mut answer = client.ask(sponsor, template, &scope).await?;
    // A transfer may have given it to the other registrar.
    if answer.reply.code() == Some(NOT_AUTHORISED)
        && client.context.target.other.is_some()
        && !matches!(object.kind, Kind::Application { .. })
    {
        sponsor = sponsor.opposite();
        answer = client.ask(sponsor, template, &scope).await?;
    }
    if matches!(answer.reply.code(), Some(2300 | 2304..=2306))
        && unblock(client, sponsor, object).await
    {
        answer = client.ask(sponsor, template, &scope).await?;
    }
    // Its finding stands, and the clean-up goes on.
    let _ = client.require_answer(
        &format!("the clean-up's {}", template.replace('/', " ")),
        &answer,
    );
    let code = answer.reply.code();
    let cause = match code {
        Some(1000..2000 | DOES_NOT_EXIST) => return Ok(None),
        Some(code) => format!("{code} {}", answer.reply.message()),
        None => answer
            .trouble
            .unwrap_or_else(|| "the answer has no result".into()),
    };
    Ok(Some(Refused {
        code,
        cause,
        sponsor,
    }))
}
