//! Applies every rule to an exchange.

use std::sync::Mutex;

use super::checks::{self, Context, Prompt};
use super::memory::Memory;
use super::message::{Reply, Request};
use super::review::Review;
use super::{Exchange, Finding, Frame, Judgement, RuleId, ids};
use crate::xml::{Document, Edition, Location, Schemas, UnknownNamespace, Violation, XmlError, ns};

/// Judges the exchanges of one run, remembering what has to be unique across them.
#[derive(Debug)]
pub struct Judge {
    edition: Edition,
    schemas: Schemas,
    memory: Mutex<Memory>,
}

impl Judge {
    pub fn new(edition: Edition, schemas: Schemas) -> Self {
        Self {
            edition,
            schemas,
            memory: Mutex::default(),
        }
    }

    pub fn exchange(&self, exchange: &Exchange) -> Judgement {
        self.judge(exchange, None, &self.memory)
    }

    /// Judges an exchange on a connection that is logged in as this client.
    pub fn exchange_as(&self, exchange: &Exchange, client: &str) -> Judgement {
        self.judge(exchange, Some(client), &self.memory)
    }

    /// Judges a saved frame of any kind by what it shows alone. Nothing is remembered.
    pub fn frame(&self, frame: &Frame) -> Judgement {
        let alone = Exchange {
            command: None,
            response: frame,
            clock: None,
        };
        self.judge(&alone, None, &Mutex::default())
    }

    /// Finds only whether a command is well-formed and valid.
    pub fn command(&self, frame: &Frame) -> Judgement {
        match epp_document(frame) {
            Ok(document) => {
                let violations = self.schemas.validate(document).violations;
                with_violations(Judgement::default(), violations)
            }
            Err(judgement) => judgement,
        }
    }

    fn judge(
        &self,
        exchange: &Exchange,
        client: Option<&str>,
        memory: &Mutex<Memory>,
    ) -> Judgement {
        let document = match epp_document(exchange.response) {
            Ok(document) => document,
            Err(judgement) => return judgement,
        };
        let validation = self.schemas.validate(document);
        let mut context = Context {
            edition: self.edition,
            prompt: Prompt::of(exchange),
            clock: exchange.clock,
            greeting: exchange.response.body("greeting"),
            request: exchange.command.and_then(Request::of),
            reply: Reply::of(exchange.response),
            client,
            memory,
        };

        let mut review = Review::new(document, &validation);
        checks::apply(&mut review, &context);
        // A server owes no particular answer to an invalid command. Few exchanges have a finding,
        // so the command is validated only then.
        let is_invalid = |command| !self.command(command).findings.is_empty();
        if review.has_findings() && exchange.command.is_some_and(is_invalid) {
            context.request = None;
            context.prompt = Prompt::Unknown;
            review = Review::new(document, &validation);
            checks::apply(&mut review, &context);
        }
        checks::against_history(&mut review, &context);

        let judgement = review.finish();
        with_notes(
            with_violations(judgement, validation.violations),
            validation.unknown_namespaces,
        )
    }
}

/// The document of a frame, or the judgement on a frame that is not EPP at all.
fn epp_document(frame: &Frame) -> Result<&Document, Judgement> {
    let document = frame.parsed().map_err(ill_formed)?;
    let root = document.root();
    if root.is(ns::EPP, "epp") {
        return Ok(document);
    }
    let judgement = Judgement::of(Finding {
        rule: RuleId::from_static(ids::FRAME_ROOT),
        message: "the root element is not EPP's <epp>".to_owned(),
        expected: Some(format!("{{{}}}epp", ns::EPP)),
        actual: Some(format!("{{{}}}{}", root.namespace(), root.name())),
        location: Some(document.locate(root)),
    });
    let is_unknown = !root.namespace().is_empty() && ns::prefix(root.namespace()).is_none();
    let unknown = is_unknown.then(|| UnknownNamespace {
        namespace: root.namespace().to_owned(),
        location: document.locate(root),
    });
    Err(with_notes(judgement, Vec::from_iter(unknown)))
}

fn ill_formed(error: &XmlError) -> Judgement {
    Judgement::of(Finding {
        rule: RuleId::from_static(ids::XML_WELL_FORMED),
        message: error.message.clone(),
        expected: None,
        actual: None,
        location: Some(Location {
            line: error.line,
            column: error.column,
            path: String::new(),
        }),
    })
}

fn with_violations(mut judgement: Judgement, violations: Vec<Violation>) -> Judgement {
    let applied = [ids::XML_WELL_FORMED, ids::FRAME_ROOT, ids::XML_SCHEMA].map(RuleId::from_static);
    judgement.checked.extend(applied);
    let findings = violations.into_iter().map(|violation| Finding {
        rule: RuleId::from_static(ids::XML_SCHEMA),
        message: violation.message,
        expected: violation.expected,
        actual: violation.actual,
        location: Some(violation.location),
    });
    judgement.findings.splice(..0, findings);
    judgement
}

fn with_notes(mut judgement: Judgement, unknown: Vec<UnknownNamespace>) -> Judgement {
    let rule = RuleId::from_static(ids::XML_UNKNOWN_NAMESPACE);
    let notes = unknown.into_iter().map(|each| Finding {
        rule: rule.clone(),
        message: format!("no schema is loaded for {}", each.namespace),
        expected: None,
        actual: None,
        location: Some(each.location),
    });
    judgement.findings.extend(notes);
    judgement.checked.insert(rule);
    judgement
}
