//! Fees and credits, in whichever response they appear (RFC 8748 §2, §3.2 and §3.4).

use std::collections::BTreeSet;

use super::Context;
use crate::rules::ids;
use crate::rules::message::{Reply, flag, own_child};
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

/// How the namespaces of the drafts before RFC 8748 start.
const DRAFTS: &str = "urn:ietf:params:xml:ns:fee-0.";

const CHARGES: [&str; 5] = ["creData", "delData", "renData", "trnData", "updData"];

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    let extensions = reply.extension.into_iter().flat_map(Element::elements);
    for data in extensions.filter(|data| data.namespace() == ns::FEE) {
        if CHARGES.contains(&data.name()) && review.is_sound(data) {
            let has_currency = own_child(data, "currency").is_some();
            review.check(ids::FEE_CURRENCY_PRESENT, data, has_currency, || {
                fault(format!("{} names no currency", data.tag()))
            });
        }
        data.descendants().for_each(|part| amount(review, part));
    }
    if let Some(extension) = reply.extension {
        versions(review, context, extension);
    }
}

fn amount(review: &mut Review, element: &Element) {
    if element.is(ns::FEE, "credit") {
        // The schema refuses what is above zero.
        let value = element.token();
        let is_negative = value.contains(|digit| matches!(digit, '1'..='9'));
        review.check(ids::FEE_CREDIT_NEGATIVE, element, is_negative, || {
            fault("a credit is zero").actual(value)
        });
    }
    if element.is(ns::FEE, "fee") && element.attribute("grace-period").is_some() {
        let is_refundable = flag(element, "refundable") == Some(true);
        let rule = ids::FEE_GRACE_PERIOD_REFUNDABLE;
        review.check(rule, element, is_refundable, || {
            fault("a fee with a grace period is not marked as refundable")
                .expected("refundable=\"1\"")
                .actual(element.attribute("refundable").unwrap_or("no attribute"))
        });
    }
}

fn versions(review: &mut Review, context: &Context, extension: &Element) {
    let answered = versions_among(extension.elements());
    let asked = versions_among(context.request.iter().flat_map(|sent| sent.extensions()));
    // A server that speaks only the drafts is not bound by the RFC.
    let is_bound = answered.contains(ns::FEE) || asked.contains(ns::FEE);
    if !is_bound || answered.is_empty() || context.request.is_none() {
        return;
    }
    let holds = if asked.is_empty() {
        answered.len() == 1
    } else {
        answered.is_subset(&asked)
    };
    review.check(ids::FEE_VERSION_SAME, extension, holds, || {
        fault("the response has fee data in a version that the command did not call for")
            .actual(Vec::from_iter(answered).join(", "))
    });
}

fn versions_among<'a>(elements: impl Iterator<Item = &'a Element>) -> BTreeSet<&'a str> {
    elements
        .map(Element::namespace)
        .filter(|namespace| *namespace == ns::FEE || namespace.starts_with(DRAFTS))
        .collect()
}
