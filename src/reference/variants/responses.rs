//! The variants that say the same in a response with more, fewer or other elements.

use crate::reference::protocol::Fields;
use crate::reference::protocol::edit::{Edit, insert};
use crate::reference::registry::Registry;
use crate::reference::switches::Variant;
use crate::tmch::DEFAULT_VALIDATOR;
use crate::xml::{Element, Node, ns};

const DIAGNOSTICS: &str = "urn:example:diagnostics-1.0";

/// `registrar` is the one that has logged in.
pub fn reword(registry: &Registry, registrar: Option<&str>, response: &mut Element) {
    let policy = &registry.settings.policy;
    for variant in &policy.variants {
        leave_out(*variant, response);
        rephrase(*variant, response);
    }
    if policy.has(Variant::SponsorIds) {
        for path in ["clID", "crID", "upID", "reID", "acID"] {
            response.each(&format!("resData/*/{path}"), &mut |id| {
                if let Some(shown) = policy.sponsor_id(&id.token()) {
                    id.set_text(shown);
                }
            });
        }
    }
    // A poll that has just found the queue empty must not be contradicted.
    if policy.has(Variant::QueueEverywhere)
        && response.field("msgQ").is_none()
        && code(response) != Some(1300)
        && let Some(queue) = registrar.and_then(|id| registry.store().queues.head(id, policy))
    {
        insert(response, response.fields("result").count(), queue);
    }
}

fn code(response: &Element) -> Option<u16> {
    response.field("result")?.attribute("code")?.parse().ok()
}

fn leave_out(variant: Variant, response: &mut Element) {
    let (path, namespaces, names): (_, &[&str], &[&str]) = match variant {
        Variant::NoLaunchStatus => ("extension/infData", &[ns::LAUNCH], &["status"]),
        Variant::NoApplicationIdInInfo => ("extension/infData", &[ns::LAUNCH], &["applicationID"]),
        Variant::NoHistory => (
            "resData/infData",
            &[ns::DOMAIN],
            &["crID", "crDate", "upID", "upDate"],
        ),
        Variant::NoAuthInfo => ("resData/infData", &[ns::DOMAIN, ns::CONTACT], &["authInfo"]),
        Variant::NoExpiry => ("resData/*", &[ns::DOMAIN], &["exDate"]),
        Variant::NoCheckReasons => (
            "resData/chkData/cd",
            &[ns::DOMAIN, ns::HOST, ns::CONTACT],
            &["reason"],
        ),
        _ => return,
    };
    response.each(path, &mut |data| {
        data.keep_children(&mut |child| {
            !namespaces.contains(&child.namespace()) || !names.contains(&child.name())
        });
    });
}

fn rephrase(variant: Variant, response: &mut Element) {
    match variant {
        Variant::ImplicitValidator => response.each("extension/chkData/cd/claimKey", &mut |key| {
            if key.attribute("validatorID") == Some(DEFAULT_VALIDATOR) {
                key.remove_attribute("validatorID");
            }
        }),
        Variant::SeveralResults => {
            if let Some(code @ 2000..) = code(response) {
                let second = Element::new(ns::EPP, "result")
                    .with_attribute("code", code)
                    .with_field("msg", "Nothing has been changed");
                insert(response, 1, second);
            }
        }
        Variant::ValueMarkup => response.each("result/extValue/value", &mut |value| {
            let quoted = Element::new(DIAGNOSTICS, "at")
                .with_attribute("code", "E17")
                .with_text("near ")
                .with_children(value.elements().cloned());
            *value.content_mut() = vec![Node::Text("see ".into()), Node::Element(quoted)];
        }),
        Variant::OwnWords => response.each("result/msg", &mut |message| {
            message.set_attribute("lang", "en");
            message.set_text("That’s that — see the <code> & the manual");
        }),
        Variant::ChecksReversed => response.each("*/chkData", &mut |data| {
            let others = data.elements().filter(|child| child.name() != "cd").count();
            if let Some(results) = data.content_mut().get_mut(others..) {
                results.reverse();
            }
        }),
        _ => {}
    }
}
