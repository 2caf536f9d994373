//! Faults in responses that show only beside what was done to the object before.

use super::writing::Exchange;
use crate::reference::protocol::edit::{Edit, insert};
use crate::reference::protocol::{Code, Fields};
use crate::reference::switches::Fault;
use crate::xml::{Element, ns};

const DATA: &str = "response/resData/infData";

pub fn spoil(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    match fault {
        Fault::SubordinateHostsHidden => root.remove(&format!("{DATA}/host")),
        Fault::UntouchedShowsUpdate => root.each(DATA, &mut |data| {
            if data.field("upDate").is_none() {
                copy_after(data, "crDate", "upDate", "crDate");
                copy_after(data, "crID", "upID", "crDate");
            }
        }),
        Fault::UntouchedShowsTransfer => root.each(DATA, &mut |data| {
            if data.field("trDate").is_none() {
                copy_after(data, "crDate", "trDate", "exDate");
            }
        }),
        Fault::MessageShowsOtherSponsor if exchange.is(Code::Message) => {
            root.replace_text(&format!("{DATA}/clID"), "registrar-two")
        }
        Fault::MessageShowsOtherRegistrant if exchange.is(Code::Message) => {
            root.each(DATA, &mut |data| {
                let place = data.elements().position(|child| child.name() == "clID");
                let registrant = Element::new(ns::DOMAIN, "registrant").with_text("someone-else");
                insert(data, place.unwrap_or_default(), registrant);
            })
        }
        Fault::ApplicationDnssecHidden if exchange.sent(ns::LAUNCH, "applicationID") => root
            .each("response/extension", &mut |extension| {
                extension.keep_children(&mut |data| data.namespace() != ns::SECDNS)
            }),
        _ => {}
    }
}

/// Puts the value of one child into a new child, behind a third.
fn copy_after(data: &mut Element, source: &str, name: &str, before: &str) {
    let place = data.elements().position(|child| child.name() == before);
    if let Some((place, value)) = place.zip(data.token_of(source)) {
        let child = Element::new(data.namespace(), name).with_text(value);
        insert(data, place + 1, child);
    }
}
