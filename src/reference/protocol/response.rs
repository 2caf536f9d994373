//! What a command comes to, and the `<response>` that says so.

use super::{Code, Fields};
use crate::xml::{Element, ns};

pub type Outcome = Result<Reply, Refusal>;

/// A greeting or a response, ready to be sent.
pub struct Answer {
    pub document: String,
    /// `None` for a greeting.
    pub code: Option<Code>,
}

#[derive(Clone, Debug)]
pub struct TransactionIds {
    pub client: Option<String>,
    pub server: String,
}

impl TransactionIds {
    /// Fills a `<trID>`, or an object mapping's `<paTRID>`.
    pub fn fill(&self, parent: Element) -> Element {
        let id = |name, value| Element::new(ns::EPP, name).with_text(value);
        parent
            .with_children(self.client.as_ref().map(|client| id("clTRID", client)))
            .with_child(id("svTRID", &self.server))
    }
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub code: Code,
    pub queue: Option<Element>,
    pub data: Option<Element>,
    pub extensions: Vec<Element>,
}

impl Reply {
    pub fn new(code: Code) -> Self {
        Self {
            code,
            queue: None,
            data: None,
            extensions: Vec::new(),
        }
    }

    pub fn done() -> Self {
        Self::new(Code::Done)
    }

    pub fn with_data(mut self, data: Element) -> Self {
        self.data = Some(data);
        self
    }

    pub fn with_extension(mut self, extension: Element) -> Self {
        self.extensions.push(extension);
        self
    }

    fn into_response(self) -> Element {
        let data = self
            .data
            .map(|data| Element::new(ns::EPP, "resData").with_child(data));
        let extension = (!self.extensions.is_empty())
            .then(|| Element::new(ns::EPP, "extension").with_children(self.extensions));
        Element::new(ns::EPP, "response")
            .with_child(result(self.code, self.code.text()))
            .with_children(self.queue)
            .with_children(data)
            .with_children(extension)
    }
}

#[derive(Clone, Debug)]
pub struct Refusal {
    pub code: Code,
    reason: String,
    value: Option<Box<Element>>,
}

impl Code {
    pub fn because(self, reason: impl ToString) -> Refusal {
        Refusal {
            code: self,
            reason: reason.to_string(),
            value: None,
        }
    }
}

impl Refusal {
    /// Quotes the client's element as the cause.
    pub fn about(mut self, cause: &Element) -> Self {
        self.value = Some(Box::new(emptied(cause).with_text(cause.token())));
        self
    }

    /// Names the client's element as the cause, and leaves out its secret or bulky content.
    pub fn naming(mut self, cause: &Element) -> Self {
        self.value = Some(Box::new(emptied(cause)));
        self
    }

    fn into_response(self) -> Element {
        // A parser's message may quote characters that XML cannot carry.
        let reason = self
            .reason
            .replace(|c: char| c.is_control() || c >= '\u{fffe}', " ");
        let result = match self.value {
            None => result(self.code, &format!("{}: {reason}", self.code.text())),
            Some(value) => result(self.code, self.code.text()).with_child(
                Element::new(ns::EPP, "extValue")
                    .with_child(Element::new(ns::EPP, "value").with_child(*value))
                    .with_field("reason", reason),
            ),
        };
        Element::new(ns::EPP, "response").with_child(result)
    }
}

fn emptied(element: &Element) -> Element {
    Element::new(element.namespace(), element.name())
}

fn result(code: Code, message: &str) -> Element {
    Element::new(ns::EPP, "result")
        .with_attribute("code", code.number())
        .with_field("msg", message)
}

pub fn code(outcome: &Outcome) -> Code {
    match outcome {
        Ok(reply) => reply.code,
        Err(refusal) => refusal.code,
    }
}

pub fn response(outcome: Outcome, transaction: &TransactionIds) -> Element {
    outcome
        .map_or_else(Refusal::into_response, Reply::into_response)
        .with_child(transaction.fill(Element::new(ns::EPP, "trID")))
}
