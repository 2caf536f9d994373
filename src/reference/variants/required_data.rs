//! The variants that ask for data of the registry's own in some commands.

use crate::reference::objects::Name;
use crate::reference::protocol::{Code, CommandKind, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::settings::REGISTRY_DATA;
use crate::reference::switches::Variant;
use crate::xml::{Element, ns};

/// An `[[extension]]` of the target file.
pub struct Declaration {
    pub commands: &'static [&'static str],
    pub when: Option<&'static str>,
    pub xml: String,
}

pub fn declaration(variant: Variant) -> Option<Declaration> {
    let own = |name, text| Element::new(REGISTRY_DATA, name).with_text(text);
    let (commands, when, element): (&[_], _, _) = match variant {
        Variant::ProductExtension => (&["domain:*", "host:*"], None, own("product", "launch")),
        Variant::ContactEligibility => (&["contact:create"], None, own("eligibility", "resident")),
        Variant::IdnTable => {
            let table = Element::new(ns::IDN, "data").with_field("table", "any");
            (&["domain:create"], Some("idn"), table)
        }
        _ => return None,
    };
    Some(Declaration {
        commands,
        when,
        xml: element.to_xml(),
    })
}

pub fn refusal(variant: Variant, verb: CommandKind, request: &Request<'_>) -> Option<Refusal> {
    let has = |name| {
        let mut extensions = request.extensions.iter();
        extensions.any(|element| element.is(REGISTRY_DATA, name))
    };
    let missing = |what| Code::Missing.because(format!("the command has to give {what}"));
    match (variant, request.object.namespace(), verb) {
        (Variant::ProductExtension, ns::DOMAIN | ns::HOST, _) => {
            (!has("product")).then(|| missing("a product"))
        }
        (Variant::ContactEligibility, ns::CONTACT, CommandKind::Create) => {
            (!has("eligibility")).then(|| missing("the contact's eligibility"))
        }
        (Variant::IdnTable, ns::DOMAIN, CommandKind::Create) => {
            let name = Name::parse(&request.object.token_of("name")?)?;
            match (name.is_internationalised(), request.extension(ns::IDN)) {
                (true, None) => Some(missing("an IDN table")),
                (false, Some(_)) => Some(Code::Policy.because("only an IDN has a table")),
                _ => None,
            }
        }
        _ => None,
    }
}
