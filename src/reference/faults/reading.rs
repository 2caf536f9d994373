//! Faults that refuse a good command before it is carried out.

use super::objects;
use crate::reference::protocol::{Code, Outcome};
use crate::reference::switches::{Fault, Faults};
use crate::xml::{Document, Element, ns};

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The refusal that a faulty server gives in place of reading the command.
pub fn intercept(faults: &Faults, frame: &[u8], document: &Document) -> Option<Outcome> {
    if let Some(outcome) = faults
        .iter()
        .find_map(|fault| objects::mishandle(fault, document.root()))
    {
        return Some(outcome);
    }
    let code = faults.iter().find_map(|fault| {
        trips_over(fault, frame, document)
            .then_some(Code::Syntax)
            .or_else(|| refusal(fault, document.root()))
    })?;
    Some(Err(code.because("the command cannot be handled")))
}

fn refusal(fault: Fault, root: &Element) -> Option<Code> {
    let sent = |namespace, name| root.find(namespace, name).is_some();
    let (applies, code) = match fault {
        Fault::LogoutRefused => (sent(ns::EPP, "logout"), Code::UnimplementedCommand),
        Fault::EveryLoginRefused => (sent(ns::EPP, "login"), Code::Authentication),
        Fault::LoginSecurityRefused => {
            (sent(ns::LOGINSEC, "loginSec"), Code::UnimplementedExtension)
        }
        Fault::PollUnimplemented => (sent(ns::EPP, "poll"), Code::UnimplementedCommand),
        Fault::RenewNeedsExtension => (sent(ns::DOMAIN, "renew"), Code::Missing),
        Fault::TransferNeedsExtension => (sent(ns::DOMAIN, "transfer"), Code::Missing),
        Fault::RegistrationInfoRefused => (
            sent(ns::LAUNCH, "info") && !sent(ns::LAUNCH, "applicationID"),
            Code::Missing,
        ),
        Fault::ValidNoticeRefused => (sent(ns::LAUNCH, "notice"), Code::Policy),
        Fault::MixedFormRefused => (
            sent(ns::LAUNCH, "notice") && sent(ns::SMD, "encodedSignedMark"),
            Code::Policy,
        ),
        Fault::SecondClaimRefused => {
            let claims = root
                .descendants()
                .filter(|element| element.is(ns::LAUNCH_2011, "claim"));
            (claims.count() > 1, Code::Policy)
        }
        _ => return None,
    };
    applies.then_some(code)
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
        Fault::SignedMarkReadOutOfContext => root
            .find(ns::SMD, "signedMark")
            .is_some_and(|mark| Document::parse_str(document.source(mark)).is_err()),
        Fault::BomRefused => frame.starts_with(UTF8_BOM),
        Fault::Utf16Refused => frame.contains(&0),
        Fault::DeclarationRequired => !text.trim_start_matches('\u{feff}').starts_with("<?xml"),
        Fault::CommentRefused => text.contains("<!--"),
        Fault::CdataRefused => text.contains("<![CDATA["),
        Fault::SchemaLocationRefused => text.contains("schemaLocation"),
        Fault::PaddedPhaseRefused => is_padded(root.find(ns::LAUNCH, "phase")),
        Fault::PaddedNameRefused => is_padded(root.find(ns::DOMAIN, "name")),
        Fault::PaddedTokenRefused => is_padded(root.find(ns::TOKEN, "allocationToken")),
        Fault::ClientIdRequired => root.find(ns::EPP, "clTRID").is_none(),
        _ => super::subtle::trips_over(fault, document),
    }
}
