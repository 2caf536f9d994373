//! Faults that are right for the plainest input, and wrong for one beside it.

use super::writing::Exchange;
use crate::reference::protocol::edit::Edit;
use crate::reference::protocol::{Code, Fields, Outcome, Reply};
use crate::reference::switches::Fault;
use crate::tmch::is_country;
use crate::xml::{Element, ns};

/// The answer that a faulty server gives to a command that it should refuse with another code.
pub fn mishandle(fault: Fault, root: &Element) -> Option<Outcome> {
    let has = |namespace, name| root.find(namespace, name).is_some();
    let applies = match fault {
        Fault::AuthInfoOptional => has(ns::DOMAIN, "create") && !has(ns::DOMAIN, "authInfo"),
        Fault::AnyCountryAccepted => {
            let code = root.find(ns::CONTACT, "cc")?.token();
            code.len() == 2 && !is_country(&code)
        }
        Fault::SignatureLifeIgnored => has(ns::SECDNS, "maxSigLife"),
        Fault::KeyDataWrongCode if has(ns::SECDNS, "keyData") => {
            return Some(Err(Code::Missing.because("DS data is needed")));
        }
        _ => false,
    };
    applies.then(|| Ok(Reply::done()))
}

pub fn spoil(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    const DATA: &str = "response/resData/infData";
    match fault {
        Fault::InactiveStays if exchange.sent(ns::DOMAIN, "info") => {
            root.each(&format!("{DATA}/status"), &mut |status| {
                if status.attribute("s") == Some("ok") {
                    status.set_attribute("s", "inactive");
                }
            })
        }
        Fault::OnlyFirstStatusShown => root.keep_first(DATA, "status"),
        Fault::StatusesLeftOut => root.remove(&format!("{DATA}/status")),
        Fault::NameServersWithFinalDot => root.each(&format!("{DATA}/ns/hostObj"), &mut |host| {
            host.set_text(format!("{}.", host.token()))
        }),
        Fault::FaxHidden => root.remove(&format!("{DATA}/fax")),
        Fault::UpdateDateIsCreation => root.each(DATA, &mut |data| copy(data, "crDate", "upDate")),
        Fault::CreationDateIsUpdate => root.each(DATA, &mut |data| copy(data, "upDate", "crDate")),
        Fault::TransferEndNamesRequester => root.each("response/resData/trnData", &mut |data| {
            if data.token_of("trStatus").as_deref() != Some("pending") {
                copy(data, "reID", "acID");
            }
        }),
        _ => {}
    }
}

fn copy(data: &mut Element, from: &str, to: &str) {
    if let Some(value) = data.token_of(from) {
        data.replace_text(to, &value);
    }
}
