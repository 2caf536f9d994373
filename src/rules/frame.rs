//! What is judged: a frame, read once, and the exchange that it belongs to.

use jiff::{SignedDuration, Timestamp};

use super::message::result_code;
use crate::xml::{Document, Element, XmlError, ns};

/// One EPP data unit, without its length header.
#[derive(Clone, Debug)]
pub struct Frame {
    bytes: Vec<u8>,
    parsed: Result<Document, XmlError>,
}

impl Frame {
    pub fn new(bytes: Vec<u8>) -> Self {
        let parsed = Document::parse(&bytes);
        Self { bytes, parsed }
    }

    /// A frame that is already decoded, so that the encoding it declares no longer applies.
    pub fn from_text(text: String) -> Self {
        let parsed = Document::parse_str(&text);
        Self {
            bytes: text.into_bytes(),
            parsed,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// `None` when the frame is not well-formed.
    pub fn document(&self) -> Option<&Document> {
        self.parsed.as_ref().ok()
    }

    pub fn parsed(&self) -> Result<&Document, &XmlError> {
        self.parsed.as_ref()
    }

    /// The code of the first result.
    pub fn result_code(&self) -> Option<u16> {
        result_code(self.body("response")?.child(ns::EPP, "result")?)
    }

    pub fn is_greeting(&self) -> bool {
        self.body("greeting").is_some()
    }

    /// The child of `<epp>` with this name.
    pub fn body(&self, name: &str) -> Option<&Element> {
        let root = self.document()?.root();
        root.child(ns::EPP, name)
            .filter(|_| root.is(ns::EPP, "epp"))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Exchange<'a> {
    /// `None` for the greeting on connect, and for a saved frame with no command.
    pub command: Option<&'a Frame>,
    pub response: &'a Frame,
    /// `None` for saved frames.
    pub clock: Option<Clock>,
}

/// When an exchange took place by this machine's clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub sent: Timestamp,
    pub received: Timestamp,
    /// How far the server's clock may be from ours.
    pub skew: SignedDuration,
}
