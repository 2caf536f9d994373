//! Shows a client's exchanges to its model, and records what the model finds.

use jiff::Timestamp;

use super::context::Context;
use super::effect::Effect;
use super::log::Log;
use super::reply::Answer;
use super::request::Request;
use crate::model::{Model, Observed};
use crate::target::Role;
use crate::xml::ns;

/// `has_usual_login`: the runner logged the connection in, and not the scenario.
pub(super) fn hold_to_model(
    context: &Context,
    model: &mut Model,
    log: &mut Log,
    role: Role,
    request: &Request,
    answer: &Answer,
    has_usual_login: bool,
) {
    // ICANN's tests judge by their own conditions alone.
    if context.target.rst.is_rehearsed {
        return;
    }
    let effects = request.effects();
    let registrar = context.target.registrar(role);
    let chosen = registrar.and_then(|registrar| registrar.extensions.as_ref());
    let chosen = chosen.or(context.first_greeting().map(|it| &it.offer.extensions));
    let received = Timestamp::now();
    let elapsed = log.step(answer.entry).map(|step| step.elapsed);
    let sent = elapsed.and_then(|elapsed| received.checked_sub(elapsed).ok());
    let judgement = model.observe(&Observed {
        target: &context.target,
        role,
        command: request.frame(),
        is_valid: request.is_valid(),
        may_write: effects.iter().any(|it| matches!(it, Effect::Transform(_))),
        // One answer does not say what became of several commands.
        response: answer.reply.frame().filter(|_| effects.len() <= 1),
        sent: sent.unwrap_or(received),
        received,
        chose_dnssec: has_usual_login
            && chosen.is_some_and(|it| it.iter().any(|uri| uri == ns::SECDNS)),
    });
    let has_findings = !judgement.findings.is_empty();
    log.add_from_model(answer.entry, judgement);
    // A load has kept no frames of an exchange that seemed sound.
    if let Some(step) = log.step(answer.entry)
        && has_findings
        && step.response.is_none()
    {
        (context.redactor).add_frames(step, Some(request), &answer.reply);
    }
}
