//! Agreeing to a fee, and paying it (RFC 8748 sections 4 and 5.2).

use super::check::{currency_refusal, wrong_currency};
use super::prices::{self, Applied, CURRENCY, Fee, GRACE_PERIOD, decimal};
use crate::reference::objects::domain::period_months;
use crate::reference::objects::{Name, Store};
use crate::reference::protocol::{Code, CommandKind, Fields, Outcome, Refusal, Reply};
use crate::reference::request::Request;
use crate::reference::switches::{Fault, Variant};
use crate::reference::zone::{Fees, Stage};
use crate::xml::{Element, ns};

/// It is shown and never enforced, so that a long run cannot use it up.
const CREDIT_LIMIT: i64 = 100_000_000;

/// A command that changes a domain or concerns its transfer, in the phase whose prices apply.
pub fn execute(
    store: &mut Store,
    kind: CommandKind,
    request: &Request<'_>,
    (name, stage): (&Name, &Stage),
    carry_out: impl FnOnce(&mut Store) -> Outcome,
) -> Outcome {
    let operation = request.action.token_attribute("op");
    let months = period_months(request.object);
    let mut fees = prices::fees(stage, name, request.action.name(), months);
    if kind == CommandKind::Transfer && operation.as_deref() != Some("request") {
        let reply = carry_out(store)?;
        return Ok(follow_transfer(store, request, name, &fees, reply));
    }
    if kind == CommandKind::Create && stage.terms.is_reserved(name.label()) {
        if !request.faulty(Fault::ReservedNameSold) {
            return Err(Code::Policy.because("the name is reserved"));
        }
    } else if months <= request.settings.policy.max_period_months {
        require_agreement(request, name, stage, &fees)?;
    }
    let reply = carry_out(store)?;
    if stage.terms.fees == Fees::None {
        return Ok(reply);
    }
    if request.faulty(Fault::ChargeIgnoresPeriod) {
        fees = prices::fees(stage, name, request.action.name(), 12);
    }

    let before = store.balances.of(request.registrar);
    for fee in &fees {
        charge(store, request, name, fee, &reply);
    }
    let ends_name = kind == CommandKind::Delete && !names_application(request);
    let credit = if ends_name {
        refund(store, request, name)
    } else {
        0
    };
    let balance = if request.faulty(Fault::BalanceBeforeCharge) {
        before
    } else {
        store.balances.of(request.registrar)
    };
    Ok(with_receipt(reply, kind, request, &fees, credit, balance))
}

fn require_agreement(
    request: &Request<'_>,
    name: &Name,
    stage: &Stage,
    fees: &[Fee],
) -> Result<(), Refusal> {
    let mut price: i64 = fees.iter().map(|fee| fee.cents).sum();
    let Some(agreement) = request.extension(ns::FEE) else {
        let has_mark = request.document.root().find(ns::SMD, "encodedSignedMark");
        let is_excused = request.faulty(Fault::MissingFeeAccepted)
            || (request.faulty(Fault::MarkExcusesFee) && has_mark.is_some());
        if price == 0 || !stage.terms.needs_fee(name.label()) || is_excused {
            return Ok(());
        }
        let code = if request.faulty(Fault::MissingFeeWrongCode) {
            Code::Policy
        } else {
            Code::Missing
        };
        return Err(code.because("the command has to agree to its fee"));
    };
    if let Some(currency) = wrong_currency(request, agreement) {
        return Err(currency_refusal(currency));
    }
    let is_overlooked = request.faulty(Fault::LowFeeAccepted)
        || (request.faulty(Fault::LowPremiumFeeAccepted) && stage.terms.is_premium(name.label()));
    if is_overlooked {
        price = 0;
    }
    let agreed = prices::total(agreement);
    if agreed < price || (agreed > price && request.varies(Variant::ExactFees)) {
        return Err(Code::ValueRange
            .because(format!("the fee is {}", decimal(price)))
            .naming(agreement));
    }
    Ok(())
}

fn charge(store: &mut Store, request: &Request<'_>, name: &Name, fee: &Fee, reply: &Reply) {
    let (balances, registrar) = (&mut store.balances, request.registrar);
    if fee.applied == Applied::Later && !request.faulty(Fault::DelayedFeeCharged) {
        let mut extensions = reply.extensions.iter();
        let application = extensions.find_map(|data| data.token_of("applicationID"));
        return balances.delay(application.unwrap_or_default(), fee.cents);
    }
    balances.debit(registrar, fee.cents);
    if fee.applied == Applied::Refundably || request.faulty(Fault::EveryFeeRefunded) {
        balances.allow_refund(registrar, name, fee.cents, request.now + GRACE_PERIOD);
    }
}

fn names_application(request: &Request<'_>) -> bool {
    let launch = request.extension(request.settings.edition.launch_namespace());
    launch.is_some_and(|launch| launch.field("applicationID").is_some())
}

fn refund(store: &mut Store, request: &Request<'_>, name: &Name) -> i64 {
    if request.faulty(Fault::RefundForgotten) {
        return 0;
    }
    let cents = store.balances.refund(request.registrar, name, request.now);
    store.balances.forget(name);
    cents
}

fn with_receipt(
    reply: Reply,
    kind: CommandKind,
    request: &Request<'_>,
    fees: &[Fee],
    credit: i64,
    balance: i64,
) -> Reply {
    let name = match kind {
        _ if !request.chose(ns::FEE) => return reply,
        CommandKind::Create => "creData",
        _ if request.varies(Variant::LeastFeeData) => return reply,
        CommandKind::Renew => "renData",
        CommandKind::Transfer => "trnData",
        CommandKind::Delete => "delData",
        _ => "updData",
    };
    let shows_account = !request.varies(Variant::LeastFeeData);
    let shows_zero = kind == CommandKind::Delete && request.faulty(Fault::ZeroCreditShown);
    let credit = Some(credit).filter(|cents| *cents > 0 || shows_zero);
    reply.with_extension(
        Element::new(ns::FEE, name)
            .with_field("currency", CURRENCY)
            .with_children(fees.iter().map(Fee::element))
            .with_fields("credit", credit.map(|cents| decimal(-cents)))
            .with_fields("balance", shows_account.then(|| decimal(balance)))
            .with_fields("creditLimit", shows_account.then(|| decimal(CREDIT_LIMIT))),
    )
}

/// A request is charged for at once, so the fee goes back when the transfer comes to nothing.
/// `fees` are those for one year, which a query shows to the gaining registrar.
fn follow_transfer(
    store: &mut Store,
    request: &Request<'_>,
    name: &Name,
    fees: &[Fee],
    reply: Reply,
) -> Reply {
    let field = |name| reply.data.as_ref().and_then(|data| data.token_of(name));
    let gaining = field("reID").unwrap_or_default();
    let operation = request.action.token_attribute("op").unwrap_or_default();
    if matches!(operation.as_str(), "reject" | "cancel") {
        store.balances.refund(&gaining, name, request.now);
    }
    let may_see = gaining == request.registrar || request.faulty(Fault::TransferFeeShownToLoser);
    let is_shown = request.chose(ns::FEE) && !request.varies(Variant::LeastFeeData);
    if operation != "query" || fees.is_empty() || !may_see || !is_shown {
        return reply;
    }
    let period = Element::new(ns::FEE, "period").with_attribute("unit", "y");
    reply.with_extension(
        Element::new(ns::FEE, "trnData")
            .with_field("currency", CURRENCY)
            .with_child(period.with_text(1))
            .with_children(fees.iter().map(Fee::element)),
    )
}
