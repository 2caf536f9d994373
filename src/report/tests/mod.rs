mod causes;

use std::fs;
use std::path::Path;

use super::*;
use crate::golden::{Comparison, ReferenceAnswer};
use crate::outcome::sample::{self, failing, outcome, passing, stopped};
use crate::outcome::{Ending, Outcome, RequirementStatus};
use crate::xml::Document;

const HOSTILE: &str = "</pre><script>alert(1)</script>\"'><img src=x>]]> `|\n::error::x\r\n\
    # [a](https://a.example) @someone \u{1b}[2J\u{7}\0\u{9b}\u{202e}\u{ffff} end";

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

/// An outcome in which every string that is not a keyword is hostile.
fn hostile() -> Outcome {
    fn poison(key: &str, value: &mut serde_json::Value) {
        const TYPED: [&str; 9] = [
            "verdict",
            "compliance",
            "edition",
            "started",
            "level",
            "status",
            "severity",
            "kind",
            "state",
        ];
        match value {
            serde_json::Value::String(text) if !TYPED.contains(&key) => text.push_str(HOSTILE),
            serde_json::Value::Array(items) => items.iter_mut().for_each(|item| poison(key, item)),
            serde_json::Value::Object(map) => {
                map.iter_mut().for_each(|(key, item)| poison(key, item))
            }
            _ => {}
        }
    }
    let mut outcome = outcome([
        failing("a/a", "t.must"),
        failing("a/b", "t.must"),
        stopped("a/c", "t.other", Ending::Error(String::new())),
        stopped("a/d", "t.should", Ending::NotTested(String::new())),
    ]);
    outcome.run.greeting = Some(String::new());
    outcome.run.leftovers.push(String::new());
    outcome.run.filters.push(String::new());
    let [case, target, reference] = ["a", "b", "c"].map(String::from);
    outcome.cases[0].steps[0].reference = Some(ReferenceAnswer {
        case,
        target,
        reference,
    });
    outcome.cases[0].steps[0].remark = Some(String::new());
    let golden = serde_json::json!({
        "directory": "", "blessed": false, "matched": 0, "withheld": [],
        "changes": [{ "kind": "drift", "case": "", "diff": "+" }],
    });
    outcome.golden = Some(serde_json::from_value::<Comparison>(golden).unwrap());
    let mut value = serde_json::to_value(outcome).unwrap();
    poison("", &mut value);
    serde_json::from_value(value).unwrap()
}

#[test]
fn hostile_text_stays_text_in_every_format() {
    let outcome = hostile();
    let folder = tempfile::tempdir().unwrap();
    write(&outcome, folder.path()).unwrap();
    let [html, markdown, junit] =
        ["report.html", "summary.md", "junit.xml"].map(|name| read(folder.path(), name));
    let console = [Detail::Brief, Detail::Verbose]
        .map(|detail| console::render(&outcome, None, detail))
        .concat();
    let passed = sample::outcome([passing("a/a", "t.must")]);
    let changes = text::unpainted(&Changes::between(&passed, &outcome).lines());
    let transcript = transcript::render(&outcome.cases[0]);

    assert!(!console.join("\n").contains("\u{1b}[2J"));
    for shown in [
        &html,
        &markdown,
        &junit,
        &text::unpainted(&console),
        &changes,
        &transcript,
    ] {
        assert!(shown.contains("alert(1)"), "{shown}");
        assert_eq!(crate::input::printable(shown), *shown);
    }
    for shown in [&markdown, &text::unpainted(&console), &changes, &transcript] {
        assert!(
            shown
                .lines()
                .all(|line| !line.trim_start().starts_with("::error")),
            "{shown}"
        );
    }
    assert_eq!(html.matches("<script>").count(), 1);
    for markup in ["<img", "<script>alert", "[a](", "@someone"] {
        assert!(!markdown.contains(markup), "{markup} in {markdown}");
    }
    assert!(!html.contains("<img"));
    let junit = Document::parse_str(&junit).unwrap();
    assert!(
        junit
            .root()
            .find("", "failure")
            .unwrap()
            .text()
            .contains("<img src=x>]]>")
    );
}

#[test]
fn a_failure_shows_the_requirement_the_values_the_line_and_the_rerun() {
    let outcome = outcome([failing("a/b", "t.must")]);
    let expected = "\
FAIL t.must  must, RFC 8334 §3.1
  requires  The text of t.must.
  found     it is empty
  expected  a menu
  actual    nothing
  at        /epp/greeting
  step      Say hello
  sent
       1 | <epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><hello/></epp>
  received
       1 | <epp>
  >    2 | <greeting/>
       3 | </epp>

  rerun     eppspec run a/b";
    assert_eq!(case_text(&outcome.cases[0], &outcome.run), expected);
    let console = text::unpainted(&console::render(&outcome, None, Detail::Verbose));
    assert!(
        console.contains("RFC 8334  Launch phase mapping\n  3.1      Check ....."),
        "{console}"
    );
    assert!(
        console.contains(". 1 failed, 1 not tested, 1 unobservable\n"),
        "{console}"
    );
}

#[test]
fn junit_is_red_exactly_when_the_verdict_is_not_pass() {
    let counts = |outcome: &Outcome| {
        let document = Document::parse_str(&junit::render(outcome).unwrap()).unwrap();
        ["failure", "error", "skipped"].map(|name| {
            document
                .root()
                .descendants()
                .filter(|found| found.name() == name)
                .count()
        })
    };
    let skipped = stopped("a/c", "t.other", Ending::NotTested("no hook".into()));
    assert_eq!(
        counts(&outcome([failing("a/a", "t.should"), skipped.clone()])),
        [0, 0, 1]
    );
    assert_eq!(counts(&outcome([failing("a/a", "t.must")])), [1, 0, 0]);
    assert_eq!(counts(&outcome([skipped])), [0, 1, 1]);
    let mut gated = outcome([passing("a/a", "t.must")]);
    gated.gate.fail_on_untested = true;
    gated.conclude();
    assert_eq!(counts(&gated), [1, 0, 0]);
}

#[test]
fn a_saved_run_renders_to_the_same_files() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    write(
        &outcome([failing("a/a", "t.must"), passing("a/b", "t.other")]),
        first.path(),
    )
    .unwrap();
    let mut saved = Saved::read(first.path()).unwrap();
    saved.outcome.conclude();
    rewrite(&saved.outcome, &[saved.folder()], second.path()).unwrap();
    let transcripts = ["transcripts/a__a.txt", "transcripts/a__b.txt"];
    for name in ["report.json", "report.html", "summary.md", "junit.xml"]
        .into_iter()
        .chain(transcripts)
    {
        assert_eq!(
            read(first.path(), name),
            read(second.path(), name),
            "{name}"
        );
    }
}

#[test]
fn a_folder_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    write(&outcome([passing("a/first", "t.must")]), folder.path()).unwrap();
    fs::write(path("transcripts/notes.txt"), "the user's own").unwrap();
    write(&outcome([passing("a/second", "t.must")]), folder.path()).unwrap();
    assert!(!path("transcripts/a__first.txt").exists() && path("transcripts/notes.txt").exists());

    fs::remove_file(path("report.html")).unwrap();
    fs::create_dir(path("report.html")).unwrap();
    assert!(write(&outcome([failing("a/third", "t.must")]), folder.path()).is_err());
    assert!(read(folder.path(), "junit.xml").contains("a/second"));
    assert_eq!(fs::read_dir(path("transcripts")).unwrap().count(), 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 5);
}

#[test]
fn a_failure_that_is_no_longer_tested_is_not_fixed() {
    let old = outcome([
        failing("a/a", "t.must"),
        failing("a/b", "t.other"),
        passing("a/c", "t.should"),
    ]);
    let new = outcome([
        passing("a/a", "t.must"),
        stopped("a/b", "t.other", Ending::NotTested("no hook".into())),
        failing("a/c", "t.should"),
    ]);
    let changes = Changes::between(&old, &new);
    let ids = |entries: &[changes::Entry]| -> Vec<_> {
        entries
            .iter()
            .map(|entry| entry.requirement.id.to_string())
            .collect()
    };
    assert_eq!(
        (ids(&changes.broke), ids(&changes.fixed)),
        (vec!["t.should".into()], vec!["t.must".into()])
    );
    assert_eq!(changes.broke[0].status, RequirementStatus::Warn);
    assert_eq!(changes.no_longer_tested[0].id.as_str(), "t.other");
    assert_eq!(changes.no_longer_judged, ["a/b"]);
}

#[test]
fn a_defect_that_other_cases_happen_to_meet_is_no_change() {
    let met_by = |culprit: &str| {
        outcome(["a/a", "a/b"].map(|id| {
            let mut record = if id == culprit {
                failing(id, "t.other")
            } else {
                passing(id, "t.other")
            };
            record.covers.clear();
            record
        }))
    };
    let (old, new) = (met_by("a/a"), met_by("a/b"));
    let changes = Changes::between(&old, &new);
    assert_eq!((changes.broke.len(), changes.fixed.len()), (0, 0));
}
