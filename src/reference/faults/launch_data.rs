//! Faults that spoil the launch data in a response.

use super::writing::Exchange;
use crate::reference::protocol::edit::{Edit, insert};
use crate::reference::protocol::{Code, Fields};
use crate::reference::switches::Fault;
use crate::xml::{Element, ns};

const EXTENSION: &str = "response/extension";
const CHECK: &str = "response/extension/chkData";
const INFO: &str = "response/extension/infData";

pub fn spoil(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    if exchange.sent(ns::DOMAIN, "check") {
        spoil_check(fault, exchange, root);
    } else if exchange.sent(ns::DOMAIN, "create") {
        spoil_create(fault, root);
    } else if exchange.sent(ns::DOMAIN, "info") {
        spoil_info(fault, root);
    } else if exchange.is(Code::Message) {
        spoil_message(fault, root);
    } else if exchange.is(Code::Done) || exchange.is(Code::Pending) {
        spoil_transform(fault, exchange, root);
    }
}

fn spoil_check(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    const NAME: &str = "response/extension/chkData/cd/name";
    const KEY: &str = "response/extension/chkData/cd/claimKey";
    let form = exchange
        .command
        .and_then(|command| command.find(ns::LAUNCH, "check")?.token_attribute("type"));
    let is_form = |name| form.as_deref().unwrap_or("claims") == name;
    match fault {
        Fault::ClaimsCheckWithoutData if is_form("claims") => root.remove(EXTENSION),
        Fault::TrademarkCheckWithoutData if is_form("trademark") => root.remove(EXTENSION),
        Fault::TrademarkCheckShowsPhase if is_form("trademark") => {
            root.insert(
                CHECK,
                0,
                &Element::new(ns::LAUNCH, "phase").with_text("claims"),
            );
        }
        Fault::AvailCheckShowsClaims if is_form("avail") && exchange.is(Code::Done) => {
            let name = root
                .find(ns::DOMAIN, "name")
                .map(Element::token)
                .unwrap_or_default();
            let name = Element::new(ns::LAUNCH, "name")
                .with_attribute("exists", 0)
                .with_text(name);
            let data = Element::new(ns::LAUNCH, "chkData")
                .with_children(
                    exchange
                        .command
                        .and_then(|command| command.find(ns::LAUNCH, "phase"))
                        .cloned(),
                )
                .with_child(Element::new(ns::LAUNCH, "cd").with_child(name));
            root.insert(
                "response",
                2,
                &Element::new(ns::EPP, "extension").with_child(data),
            );
        }
        Fault::CheckOmitsPhase => root.remove("response/extension/chkData/phase"),
        Fault::CheckEchoesOtherPhase => {
            root.replace_text("response/extension/chkData/phase", "sunrise")
        }
        Fault::CheckDropsSubPhase => drop_name(root, "response/extension/chkData/phase"),
        Fault::ClaimsCheckAnswersFirstNameOnly => root.keep_first(CHECK, "cd"),
        Fault::ClaimsCheckNamesLabelOnly => root.each(NAME, &mut |name| {
            name.set_text(name.text().split('.').next().unwrap_or_default());
        }),
        Fault::ClaimsCheckByPosition => root.each(CHECK, &mut answer_by_position),
        Fault::ClaimsNeverExist => {
            root.replace_attribute(NAME, "exists", "0");
            root.remove(KEY);
        }
        Fault::ClaimKeyMissing => root.remove(KEY),
        Fault::ClaimKeyWrong => root.each(KEY, &mut |key| key.set_text(key.text().to_lowercase())),
        Fault::ClaimKeyShared => {
            let mut first = None;
            root.each(KEY, &mut |key| {
                key.set_text(first.get_or_insert(key.text()))
            });
        }
        Fault::ClaimKeyWithoutClaim => root.each("response/extension/chkData/cd", &mut |result| {
            if result.field("claimKey").is_none() {
                insert(
                    result,
                    1,
                    Element::new(ns::LAUNCH, "claimKey").with_text("none"),
                );
            }
        }),
        Fault::ClaimKeyStrayAttribute => root.replace_attribute(KEY, "source", "tmdb"),
        Fault::ClaimKeyWithoutValidator => {
            root.each(KEY, &mut |key| key.remove_attribute("validatorID"))
        }
        Fault::ClaimKeyOfFirstValidatorOnly => {
            root.keep_first("response/extension/chkData/cd", "claimKey")
        }
        _ => {}
    }
}

/// Every second name has a claim, whatever the names are.
fn answer_by_position(data: &mut Element) {
    let mut exists = false;
    data.each("cd", &mut |result| {
        exists = !exists;
        result.replace_attribute("name", "exists", if exists { "1" } else { "0" });
        result.remove("claimKey");
        if exists {
            insert(
                result,
                1,
                Element::new(ns::LAUNCH, "claimKey").with_text("2020010100/0/0/0/key"),
            );
        }
    });
}

fn spoil_create(fault: Fault, root: &mut Element) {
    const PHASE: &str = "response/extension/creData/phase";
    match fault {
        Fault::ApplicationIdMissing => root.remove(EXTENSION),
        Fault::ApplicationIdEmpty => {
            root.replace_text("response/extension/creData/applicationID", "")
        }
        Fault::CreateEchoesOtherPhase => root.replace_text(PHASE, "open"),
        Fault::CreateDropsSubPhase => drop_name(root, PHASE),
        _ => {}
    }
}

fn spoil_info(fault: Fault, root: &mut Element) {
    const PHASE: &str = "response/extension/infData/phase";
    const STATUS: &str = "response/extension/infData/status";
    const ID: &str = "response/extension/infData/applicationID";
    match fault {
        Fault::InfoWithoutLaunchData => root.remove(EXTENSION),
        Fault::InfoWithoutDomainData if root.find(ns::EPP, "extension").is_some() => {
            root.remove("response/resData")
        }
        Fault::InfoEchoesOtherPhase => root.replace_text(PHASE, "open"),
        Fault::InfoDropsSubPhase => drop_name(root, PHASE),
        Fault::InfoShowsOtherApplicationId => root.replace_text(ID, "APP-0"),
        Fault::StatusNameDropped => drop_name(root, STATUS),
        Fault::CustomStatusForValidation => root.each(STATUS, &mut |status| {
            if status.attribute("s") == Some("pendingValidation") {
                status.set_attribute("s", "custom");
                status.set_attribute("name", "pendingValidation");
            }
        }),
        Fault::ApplicationWithoutAnyStatus => {
            root.remove(STATUS);
            root.replace_attribute("response/resData/infData/status", "s", "inactive");
        }
        Fault::AllocatedAndRejected => root.each(INFO, &mut |data| {
            if data
                .fields("status")
                .any(|status| status.attribute("s") == Some("allocated"))
            {
                let rejected =
                    Element::new(data.namespace(), "status").with_attribute("s", "rejected");
                insert(data, usize::MAX, rejected);
            }
        }),
        Fault::CombinedStatusLosesOne => root.keep_first(INFO, "status"),
        Fault::MarkNeverShown => root.remove("response/extension/infData/mark"),
        Fault::OnlyFirstMarkShown => root.keep_first(INFO, "mark"),
        Fault::MarkShownEmpty => root.each("response/extension/infData/mark", &mut |mark| {
            mark.content_mut().clear()
        }),
        Fault::MarkLosesContacts => root.remove("response/extension/infData/mark/*/contact"),
        Fault::MarkHolderUnnamed => {
            root.remove("response/extension/infData/mark/*/holder/name");
            root.remove("response/extension/infData/mark/*/holder/org");
        }
        Fault::MarkTextMangled => root.each(INFO, &mut |data| data.everywhere(&mut read_as_latin1)),
        Fault::OnlyFirstClaimShown => root.keep_first(INFO, "claim"),
        Fault::ClaimRegionShownAsCountry => {
            root.each("response/extension/infData/claim", &mut |claim| {
                if let Some(region) = claim.token_of("claimRegion") {
                    claim.replace_text("claimCountry", &region);
                }
            })
        }
        Fault::ClaimLosesCode => root.remove("response/extension/infData/claim/pvrc"),
        _ => {}
    }
}

/// Text as it comes out when UTF-8 is read one byte at a time.
fn read_as_latin1(element: &mut Element) {
    let text = element.text();
    if !text.is_ascii() {
        element.set_text(text.bytes().map(char::from).collect::<String>());
    }
}

fn spoil_message(fault: Fault, root: &mut Element) {
    const NAME: &str = "response/resData/panData/name";
    let is_final = root.find(ns::DOMAIN, "panData").is_some();
    match fault {
        Fault::FinalMessageWithoutLaunchData if is_final => root.remove(EXTENSION),
        Fault::IntermediateMessageWithoutLaunchData if !is_final => root.remove(EXTENSION),
        Fault::MessageNamesOtherApplication => {
            root.replace_text("response/extension/infData/applicationID", "APP-0")
        }
        Fault::MessageShowsOtherPhase => {
            root.replace_text("response/extension/infData/phase", "open")
        }
        Fault::MessageShowsFirstStatus => {
            root.replace_attribute(
                "response/extension/infData/status",
                "s",
                "pendingValidation",
            );
        }
        Fault::RejectionReportedAsSuccess => root.replace_attribute(NAME, "paResult", "1"),
        Fault::AllocationReportedAsFailure => root.replace_attribute(NAME, "paResult", "0"),
        Fault::DecisionWithOtherServerId => {
            root.replace_text("response/resData/panData/paTRID/svTRID", "REF-0")
        }
        Fault::DecisionWithoutClientId => root.remove("response/resData/panData/paTRID/clTRID"),
        _ => {}
    }
}

/// Launch data where the mapping defines none.
fn spoil_transform(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    let command = match fault {
        Fault::UpdateReturnsLaunchData => "update",
        Fault::DeleteReturnsLaunchData => "delete",
        Fault::RenewReturnsLaunchData => "renew",
        Fault::TransferReturnsLaunchData => "transfer",
        _ => return,
    };
    if exchange.sent(ns::DOMAIN, command) {
        let data = Element::new(ns::LAUNCH, "infData").with_field("phase", "open");
        let place = 1 + usize::from(root.find(ns::EPP, "resData").is_some());
        root.insert(
            "response",
            place,
            &Element::new(ns::EPP, "extension").with_child(data),
        );
    }
}

fn drop_name(root: &mut Element, path: &str) {
    root.each(path, &mut |element| element.remove_attribute("name"));
}
