//! The faults that spoil good fee data in a response.

use crate::reference::protocol::edit::Edit;
use crate::reference::switches::Fault;
use crate::xml::{Element, ns};

const EXTENSION: &str = "response/extension";
const CHECK_DATA: &str = "response/extension/chkData";
const DRAFT: &str = "urn:ietf:params:xml:ns:fee-0.7";

pub fn spoil(fault: Fault, root: &mut Element) {
    let has = |name| root.find(ns::FEE, name).is_some();
    match fault {
        Fault::FeeCheckIgnored if has("chkData") => root.remove(EXTENSION),
        Fault::FeeCheckFirstNameOnly if has("chkData") => root.keep_first(CHECK_DATA, "cd"),
        Fault::FeeCheckFirstCommandOnly => root.keep_first(&format!("{CHECK_DATA}/cd"), "command"),
        Fault::CreateFeeNotShown if has("creData") => root.remove(EXTENSION),
        Fault::FeeDataInTwoVersions if has("creData") => {
            root.insert(EXTENSION, 0, &Element::new(DRAFT, "creData"));
        }
        _ => root.each(&format!("{EXTENSION}/*"), &mut |data| {
            if data.namespace() == ns::FEE {
                data.everywhere(&mut |element| spoil_element(fault, element));
            }
        }),
    }
}

fn spoil_element(fault: Fault, element: &mut Element) {
    match (fault, element.name()) {
        (Fault::FeePeriodOmitted, "command") => element.remove("period"),
        (Fault::FeeReasonOmitted, _) => element.remove("reason"),
        (Fault::FeePhaseOmitted, "command") => {
            element.remove_attribute("phase");
            element.remove_attribute("subphase");
        }
        (Fault::FeeCurrencyOmitted, "creData") => element.remove("currency"),
        (Fault::RefundableOmitted, "fee") => element.remove_attribute("refundable"),
        (Fault::GracePeriodOmitted, "fee") => element.remove_attribute("grace-period"),
        (Fault::StandardClassMisnamed, "class") if element.token() == "standard" => {
            element.set_text("regular");
        }
        (Fault::PremiumMarkedStandard, "command") => element.set_attribute("standard", 1),
        (Fault::AccountOnCreateOnly, name) if name != "creData" => {
            element.remove("balance");
            element.remove("creditLimit");
        }
        (Fault::StaleBalanceOnCreateOnly, "creData") => {
            let amount = |element: &Element| element.token().parse().unwrap_or(0.0);
            let charged: f64 = element.children(ns::FEE, "fee").map(amount).sum();
            element.each("balance", &mut |balance| {
                balance.set_text(format!("{:.2}", amount(balance) + charged));
            });
        }
        (Fault::StaleBalanceOnCreateOnly, _) => element.remove("balance"),
        _ => {}
    }
}
