//! Judges a file of saved frames.

use std::collections::HashSet;

use super::saved::{SavedFrame, Speaker, split};
use super::{Exchange, Finding, Frame, Judge};
use crate::xml::{Edition, Element, Schemas, ns};

/// The findings of one file with their places in it, or why it holds no frames that can be read.
pub fn lint(bytes: &[u8], edition: Edition, schemas: &Schemas) -> Result<Vec<Finding>, String> {
    let frames = split(bytes)?;
    if frames.is_empty() {
        return Err("has `C:` or `S:` lines but no frame in them".to_owned());
    }
    let judge = Judge::new(edition, schemas.clone());
    let mut unanswered: Vec<&Frame> = Vec::new();
    let mut judged = HashSet::new();
    let mut findings = Vec::new();
    for saved in &frames {
        if saved.starts_afresh {
            unanswered.clear();
        }
        let judgement = if is_from_client(saved) {
            unanswered.push(&saved.frame);
            judge.frame(&saved.frame)
        } else {
            let command = take_command(&mut unanswered, &saved.frame);
            // The same bytes both ways, clTRID included, are one exchange written down twice.
            let identified = command.filter(|sent| sent_transaction(sent).is_some());
            if identified.is_some_and(|sent| !judged.insert((sent.bytes(), saved.frame.bytes()))) {
                continue;
            }
            judge.exchange(&Exchange {
                command,
                response: &saved.frame,
                clock: None,
            })
        };
        for mut finding in judgement.findings {
            if let Some(location) = &mut finding.location {
                saved.relocate(location);
            }
            findings.push(finding);
        }
    }
    Ok(findings)
}

fn is_from_client(saved: &SavedFrame) -> bool {
    match saved.speaker {
        Some(speaker) => speaker == Speaker::Client,
        None => ["command", "hello"]
            .iter()
            .any(|name| saved.frame.body(name).is_some()),
    }
}

/// The command with the response's clTRID, as commands may be pipelined, or else the latest.
fn take_command<'a>(unanswered: &mut Vec<&'a Frame>, response: &Frame) -> Option<&'a Frame> {
    let echoed = response
        .body("response")
        .and_then(|body| body.child(ns::EPP, "trID"));
    let echoed = echoed.and_then(client_transaction);
    let is_answered = |sent: &&Frame| echoed.is_some() && sent_transaction(sent) == echoed;
    let latest = unanswered.len().checked_sub(1)?;
    let index = unanswered.iter().position(is_answered).unwrap_or(latest);
    unanswered.drain(..=index).next_back()
}

fn sent_transaction(command: &Frame) -> Option<String> {
    client_transaction(command.body("command")?)
}

fn client_transaction(parent: &Element) -> Option<String> {
    parent.child(ns::EPP, "clTRID").map(Element::token)
}
