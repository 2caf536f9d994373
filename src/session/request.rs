//! A command as bytes for the wire, with what the server might do on reading them.

use super::effect::Effect;
use crate::rules::Frame;
use crate::scenario::Encoding;
use crate::wire::data_unit;
use crate::xml::{Element, ns};

/// Its bytes cannot change, so that its effects stay true.
pub struct Request {
    pub title: String,
    /// For raw bytes, what follows the first four.
    frame: Frame,
    bytes: Vec<u8>,
    effects: Vec<Effect>,
    is_valid: bool,
    is_whole: bool,
}

impl Request {
    pub(super) fn new(title: &str, frame: Frame, is_valid: bool) -> Self {
        Self {
            title: title.to_owned(),
            bytes: data_unit(frame.bytes()),
            effects: Effect::of_frame(&frame),
            frame,
            is_valid,
            is_whole: true,
        }
    }

    /// For text that differs from a validated command in a label or a transaction id only.
    pub fn known_valid(title: &str, text: String) -> Self {
        Self::new(title, Frame::from_text(text), true)
    }

    pub(super) fn raw(title: &str, bytes: &[u8]) -> Self {
        let (effects, is_whole) = Effect::of_bytes(bytes);
        Self {
            title: title.to_owned(),
            frame: Frame::new(bytes.get(4..).unwrap_or_default().to_vec()),
            bytes: bytes.to_vec(),
            effects,
            is_valid: false,
            is_whole,
        }
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    pub fn is_valid(&self) -> bool {
        self.is_valid
    }

    /// Whether its bytes end where a data unit ends.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn may_write(&self) -> bool {
        self.effects.iter().any(Effect::may_write)
    }

    pub fn command(&self) -> Option<&Element> {
        self.frame.document()?.root().child(ns::EPP, "command")
    }

    /// The element that names the command, such as `<create>`.
    pub fn verb(&self) -> Option<&Element> {
        self.command()?.elements().next()
    }

    pub fn is(&self, verb: &str) -> bool {
        self.verb().is_some_and(|element| element.is(ns::EPP, verb))
    }

    /// Its name in the table of latencies, such as `domain:create`.
    pub fn operation(&self) -> Option<String> {
        if self.frame.body("hello").is_some() {
            return Some("hello".to_owned());
        }
        let verb = self.verb()?;
        let name = verb.name();
        if matches!(name, "login" | "logout" | "poll") {
            return Some(name.to_owned());
        }
        let object = verb.elements().find(|object| object.name() == name)?;
        matches!(object.namespace(), ns::DOMAIN | ns::CONTACT | ns::HOST)
            .then(|| ns::display_name(object.namespace(), name))
    }

    /// The same for commands that a server most likely handles with the same code.
    pub fn kind(&self) -> String {
        let extension = self
            .command()
            .and_then(|command| command.child(ns::EPP, "extension"));
        let parts = self
            .verb()
            .into_iter()
            .chain(extension)
            .flat_map(Element::elements);
        let namespaces: String = parts.map(Element::namespace).collect();
        let verb = self.verb().map(Element::name).unwrap_or_default();
        format!("{} {verb} {namespaces}", self.is_valid)
    }
}

pub(super) fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        let declared = text.replacen("encoding=\"UTF-8\"", "encoding=\"UTF-16\"", 1);
        let marked = format!("\u{feff}{declared}");
        marked.encode_utf16().flat_map(unit).collect()
    };
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8Bom => format!("\u{feff}{text}").into(),
        Encoding::Utf16Le => utf16(u16::to_le_bytes),
        Encoding::Utf16Be => utf16(u16::to_be_bytes),
    }
}
