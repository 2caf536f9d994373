//! The fee extension (RFC 8748), which stands around the domain mapping.

mod charge;
mod check;
mod prices;

use super::launch;
use super::objects::{Store, domain};
use super::protocol::{CommandKind, Outcome};
use super::request::Request;
use super::switches::Fault;
use crate::xml::ns;

pub fn execute(
    store: &mut Store,
    kind: CommandKind,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    match kind {
        CommandKind::Info => carry_out(store),
        CommandKind::Check => answer_check(store, request, carry_out),
        _ => match launch::governing_stage(store, kind, request) {
            Some((name, stage)) => {
                charge::execute(store, kind, request, (&name, &stage), carry_out)
            }
            None => carry_out(store),
        },
    }
}

fn answer_check(
    store: &mut Store,
    request: &Request<'_>,
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let mut reply = carry_out(store)?;
    let asked = request.extension(ns::FEE);
    domain::withhold(store, &mut reply, |name, stage| {
        let lacks_fee = asked.is_none() && !request.faulty(Fault::AvailableWithoutFee);
        if stage.terms.is_reserved(name.label()) {
            return Some("Reserved");
        }
        (lacks_fee && stage.terms.needs_fee(name.label())).then_some("Needs the fee extension")
    });
    match asked {
        Some(asked) => Ok(reply.with_extension(check::answer(store, request, asked)?)),
        None => Ok(reply),
    }
}
