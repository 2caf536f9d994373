//! Faults that show only on messages which few clients send.

use crate::reference::switches::{Fault, Faults};
use crate::xml::{Document, Element, ns};

/// Whether the fault makes a syntax error of a good command.
pub fn trips_over(fault: Fault, document: &Document) -> bool {
    let text = document.text();
    let root = document.root();
    let any = |test: &dyn Fn(&Element) -> bool| root.descendants().any(test);
    let start_tag = |element: &Element| {
        let source = document.source(element);
        source.split_once('>').map_or(source, |(tag, _)| tag)
    };
    let domain = |name: &str, test: &dyn Fn(&Element) -> bool| {
        any(&|element| element.is(ns::DOMAIN, name) && test(element))
    };
    match fault {
        Fault::InstructionRefused => document.source(root).contains("<?"),
        Fault::TrailingCommentRefused => text.trim_end().ends_with("-->"),
        Fault::CommentInValueRefused => any(&|element| {
            element.elements().next().is_none() && document.source(element).contains("<!--")
        }),
        Fault::SpacedEqualsRefused => start_tag(root).contains(" = "),
        Fault::AttributeReferenceRefused => any(&|element| start_tag(element).contains("&#")),
        Fault::PaddedAttributeRefused => any(&|element| {
            let mut values = element.attributes().iter().map(|each| &each.value);
            values.any(|value| value.trim() != value)
        }),
        Fault::PunctuatedPrefixRefused => any(&|element| {
            let name = start_tag(element).split_whitespace().next();
            name.is_some_and(|name| name.contains(['-', '.']))
        }),
        Fault::PrefixTakenForNamespace => any(&|element| {
            element.namespace() == ns::DOMAIN && start_tag(element).starts_with("<launch:")
        }),
        Fault::RepeatedDeclarationRefused => {
            domain("name", &|name| start_tag(name).contains("xmlns"))
        }
        Fault::PaddedContactRefused => domain("contact", &|id| id.text() != id.token()),
        Fault::LeadingZeroRefused => domain("period", &|period| period.token().starts_with('0')),
        Fault::MonthsAreSyntaxError => {
            domain("period", &|period| period.attribute("unit") == Some("m"))
        }
        Fault::LongestLabelIsSyntaxError => domain("name", &|name| {
            name.token().split('.').any(|label| label.len() == 63)
        }),
        Fault::StatusTextIsSyntaxError => domain("status", &|status| !status.token().is_empty()),
        Fault::PaddedCountryRefused => {
            any(&|it| it.is(ns::CONTACT, "cc") && it.text() != it.token())
        }
        Fault::LongPostcodeIsSyntaxError => {
            any(&|it| it.is(ns::CONTACT, "pc") && it.token().len() == 10)
        }
        Fault::AddressInCdataRefused => {
            any(&|it| it.is(ns::HOST, "addr") && document.source(it).contains("<![CDATA["))
        }
        Fault::PaddedExpiryRefused => domain("curExpDate", &|date| date.text() != date.token()),
        _ => false,
    }
}

/// Whether a fault hides the schema violation at this path.
pub fn overlooks(faults: &Faults, path: &str, document: &Document) -> bool {
    let root = document.root();
    let info = root.find(ns::LAUNCH, "info");
    faults.iter().any(|fault| match fault {
        Fault::BooleanNotValidated => {
            path.ends_with("/launch:info")
                && info
                    .and_then(|info| info.attribute("includeMark"))
                    .is_some()
        }
        Fault::LaunchOrderIgnored => {
            let names = info.into_iter().flat_map(Element::elements);
            names.map(Element::name).eq(["applicationID", "phase"])
        }
        Fault::ShortClientIdAccepted => {
            let id = root.find(ns::EPP, "clTRID");
            path.ends_with("/clTRID") && id.is_some_and(|id| id.token().len() == 2)
        }
        Fault::EmailAttributeIgnored => {
            let email = root.find(ns::CONTACT, "email");
            path.ends_with("/contact:email") && email.is_some_and(|it| !it.attributes().is_empty())
        }
        Fault::AddressVersionInCapitals => {
            let address = root.find(ns::HOST, "addr");
            address.is_some_and(|address| address.attribute("ip") == Some("V4"))
        }
        Fault::TransferOrderIgnored => {
            let parts = root.find(ns::DOMAIN, "transfer").into_iter();
            (parts.flat_map(Element::elements).map(Element::name)).eq(["authInfo", "name"])
        }
        _ => false,
    })
}
