//! What a server might do on reading some bytes, whatever they were meant to be.

use crate::rules::Frame;
use crate::xml::{Element, ns, value};

const TRANSFORMS: [&str; 4] = ["create", "update", "delete", "renew"];

/// Not `Debug`, to keep passwords out of messages.
#[derive(Clone, PartialEq, Eq)]
pub enum Effect {
    Query,
    /// With every identifier and password in the command.
    Login {
        ids: Vec<String>,
        passwords: Vec<String>,
    },
    /// Of the poll message with this id, or of one that cannot be told.
    Acknowledgement(Option<String>),
    /// Such as `domain create`. `None` for what is not understood.
    Transform(Option<String>),
    PasswordChange,
}

impl Effect {
    /// The effects of bytes for the wire, and whether they end where a data unit ends.
    pub fn of_bytes(mut bytes: &[u8]) -> (Vec<Self>, bool) {
        let mut effects = Vec::new();
        while let Some(header) = bytes.first_chunk::<4>() {
            let length = u32::from_be_bytes(*header) as usize;
            let Some((document, rest)) = bytes.get(4..length).zip(bytes.get(length..)) else {
                break;
            };
            effects.extend(Self::of_frame(&Frame::new(document.to_vec())));
            bytes = rest;
        }
        if !bytes.is_empty() {
            effects.extend(Self::of_unreadable(bytes));
        }
        (effects, bytes.is_empty())
    }

    /// Names count under any namespace and at any depth, as they do for a careless server.
    pub fn of_frame(frame: &Frame) -> Vec<Self> {
        let Some(root) = frame.document().map(|document| document.root()) else {
            return Self::of_unreadable(frame.bytes());
        };
        let mut effects = Vec::new();
        for message in root.elements() {
            match message.name() {
                "hello" => effects.push(Self::Query),
                "command" => effects.extend(message.elements().filter_map(Self::of_verb)),
                _ => effects.push(Self::Transform(None)),
            }
        }
        for element in root.descendants() {
            let is = |name: &str| element.name().eq_ignore_ascii_case(name);
            if is("newPW") {
                effects.push(Self::PasswordChange);
            } else if is("login") {
                effects.push(Self::login(root));
            } else if is("poll") && !is_poll_request(element) {
                let id = element.attribute("msgID").map(value::collapse);
                effects.push(Self::Acknowledgement(id));
            } else if (TRANSFORMS.into_iter().any(is)
                || is("transfer") && !has_transfer_query(root))
                && !effects.iter().any(Self::may_write)
            {
                effects.push(Self::Transform(None));
            }
        }
        effects
    }

    pub fn may_write(&self) -> bool {
        !matches!(self, Self::Query | Self::Login { .. })
    }

    fn of_verb(verb: &Element) -> Option<Self> {
        Some(match verb.name() {
            "login" | "extension" | "clTRID" => return None,
            "check" | "info" | "logout" => Self::Query,
            "poll" => return is_poll_request(verb).then_some(Self::Query),
            "transfer" if verb.attribute("op") == Some("query") => Self::Query,
            name => {
                let object = verb.elements().next();
                let object = object.and_then(|object| ns::prefix(object.namespace()));
                Self::Transform(object.map(|object| format!("{object} {name}")))
            }
        })
    }

    fn login(root: &Element) -> Self {
        let values = |name: &str| {
            let named = root.descendants().filter(|each| each.name() == name);
            let known = named.filter(|each| matches!(each.namespace(), ns::EPP | ns::LOGINSEC));
            known.map(Element::token).collect()
        };
        Self::Login {
            ids: values("clID"),
            passwords: values("pw"),
        }
    }

    /// A server may make sense of what we cannot, so this is the worst that the bytes could be.
    /// XML cannot escape a name. Only an entity or an unusual encoding can hide one.
    fn of_unreadable(bytes: &[u8]) -> Vec<Self> {
        const EBCDIC_TAG_START: u8 = 0x4c;
        let narrow = bytes.iter().filter(|byte| **byte != 0);
        let text: String = narrow
            .map(|byte| char::from(*byte).to_ascii_lowercase())
            .collect();
        let is_unusual = |(_, declared): (&str, &str)| {
            let name = declared.trim_start_matches([' ', '\t', '\r', '\n', '=', '"', '\'']);
            let usual = ["utf-8", "utf-16", "iso-8859-", "us-ascii"];
            !usual.iter().any(|usual| name.starts_with(usual))
        };
        let hides_names = text.contains("<!doctype") && (text.contains("&#") || text.contains('%'))
            || text
                .split("<?xml")
                .skip(1)
                .filter_map(|after| after.split('>').next()?.split_once("encoding"))
                .any(is_unusual)
            || bytes
                .windows(3)
                .any(|start| matches!(start, [EBCDIC_TAG_START, 0x6f | 0x85, 0x97 | 0xa7]));
        let mut effects = vec![Self::Transform(None)];
        if hides_names || text.contains("newpw") {
            effects.push(Self::PasswordChange);
        }
        if text.contains("msgid")
            || (text.contains("<poll") || text.contains(":poll")) && text.contains("ack")
        {
            effects.push(Self::Acknowledgement(None));
        }
        effects
    }
}

fn is_poll_request(poll: &Element) -> bool {
    poll.attribute("op") == Some("req") && poll.attribute("msgID").is_none()
}

/// Whether every `op` in the document asks for a query.
fn has_transfer_query(root: &Element) -> bool {
    let mut operations = root.descendants().filter_map(|each| each.attribute("op"));
    operations.next() == Some("query") && operations.all(|op| op == "query")
}
