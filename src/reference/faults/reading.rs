//! Faults that refuse a command for the way in which it is spelt.

use super::{Fault, Faults};
use crate::reference::protocol::{Code, Outcome};
use crate::xml::{Document, Element, ns};

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The refusal that a faulty server gives in place of reading the command.
pub fn intercept(faults: &Faults, frame: &[u8], document: &Document) -> Option<Outcome> {
    let trips = faults
        .iter()
        .any(|fault| trips_over(fault, frame, document));
    trips.then(|| Err(Code::Syntax.because("the command cannot be read")))
}

fn trips_over(fault: Fault, frame: &[u8], document: &Document) -> bool {
    let text = document.text();
    let root = document.root();
    let has_other_prefix = |namespace: &str, usual: &str| {
        let mut elements = root
            .descendants()
            .filter(|element| element.namespace() == namespace);
        elements.any(|element| {
            !document
                .source(element)
                .starts_with(&format!("<{usual}{}", element.name()))
        })
    };
    let is_padded =
        |element: Option<&Element>| element.is_some_and(|found| found.text() != found.token());
    match fault {
        Fault::EppPrefixRefused => has_other_prefix(ns::EPP, ""),
        Fault::DomainPrefixRequired => has_other_prefix(ns::DOMAIN, "domain:"),
        Fault::LaunchPrefixRequired => {
            has_other_prefix(ns::LAUNCH, "launch:")
                || (has_other_prefix(ns::LAUNCH_2011, "launch:")
                    && has_other_prefix(ns::LAUNCH_2011, "lp:"))
        }
        Fault::MarkPrefixRequired => {
            has_other_prefix(ns::SMD, "smd:") || has_other_prefix(ns::MARK, "mark:")
        }
        Fault::BomRefused => frame.starts_with(UTF8_BOM),
        Fault::Utf16Refused => frame.contains(&0),
        Fault::DeclarationRequired => !text.trim_start_matches('\u{feff}').starts_with("<?xml"),
        Fault::CommentRefused => text.contains("<!--"),
        Fault::CdataRefused => text.contains("<![CDATA["),
        Fault::SchemaLocationRefused => text.contains("schemaLocation"),
        Fault::PaddedPhaseRefused => is_padded(root.find(ns::LAUNCH, "phase")),
        Fault::PaddedNameRefused => is_padded(root.find(ns::DOMAIN, "name")),
        Fault::ClientIdRequired => root.find(ns::EPP, "clTRID").is_none(),
        _ => false,
    }
}
