//! What came back for a command, if anything did.

use std::sync::Arc;

use super::log::{Entry, Log};
use crate::rules::Frame;
use crate::xml::{self, ns};

#[derive(Clone)]
pub enum Reply {
    Frame(Arc<Frame>),
    Closed,
    Nothing,
    /// Bytes that are no data unit.
    Garbled,
}

impl Reply {
    pub fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Frame(frame) => Some(frame),
            _ => None,
        }
    }

    pub fn document(&self) -> Option<&xml::Document> {
        self.frame()?.document()
    }

    pub fn code(&self) -> Option<u16> {
        self.frame()?.result_code()
    }

    pub fn succeeded(&self) -> bool {
        matches!(self.code(), Some(1000..2000))
    }

    /// The server's own words for its result.
    pub fn message(&self) -> String {
        let message = self.find(ns::EPP, "msg");
        message
            .map(|message| shorten(&message.token()).to_owned())
            .unwrap_or_default()
    }

    /// The first element of this name.
    pub fn find(&self, namespace: &str, name: &str) -> Option<&xml::Element> {
        self.document()?.root().find(namespace, name)
    }

    /// The id of the poll message that it shows. An acknowledgement may name one without showing it.
    pub fn delivered_message(&self) -> Option<String> {
        let queue = self.find(ns::EPP, "msgQ")?;
        let has_content = queue
            .elements()
            .next()
            .or(self.find(ns::EPP, "resData"))
            .is_some();
        let id = queue
            .attribute("id")
            .filter(|_| has_content || self.code() == Some(1301));
        id.map(xml::value::collapse)
    }
}

/// The start of a server's text. It ends between words, since half a secret would not be masked.
pub fn shorten(text: &str) -> &str {
    let text = &text[..text.floor_char_boundary(500)];
    let mut spaces = text.match_indices(char::is_whitespace);
    spaces
        .find(|(end, _)| *end >= 200)
        .map_or(text, |(end, _)| &text[..end])
}

#[derive(Clone)]
pub struct Answer {
    pub reply: Reply,
    pub entry: Entry,
    /// Why there is no frame.
    pub trouble: Option<String>,
}

impl Answer {
    /// One without a frame, which is noted in the log.
    pub(super) fn missing(
        reply: Reply,
        title: &str,
        trouble: impl ToString,
        log: &mut Log,
    ) -> Self {
        Self {
            reply,
            trouble: Some(trouble.to_string()),
            entry: log.remark(title, trouble),
        }
    }
}
