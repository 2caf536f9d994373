//! What marks, claims and custom values need wherever they appear, in a command or a response.

use super::Context;
use super::launch_data::Phase;
use crate::rules::ids;
use crate::rules::message::{flag, own_child, token};
use crate::rules::review::{Review, fault};
use crate::xml::{Edition, Element, ns};

pub fn check(review: &mut Review, context: &Context, elements: &[&Element]) {
    let is_2011 = context.edition == Edition::Draft2011;
    for element in elements {
        match (element.name(), element.namespace(), is_2011) {
            ("mark", ns::MARK, false) => has_right(review, element),
            ("holder", ns::MARK, false) => holder_is_named(review, element),
            ("phase", ns::LAUNCH, false) if element.token() == "custom" => {
                custom_phase(review, context, element);
            }
            ("status", ns::LAUNCH, false) if token(element, "s") == Some("custom") => {
                custom_is_named(review, element);
            }
            ("claim", ns::LAUNCH_2011, true) => has_result_code(review, element),
            _ => {}
        }
    }
}

fn has_right(review: &mut Review, mark: &Element) {
    review.check(
        ids::MARK_HAS_RIGHT,
        mark,
        mark.elements().next().is_some(),
        || {
            fault("<mark:mark> is empty")
                .expected("<mark:trademark>, <mark:treatyOrStatute> or <mark:court>")
        },
    );
}

fn holder_is_named(review: &mut Review, holder: &Element) {
    let is_named = has_text(holder, "name") || has_text(holder, "org");
    review.check(ids::MARK_HOLDER_NAMED, holder, is_named, || {
        fault("<mark:holder> has neither a name nor an organization")
    });
}

fn custom_phase(review: &mut Review, context: &Context, phase: &Element) {
    // A server that mirrors our own nameless phase is at fault for accepting it, not for this.
    let command = context
        .request
        .and_then(|request| request.launch(ns::LAUNCH));
    if !command
        .and_then(Phase::of)
        .is_some_and(|asked| asked.is_nameless_custom())
    {
        custom_is_named(review, phase);
    }
}

fn custom_is_named(review: &mut Review, element: &Element) {
    let is_named = token(element, "name").is_some_and(|name| !name.is_empty());
    review.check(ids::LAUNCH_CUSTOM_NAMED, element, is_named, || {
        fault(format!("{} is custom but has no name", element.tag()))
    });
}

fn has_result_code(review: &mut Review, claim: &Element) {
    if flag(claim, "preValidated") == Some(true) {
        review.check(
            ids::LAUNCH_CLAIM_HAS_PVRC,
            claim,
            has_text(claim, "pvrc"),
            || fault("a pre-validated claim has no <launch:pvrc>"),
        );
    }
}

fn has_text(parent: &Element, name: &str) -> bool {
    own_child(parent, name).is_some_and(|child| !child.token().is_empty())
}
