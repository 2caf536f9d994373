//! Removing what a case created.

use super::unblock::unblock;
use crate::session::{Client, Created, Kind, Stop};
use crate::xml::Element;

pub(super) const NOT_AUTHORISED: u16 = 2201;
const DOES_NOT_EXIST: u16 = 2303;

/// Deletes everything in the client's ledger, and notes what would not go.
pub async fn clean_up(client: &mut Client) {
    client.release().await;
    // Objects refer to each other in any order, so what is refused is tried again while others go.
    loop {
        let remaining = client.ledger.objects.clone();
        let mut refused = Vec::new();
        for object in remaining.iter().rev() {
            match remove(client, object).await {
                Ok(()) => client.ledger.objects.retain(|other| other != object),
                Err(cause) => refused.push(format!("{object}: {cause}")),
            }
            client.write_journal();
        }
        if refused.is_empty() || refused.len() == remaining.len() {
            // The journal keeps them, for `eppspec cleanup`.
            (client.ledger, client.model) = Default::default();
            return refused
                .iter()
                .for_each(|leftover| client.pools.note_leftover(leftover));
        }
    }
}

async fn remove(client: &mut Client, object: &Created) -> Result<(), Stop> {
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
    Err(Stop::Error(match answer.reply.code() {
        Some(1000..2000 | DOES_NOT_EXIST) => return Ok(()),
        Some(code) => format!("{code} {}", answer.reply.message()),
        None => answer
            .trouble
            .unwrap_or_else(|| "the answer has no result".into()),
    }))
}
