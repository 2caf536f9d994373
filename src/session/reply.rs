//! What came back for a command, if anything did.

use std::sync::Arc;

use crate::rules::Frame;
use crate::session::log::Entry;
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
        let message = self
            .document()
            .and_then(|document| document.root().find(ns::EPP, "msg"));
        message
            .map(|message| message.token().chars().take(200).collect())
            .unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct Answer {
    pub reply: Reply,
    pub entry: Entry,
    /// Why there is no frame.
    pub trouble: Option<String>,
}
