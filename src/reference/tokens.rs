//! Allocation tokens (RFC 8495), which stand around the domain mapping.

use jiff::SignedDuration;

use super::launch;
use super::objects::{Name, Store, domain};
use super::protocol::{Code, CommandKind, Fields, Outcome, Refusal};
use super::request::Request;
use super::switches::{Fault, Variant};
use crate::xml::{Element, ns};

/// How long the fault `token-spent-late` takes to record that a token was used.
const DELAY: SignedDuration = SignedDuration::from_secs(1);

pub fn execute(
    store: &mut Store,
    kind: CommandKind,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let is_request = request.action.token_attribute("op").as_deref() == Some("request");
    match kind {
        CommandKind::Check => check(store, request, carry_out),
        CommandKind::Info => info(store, request, carry_out),
        CommandKind::Create => allocate(store, kind, request, carry_out),
        CommandKind::Transfer if is_request => allocate(store, kind, request, carry_out),
        _ => carry_out(store),
    }
}

fn given(request: &Request<'_>) -> Option<String> {
    request.extension(ns::TOKEN).map(Element::token)
}

fn applies(store: &Store, request: &Request<'_>, token: &str, name: &Name) -> bool {
    let listed = &request.settings.tokens;
    if request.varies(Variant::ReusableToken) {
        return listed.first().is_some_and(|only| only == token);
    }
    let is_spent = store.tokens.spent.get(token).is_some_and(|since| {
        let is_unrecorded = request.now.duration_since(*since) < DELAY;
        !(request.faulty(Fault::TokenSpentLate) && is_unrecorded)
    });
    let fits = match store.tokens.issued.get(token) {
        Some(own) => own == name || request.faulty(Fault::TokenForAnyName),
        None => listed.iter().any(|each| each == token),
    };
    (fits && !is_spent) || request.faulty(Fault::AnyTokenAccepted)
}

fn check(
    store: &mut Store,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let mut reply = carry_out(store)?;
    let token = given(request).filter(|_| !request.faulty(Fault::CheckIgnoresToken));
    domain::withhold(store, &mut reply, |name, stage| match &token {
        _ if !stage.terms.needs_token => None,
        Some(token) if applies(store, request, token, name) => None,
        Some(_) => Some("The token does not apply"),
        None => Some("Needs an allocation token"),
    });
    Ok(reply)
}

fn allocate(
    store: &mut Store,
    kind: CommandKind,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let Some((name, stage)) = launch::governing_stage(store, kind, request) else {
        return carry_out(store);
    };
    let is_needed = stage.terms.needs_token
        && (kind == CommandKind::Create || !request.varies(Variant::TransfersWithoutTokens));
    let has_notice = request.document.root().find(ns::LAUNCH, "notice").is_some();
    let is_excused = request.faulty(Fault::MissingTokenAccepted)
        || (request.faulty(Fault::NoticeExcusesToken) && has_notice);
    let token = match given(request) {
        None if !is_needed || is_excused => return carry_out(store),
        None => return Err(Code::Authorization.because("the name needs an allocation token")),
        Some(_) if !is_needed && request.faulty(Fault::NeedlessTokenAccepted) => {
            return carry_out(store);
        }
        Some(token) if is_needed && applies(store, request, &token, &name) => token,
        Some(_) => return Err(Code::Authorization.because("the token does not apply to the name")),
    };
    let reply = carry_out(store)?;
    if !request.faulty(Fault::TokenNeverSpent) {
        store.tokens.spent.insert(token.clone(), request.now);
    }
    store.tokens.of_name.insert(name, token);
    Ok(reply)
}

fn info(
    store: &mut Store,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let reply = carry_out(store)?;
    let is_asked = request.extension(ns::TOKEN).is_some();
    if !is_asked && !request.faulty(Fault::TokenInEveryInfo)
        || request.faulty(Fault::InfoIgnoresTokenRequest)
    {
        return Ok(reply);
    }
    let field = |name| reply.data.as_ref().and_then(|data| data.token_of(name));
    match shown(store, request, field("name"), field("clID")) {
        Ok(token) => Ok(reply.with_extension(token)),
        Err(refusal) if is_asked => Err(refusal),
        Err(_) => Ok(reply),
    }
}

fn shown(
    store: &Store,
    request: &Request<'_>,
    name: Option<String>,
    sponsor: Option<String>,
) -> Result<Element, Refusal> {
    let may_see = sponsor.as_deref() == Some(request.registrar)
        || request.faulty(Fault::TokenShownToOthers)
        || request.faulty(Fault::TokenInEveryInfo);
    if !may_see || request.varies(Variant::TokensNeverShown) {
        return Err(Code::Authorization.because("the client may not see the token"));
    }
    let name = name.as_deref().and_then(Name::parse);
    let token = name.and_then(|name| store.tokens.of_name.get(&name));
    let token = token.ok_or_else(|| Code::NotFound.because("the name has no token"))?;
    Ok(Element::new(ns::TOKEN, "allocationToken").with_text(token))
}
