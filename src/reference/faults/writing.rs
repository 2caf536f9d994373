//! Writing a frame, and the faults that spoil the parts which RFC 5730 and RFC 5731 define.

use jiff::SignedDuration;

use super::{fee_data, launch_data, objects, read_back};
use crate::reference::protocol::edit::Edit;
use crate::reference::protocol::{Code, Fields, date_time};
use crate::reference::switches::{Fault, Faults};
use crate::xml::{Document, Element, ns, value};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#;
const VENDOR_DATA: &str = r#"<balance xmlns="urn:example:vendor-1.0">0</balance>"#;
const TIME_ZONE: SignedDuration = SignedDuration::from_hours(2);

/// What a fault may know about the exchange that it spoils.
pub struct Exchange<'a> {
    pub command: Option<&'a Element>,
    /// `None` for a greeting.
    code: Option<u16>,
}

impl Exchange<'_> {
    pub fn is(&self, code: Code) -> bool {
        self.code == Some(code.number())
    }

    pub fn sent(&self, namespace: &str, name: &str) -> bool {
        self.command
            .is_some_and(|command| command.find(namespace, name).is_some())
    }

    pub fn failed(&self) -> bool {
        self.code.is_some_and(|code| code >= 2000)
    }
}

/// The document for a `<greeting>` or a `<response>`.
pub fn write(faults: &Faults, body: Element, command: Option<&Document>) -> String {
    let code = body
        .field("result")
        .and_then(|result| result.attribute("code")?.parse().ok());
    let exchange = Exchange {
        command: command.map(Document::root),
        code,
    };
    let mut root = Element::new(ns::EPP, "epp").with_child(body);
    for fault in faults.iter() {
        spoil_greeting(fault, &mut root);
        spoil_result(fault, &exchange, &mut root);
        spoil_transaction(fault, &exchange, &mut root);
        spoil_queue(fault, &exchange, &mut root);
        spoil_data(fault, &exchange, &mut root);
        spoil_dates(fault, &mut root);
        launch_data::spoil(fault, &exchange, &mut root);
        fee_data::spoil(fault, &mut root);
        read_back::spoil(fault, &exchange, &mut root);
        objects::spoil(fault, &exchange, &mut root);
    }
    let text = format!("{DECLARATION}\n{}", root.to_xml());
    faults
        .iter()
        .fold(text, |text, fault| spoil_text(fault, &exchange, text))
}

fn spoil_greeting(fault: Fault, root: &mut Element) {
    match fault {
        Fault::GreetingWithoutPolicy => root.remove("greeting/dcp"),
        Fault::GreetingWithoutPurpose => root
            .each("greeting/dcp/statement/purpose", &mut |purpose| {
                purpose.content_mut().clear()
            }),
        Fault::GreetingOmitsLaunch => root.remove("greeting/svcMenu/svcExtension"),
        Fault::GreetingClockSlow => {
            let earlier = jiff::Timestamp::now() - SignedDuration::from_mins(2);
            root.replace_text("greeting/svDate", &date_time(earlier));
        }
        Fault::GreetingBlankName => root.replace_text("greeting/svID", "   "),
        Fault::GreetingRepeatsVersion => root.insert(
            "greeting/svcMenu",
            0,
            &Element::new(ns::EPP, "version").with_text("1.0"),
        ),
        Fault::GreetingWithoutEnglish => root.replace_text("greeting/svcMenu/lang", "french"),
        Fault::GreetingStaleDate => root.replace_text("greeting/svDate", "2020-01-01T00:00:00.0Z"),
        _ => {}
    }
}

fn spoil_result(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    let other_result = |code: Code| {
        Element::new(ns::EPP, "result")
            .with_attribute("code", code.number())
            .with_field("msg", code.text())
    };
    match fault {
        Fault::TwoSuccessResults if exchange.is(Code::Done) => {
            root.insert("response", 1, &other_result(Code::Done))
        }
        Fault::MixedResults if exchange.failed() => {
            root.insert("response", 1, &other_result(Code::Done))
        }
        Fault::ResultTextQuoted => root.each("response/result/msg", &mut |text| {
            text.set_text(format!("\"{}\"", text.text()))
        }),
        Fault::TransferNamesWrongRequester => {
            root.replace_text("response/resData/trnData/reID", "nobody")
        }
        Fault::TransferMessageWithoutData if exchange.is(Code::Message) => {
            let name = root.find(ns::DOMAIN, "name").map(Element::token);
            root.replace_text("response/msgQ/msg", &name.unwrap_or_default());
            root.remove("response/resData");
        }
        Fault::LaunchDataRepeated => root.each("response/extension", &mut |extension| {
            let content = extension.content_mut();
            content.extend_from_within(..);
        }),
        Fault::EmptyResultText => root.replace_text("response/result/msg", ""),
        Fault::ErrorValueMissing => root.remove("response/result/extValue"),
        Fault::EmptyResultCode if exchange.is(Code::UnimplementedService) => {
            root.replace_attribute("response/result", "code", "");
            root.remove("response/trID");
        }
        _ => {}
    }
    if let Some((right, wrong)) = wrong_code(fault, exchange)
        && exchange.is(right)
    {
        root.replace_attribute("response/result", "code", &wrong.number().to_string());
        root.replace_text("response/result/msg", wrong.text());
    }
}

/// The right code, and the one that a fault sends in its place.
fn wrong_code(fault: Fault, exchange: &Exchange<'_>) -> Option<(Code, Code)> {
    let sent_launch = |name| exchange.sent(ns::LAUNCH, name);
    Some(match fault {
        Fault::LogoutWrongCode => (Code::Goodbye, Code::Done),
        Fault::BadPasswordWrongCode => (Code::Authentication, Code::Failed),
        Fault::UseErrorWrongCode => (Code::Use, Code::Failed),
        Fault::SyntaxErrorWrongCode => (Code::Syntax, Code::Failed),
        Fault::UnknownCommandWrongCode => (Code::UnknownCommand, Code::Failed),
        Fault::UnknownObjectWrongCode if !sent_launch("check") => {
            (Code::UnimplementedService, Code::Failed)
        }
        Fault::ExistingObjectWrongCode => (Code::Exists, Code::Failed),
        Fault::MissingObjectWrongCode => (Code::NotFound, Code::Failed),
        Fault::ClosingCodeKeepsConnection => (Code::NotFound, Code::FailedClosing),
        Fault::AssociationWrongCode => (Code::AssociationProhibits, Code::Failed),
        Fault::AuthorisationWrongCode => (Code::Authorization, Code::Failed),
        Fault::ForeignRenewalNotFound if exchange.sent(ns::EPP, "renew") => {
            (Code::Authorization, Code::NotFound)
        }
        Fault::EmptyQueueWrongCode => (Code::NoMessages, Code::Done),
        Fault::MessageWrongCode => (Code::Message, Code::Done),
        Fault::QuerySaysPending if exchange.sent(ns::EPP, "check") => (Code::Done, Code::Pending),
        Fault::PendingRegistrationSaysDone if exchange.sent(ns::EPP, "create") => {
            (Code::Pending, Code::Done)
        }
        Fault::UnsupportedCheckFormWrongCode if sent_launch("check") => {
            (Code::UnimplementedService, Code::Policy)
        }
        Fault::WrongAuthInfoWrongCode => (Code::WrongAuthInfo, Code::Policy),
        Fault::SecondTransferWrongCode => (Code::PendingTransfer, Code::Policy),
        Fault::PolicyErrorWrongCode => (Code::Policy, Code::ValueSyntax),
        _ => return None,
    })
}

fn spoil_transaction(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    const CLIENT: &str = "response/trID/clTRID";
    match fault {
        Fault::ClientIdDropped => root.remove(CLIENT),
        Fault::ClientIdDroppedOnError if exchange.failed() => root.remove(CLIENT),
        Fault::ClientIdTruncated => {
            root.each(CLIENT, &mut |id| id.set_text(format!("{:.16}", id.text())))
        }
        Fault::ClientIdInvented
            if exchange.command.is_some() && !exchange.sent(ns::EPP, "clTRID") =>
        {
            root.insert(
                "response/trID",
                0,
                &Element::new(ns::EPP, "clTRID").with_text("unknown"),
            );
        }
        Fault::ServerIdConstant => root.replace_text("response/trID/svTRID", "REF-1"),
        Fault::ServerIdConstantOnError if exchange.failed() => {
            root.replace_text("response/trID/svTRID", "REF-ERROR")
        }
        _ => {}
    }
}

fn spoil_queue(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    const QUEUE: &str = "response/msgQ";
    let queue = |count: u8| {
        Element::new(ns::EPP, "msgQ")
            .with_attribute("count", count)
            .with_attribute("id", "M0")
    };
    match fault {
        Fault::EmptyQueueReported if exchange.is(Code::NoMessages) => {
            root.insert("response", 1, &queue(0))
        }
        Fault::QueueMissingFromMessage => root.remove(QUEUE),
        Fault::MessageWithoutDate => root.remove("response/msgQ/qDate"),
        Fault::QueueCountStuck => root.replace_attribute(QUEUE, "count", "1"),
        Fault::QueueDetailsInOtherResponses if exchange.sent(ns::EPP, "check") => {
            root.insert(
                "response",
                1,
                &queue(1).with_field("msg", "Messages are waiting"),
            );
        }
        _ => {}
    }
}

fn spoil_data(fault: Fault, exchange: &Exchange<'_>, root: &mut Element) {
    let stray_data = |name| {
        let created = Element::new(ns::DOMAIN, "creData")
            .with_field("name", "stray.example")
            .with_field("crDate", date_time(jiff::Timestamp::now()));
        let applies = exchange.sent(ns::EPP, name) && exchange.is(Code::Done);
        applies.then(|| Element::new(ns::EPP, "resData").with_child(created))
    };
    let status = |value| Element::new(ns::DOMAIN, "status").with_attribute("s", value);
    let mut add_data = |name| stray_data(name).inspect(|data| root.insert("response", 1, data));
    match fault {
        Fault::LoginReturnsData => drop(add_data("login")),
        Fault::UpdateReturnsData => drop(add_data("update")),
        Fault::DeleteReturnsData => drop(add_data("delete")),
        Fault::CheckAnswersFirstNameOnly => root.keep_first("response/resData/chkData", "cd"),
        Fault::CheckAlwaysAvailable => {
            root.replace_attribute("response/resData/chkData/cd/name", "avail", "1")
        }
        Fault::CreateReturnsNoData if exchange.sent(ns::DOMAIN, "create") => {
            root.remove("response/resData")
        }
        Fault::CreateNamesOtherDomain if exchange.sent(ns::DOMAIN, "create") => {
            root.replace_text("response/resData/creData/name", "other.example");
        }
        Fault::InfoNamesOtherDomain if exchange.sent(ns::DOMAIN, "info") => {
            root.replace_text("response/resData/infData/name", "other.example");
        }
        Fault::ExpiryNotAdvanced => root.each("response/resData/*", &mut |data| {
            if let Some(created) = data.token_of("crDate") {
                data.replace_text("exDate", &created);
            }
        }),
        Fault::AddressVersionDropped => root
            .each("response/resData/infData/addr", &mut |address| {
                address.remove_attribute("ip")
            }),
        Fault::PostalFormsSwapped => {
            root.each("response/resData/infData/postalInfo", &mut |postal| {
                let other = if postal.attribute("type") == Some("int") {
                    "loc"
                } else {
                    "int"
                };
                postal.set_attribute("type", other);
            })
        }
        Fault::InfoOmitsContacts => root.remove("response/resData/infData/contact"),
        Fault::RoidConstant => root.replace_text("response/resData/infData/roid", "D1-EPPSPEC"),
        Fault::OkBesideOtherStatus if exchange.sent(ns::DOMAIN, "info") => {
            root.insert("response/resData/infData", 2, &status("ok"));
        }
        Fault::LaunchStatusAsDomainStatus => {
            root.each("response/resData/infData/status", &mut |status| {
                if status.attribute("s") == Some("pendingCreate") {
                    status.set_attribute("s", "pendingValidation");
                }
            })
        }
        _ => {}
    }
}

fn spoil_dates(fault: Fault, root: &mut Element) {
    let zone = match fault {
        Fault::LocalTimeMarkedUtc | Fault::CreationDateInLocalTime => "Z",
        Fault::DatesWithOffset => "+02:00",
        Fault::DatesWithoutZone => "",
        _ => return,
    };
    let ending = if fault == Fault::CreationDateInLocalTime {
        "crDate"
    } else {
        "Date"
    };
    let shift = if zone.is_empty() {
        SignedDuration::ZERO
    } else {
        TIME_ZONE
    };
    root.everywhere(&mut |element| {
        let is_own_date = element.name().ends_with(ending) && element.namespace() != ns::MARK;
        let shifted =
            value::date_time(&element.text()).and_then(|instant| instant.checked_add(shift).ok());
        if let Some(shifted) = shifted.filter(|_| is_own_date) {
            element.set_text(date_time(shifted).replace('Z', zone));
        }
    });
}

fn spoil_text(fault: Fault, exchange: &Exchange<'_>, text: String) -> String {
    let declared = format!(r#" xmlns:domain="{}""#, ns::DOMAIN);
    match fault {
        Fault::DeclarationMissing => text.replacen(DECLARATION, "", 1),
        Fault::UnannouncedExtension if !text.contains("<extension>") => text.replacen(
            "<trID>",
            &format!("<extension>{VENDOR_DATA}</extension><trID>"),
            1,
        ),
        Fault::OldEppNamespace if exchange.sent(ns::EPP, "poll") => {
            text.replace(ns::EPP, "urn:iana:xml:ns:epp-1.0")
        }
        Fault::FormFeedInResponse if exchange.failed() => text.replacen("</msg>", "\u{c}</msg>", 1),
        Fault::UndeclaredPrefixInError if exchange.failed() => text.replace(&declared, ""),
        Fault::EmptyPrefixInError if exchange.failed() => {
            text.replace("<domain:", "<:").replace("</domain:", "</:")
        }
        Fault::PasswordNotEscaped => {
            let parts = text.split_inclusive("<domain:pw>").enumerate();
            let unescaped = |(place, part): (usize, &str)| match part.split_once("</domain:pw>") {
                Some((password, rest)) if place > 0 => {
                    let password = password.replace("&lt;", "<").replace("&amp;", "&");
                    format!("{password}</domain:pw>{rest}")
                }
                _ => part.to_owned(),
            };
            parts.map(unescaped).collect()
        }
        Fault::AmpersandNotEscaped => text.replace("&amp;", "&"),
        _ => text,
    }
}
