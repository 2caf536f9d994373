//! Users' own scenarios, and the promises that the runner keeps whatever they say.

use std::fs;

use crate::support::Run;

const CASE: &str = r#"[[case]]
name = "case"
title = "A user's case"
zone = { creates = "registration", pending = false }
once = true
"#;

fn run(steps: &str) -> Run {
    let suite = tempfile::tempdir().unwrap();
    fs::write(suite.path().join("mine.toml"), format!("{CASE}{steps}")).unwrap();
    Run::new([
        "--reference",
        "mine/",
        "--suite",
        suite.path().to_str().unwrap(),
    ])
}

fn reason(run: &Run) -> String {
    run.report()["cases"][0]["unfinished"]["reason"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn the_example_in_the_manual_passes() {
    let manual = include_str!("../../docs/scenarios.md");
    let example = manual
        .split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let suite = tempfile::tempdir().unwrap();
    fs::write(suite.path().join("periods.toml"), example).unwrap();
    let run = Run::new([
        "--reference",
        "periods",
        "--suite",
        suite.path().to_str().unwrap(),
    ])
    .exits(0);
    assert_eq!(run.statuses()["periods/two-years@landrush.example"], "pass");
}

#[test]
fn a_failed_case_shows_both_values_and_is_cleaned_up() {
    let run = run(r#"given = ["created"]
        [[case.step]]
        send = "domain/info"
        expect = [
          { xpath = "//domain:clID", equals = "someone", rule = "core.atomic" },
          { xpath = "//domain:pw", equals = "{{ auth_info }}x", rule = "launch.info.stored-data" },
        ]"#)
    .exits(1);
    let findings = run.report()["cases"][0]["findings"].clone();
    assert_eq!(
        (&findings[0]["expected"], &findings[0]["actual"]),
        (
            &"domain:clID \"someone\"".into(),
            &"domain:clID \"registrar-one\"".into()
        )
    );
    assert_eq!(
        (&findings[1]["expected"], &findings[1]["actual"]),
        (&"domain:pw ********".into(), &"domain:pw ********".into())
    );
    assert!(!run.written().contains("Kq7-"), "authInfo is shown");
    assert!(run.transcripts().contains("<domain:delete"));
    assert_eq!(run.report()["run"]["leftovers"], serde_json::json!([]));
}

#[test]
fn a_refusal_does_not_count_when_its_control_fails() {
    let run = run(r#"let.name = "{{ domain() }}"
        step = [
          { send = "domain/info", expect = [{ code = 2303, rule = "core.result.does-not-exist" }] },
          { send = "domain/info", title = "control" },
        ]"#)
    .exits(3);
    assert!(
        reason(&run).contains("control") && reason(&run).contains("got 2303"),
        "{}",
        reason(&run)
    );
    let checked = run.report()["cases"][0]["checked"].to_string();
    assert!(
        checked.contains("xml.schema") && !checked.contains("does-not-exist"),
        "{checked}"
    );
}

#[test]
fn what_cannot_be_judged_is_an_error() {
    let cases = [
        (
            r#"step = [{ send = "hello", capture = { id = "//launch:applicationID" } }]"#,
            "has no launch:applicationID",
        ),
        (
            r#"step = [{ send = "domain/check", with = { names = [] } }]"#,
            "not sent, being invalid",
        ),
        (
            r#"step = [{ send = "hello", invalid = true }]"#,
            "marked `invalid` but is valid",
        ),
        (
            r#"step = [{ send = "hello", edit = [["absent", ""]] }]"#,
            "finds nothing to replace",
        ),
        (
            r#"step = [{ send = "login", connection = "new", edit = [["</pw>", "</pw><newPW>An0ther-word</newPW>"]] }]"#,
            "never changes a password",
        ),
    ];
    for (steps, cause) in cases {
        let run = run(steps).exits(3);
        assert!(reason(&run).contains(cause), "{}", reason(&run));
    }
}

#[test]
fn a_mistake_stops_the_run_before_it_starts() {
    let run = run("[[case.step]]\nsend = \"domain/inof\"").exits(2);
    assert!(
        run.finished
            .stderr
            .contains("mine.toml:7:8: there is no template"),
        "{}",
        run.finished.stderr
    );
    assert!(!run.out.path().join("report.json").exists());
}

#[test]
fn a_refusal_is_put_down_to_its_step_only_if_the_control_works() {
    let steps = r#"given = ["contacts"]
        let.name = "NAME"
        [[case.step]]
        send = "launch/create"
        with = { years = 99 }
        control = "plainly-created"
        expect = [{ code = "success", rule = "launch.registration.created" }]"#;
    let sound = run(&steps.replace("NAME", "{{ domain() }}")).exits(1);
    assert_eq!(sound.rules(), ["launch.registration.created"]);
    let refused_anyway = run(&steps.replace("NAME", "-{{ domain() }}")).exits(3);
    assert!(refused_anyway.rules().is_empty() && reason(&refused_anyway).contains("control"));
}
