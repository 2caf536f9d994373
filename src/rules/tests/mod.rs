//! Each rule is seen to stay quiet on a correct exchange, and to fail alone on one defect in it.

mod core;
mod fees;
mod launch;
mod objects;

use std::sync::LazyLock;

use jiff::{SignedDuration, Timestamp};

use super::*;
use crate::xml::{Edition, Schemas, ns};

const NOW: &str = "2030-06-01T12:00:00Z";

/// Frames are written with `d:`, `h:`, `c:`, `l:` and `m:`, which no rule may depend on.
fn frame(edition: Edition, body: &str) -> Frame {
    let prefixes = [
        ("d", ns::DOMAIN),
        ("h", ns::HOST),
        ("c", ns::CONTACT),
        ("l", edition.launch_namespace()),
        ("m", ns::MARK),
    ];
    let declarations = prefixes.map(|(prefix, name)| format!(" xmlns:{prefix}='{name}'"));
    let opening = format!("<?xml version='1.0'?><epp xmlns='{}'", ns::EPP);
    Frame::from_text(format!("{opening}{}>{body}</epp>", declarations.concat()))
}

fn command(inside: &str) -> String {
    format!("<command>{inside}<clTRID>client-1</clTRID></command>")
}

fn response(code: u16, inside: &str) -> String {
    format!(
        "<response><result code='{code}'><msg>Done</msg></result>{inside}\
         <trID><clTRID>client-1</clTRID><svTRID>server-1</svTRID></trID></response>"
    )
}

/// A command about `a.example`, with what follows the name and an extension, if any.
fn domain_command(verb: &str, more: &str, extension: &str) -> String {
    let object = format!("<d:{verb}><d:name>a.example</d:name>{more}</d:{verb}>");
    command(&format!("<{verb}>{object}</{verb}>{}", extended(extension)))
}

fn extended(extension: &str) -> String {
    match extension {
        "" => String::new(),
        _ => format!("<extension>{extension}</extension>"),
    }
}

const AUTH_INFO: &str = "<d:authInfo><d:pw>hunter2</d:pw></d:authInfo>";
const DOMAIN_CREATED: &str = "<resData><d:creData><d:name>a.example</d:name>\
    <d:crDate>2030-06-01T12:00:00.5Z</d:crDate><d:exDate>2031-06-01T12:00:00Z</d:exDate>\
    </d:creData></resData>";
const DOMAIN_INFO: &str = "<resData><d:infData><d:name>a.example</d:name><d:roid>D1-X</d:roid>\
    <d:status s='pendingCreate'/><d:clID>first</d:clID><d:crDate>2030-01-01T00:00:00Z</d:crDate>\
    </d:infData></resData>";
const MESSAGE: &str =
    "<msgQ count='1' id='m1'><qDate>2030-06-01T11:00:00Z</qDate><msg>News</msg></msgQ>";

fn clock() -> Clock {
    let now: Timestamp = NOW.parse().unwrap();
    Clock {
        sent: now,
        received: now,
        skew: SignedDuration::from_mins(5),
    }
}

fn rules_of(judgement: &Judgement) -> Vec<&str> {
    judgement
        .findings
        .iter()
        .map(|each| each.rule.as_str())
        .collect()
}

/// An exchange under test, after any earlier ones on the same judge.
#[derive(Clone)]
struct Case {
    edition: Edition,
    /// Client, command and response. An empty command stands for connecting.
    exchanges: Vec<(&'static str, String, String)>,
}

fn case(command: &str, response: &str) -> Case {
    let empty = Case {
        edition: Edition::Rfc8334,
        exchanges: Vec::new(),
    };
    empty.then(command, response)
}

impl Case {
    fn edition(self, edition: Edition) -> Self {
        Self { edition, ..self }
    }

    fn then(self, command: &str, response: &str) -> Self {
        self.then_as("first", command, response)
    }

    fn then_as(mut self, client: &'static str, command: &str, response: &str) -> Self {
        let response =
            response.replace("server-1", &format!("server-{}", self.exchanges.len() + 1));
        self.exchanges.push((client, command.to_owned(), response));
        self
    }

    /// The same case with one piece of the last response replaced.
    #[track_caller]
    fn with(&self, from: &str, to: &str) -> Self {
        let mut changed = self.clone();
        let (_, _, response) = changed.exchanges.last_mut().unwrap();
        assert!(response.contains(from), "no {from} in {response}");
        *response = response.replace(from, to);
        changed
    }

    /// The same case with one piece of the last command replaced.
    #[track_caller]
    fn asking(&self, from: &str, to: &str) -> Self {
        let mut changed = self.clone();
        let (_, command, _) = changed.exchanges.last_mut().unwrap();
        assert!(command.contains(from), "no {from} in {command}");
        *command = command.replace(from, to);
        changed
    }

    fn judgement(&self) -> Judgement {
        let judge = Judge::new(self.edition, Schemas::embedded(self.edition));
        let mut last = Judgement::default();
        for (client, command, response) in &self.exchanges {
            let command = (!command.is_empty()).then(|| frame(self.edition, command));
            let exchange = Exchange {
                command: command.as_ref(),
                response: &frame(self.edition, response),
                clock: Some(clock()),
            };
            last = judge.exchange_as(&exchange, client);
        }
        last
    }

    #[track_caller]
    fn is_legal(&self) {
        assert_eq!(self.judgement().findings, []);
    }

    /// Legal, and the rule did apply.
    #[track_caller]
    fn keeps(&self, rule: &str) {
        self.is_legal();
        assert!(
            self.judgement().checked.contains(rule),
            "{rule} did not apply"
        );
    }

    #[track_caller]
    fn breaks(&self, rule: &str) {
        let judgement = self.judgement();
        assert_eq!(rules_of(&judgement), [rule], "{:#?}", judgement.findings);
        assert!(judgement.checked.contains(rule));
        assert!(!format!("{judgement:?}").contains("hunter2"));
        static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| Catalogue::embedded().unwrap());
        let requirement = CATALOGUE.get(&rule.into()).unwrap();
        assert!(
            requirement.citation(self.edition).is_some(),
            "{rule} does not bind"
        );
    }

    /// The rules that the last response breaks when it is all that was saved.
    fn alone(&self) -> Vec<String> {
        let (_, _, response) = self.exchanges.last().unwrap();
        let judge = Judge::new(self.edition, Schemas::embedded(self.edition));
        let judgement = judge.frame(&frame(self.edition, response));
        rules_of(&judgement)
            .into_iter()
            .map(str::to_owned)
            .collect()
    }
}
