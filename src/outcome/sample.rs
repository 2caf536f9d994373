//! Small outcomes for tests.

use super::{CaseRecord, Ending, Purpose, StepRecord};
use super::{Gate, Outcome, RunInfo};
use crate::rules::{Catalogue, Finding, RuleId};
use crate::xml::{Location, ns};

/// Each requirement's id, document and level.
const REQUIREMENTS: [(&str, &str, &str); 7] = [
    ("t.must", "rfc8334", "must"),
    ("t.other", "rfc5730", "must"),
    ("t.should", "rfc8334", "should"),
    ("t.clearinghouse", "rfc9361", "policy"),
    ("t.icann", "rst", "policy"),
    ("t.old", "draft-2011", "must"),
    ("t.hidden", "rfc8334", "must"),
];

pub fn catalogue() -> Catalogue {
    let mut text = "format = 1\n".to_owned();
    for (id, document, level) in REQUIREMENTS {
        text += &format!(
            "[[requirement]]\nid = '{id}'\ntext = 'The text of {id}.'\n\
             cite = [{{ document = '{document}', section = '3.1', level = '{level}' }}]\n"
        );
    }
    text += "unobservable = 'It happens out of band.'\n";
    let mut catalogue = Catalogue::default();
    catalogue
        .extend(&crate::input::Source::new("sample.toml", text))
        .unwrap();
    catalogue
}

pub fn run() -> RunInfo {
    RunInfo {
        address: "epp.example:700".to_owned(),
        started: "2026-03-01T23:59:00Z".parse().unwrap(),
        rerun: vec!["eppspec".to_owned(), "run".to_owned()],
        ..RunInfo::default()
    }
}

pub fn outcome(records: impl IntoIterator<Item = CaseRecord>) -> Outcome {
    Outcome::new(
        run(),
        records.into_iter().collect(),
        &catalogue(),
        &Gate::default(),
    )
}

pub fn passing(id: &str, rule: &str) -> CaseRecord {
    let step = StepRecord {
        title: "Say hello".to_owned(),
        purpose: Purpose::Scripted,
        operation: Some("hello".to_owned()),
        command: Some(format!("<epp xmlns='{}'><hello/></epp>", ns::EPP)),
        response: Some("<epp>\n<greeting/>\n</epp>".to_owned()),
        ..StepRecord::default()
    };
    CaseRecord {
        id: id.to_owned(),
        title: "A case".to_owned(),
        rst: Vec::new(),
        ending: Ending::Judged,
        covers: [RuleId::from(rule)].into(),
        checked: [RuleId::from(rule)].into(),
        steps: vec![step],
        duration: Default::default(),
        generation: None,
    }
}

pub fn failing(id: &str, rule: &str) -> CaseRecord {
    let mut record = passing(id, rule);
    record.steps[0]
        .findings
        .push(finding(rule, "/epp/greeting"));
    record
}

pub fn stopped(id: &str, rule: &str, ending: Ending) -> CaseRecord {
    CaseRecord {
        ending,
        checked: [].into(),
        steps: Vec::new(),
        ..passing(id, rule)
    }
}

pub fn finding(rule: &str, path: &str) -> Finding {
    Finding {
        rule: rule.into(),
        message: "it is empty".to_owned(),
        expected: Some("a menu".to_owned()),
        actual: Some("nothing".to_owned()),
        location: Some(Location {
            line: 2,
            column: 1,
            path: path.to_owned(),
        }),
    }
}
