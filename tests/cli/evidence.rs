//! Runs that depend on what the clearinghouse's files hold.

use std::fs;

use tempfile::TempDir;

use crate::support::{Run, Server, eppspec, finish};

const ACCEPTED: &str = "sunrise/accepted/model/signed-mark@sunrise.example";
const REFUSED: &str = "sunrise/trust/revoked/signed-mark@sunrise.example";

/// Registers a listed name. Where deletes stay pending, the clean-up does not free it.
const SQUATTER: &str = r#"
[[case]]
name = "keep"
title = "A listed name stays registered"
zone = { name = "claims.example" }
given = ["claimed-name", "created"]

[[case.step]]
send = "domain/info"
"#;

fn statuses(run: &Run) -> Vec<String> {
    run.statuses().into_values().collect()
}

#[test]
fn a_taken_label_is_passed_over_until_none_is_left() {
    let dir = TempDir::new().unwrap();
    let [kit, suite] = ["kit", "suite"].map(|name| dir.path().join(name));
    finish(
        eppspec()
            .args(["tmch", "init", "--labels", "100"])
            .arg(&kit),
    )
    .exits(0);
    let list = fs::read_to_string(kit.join("dnl.csv")).unwrap();
    let three_labels: String = list.split_inclusive('\n').take(5).collect();
    fs::write(kit.join("dnl.csv"), three_labels).unwrap();
    fs::create_dir(&suite).unwrap();
    fs::write(suite.join("squatter.toml"), SQUATTER).unwrap();

    let server = Server::start(&[
        "--tmch",
        kit.to_str().unwrap(),
        "--variant",
        "pending-deletes",
    ]);
    let squat = || server.run(&["--suite", suite.to_str().unwrap(), "squatter"]);
    for _ in 0..3 {
        assert_eq!(statuses(&squat()), ["pass"]);
    }
    let exhausted = squat();
    assert_eq!(statuses(&exhausted), ["skip"]);
    assert!(exhausted.written().contains("too few labels left"));
}

#[test]
fn what_cannot_be_shown_is_not_tested_and_broken_files_stop_the_run() {
    let server = Server::start(&["--fault", "revoked-mark-accepted"]);
    assert_eq!(
        statuses(&server.run(&[ACCEPTED, REFUSED]).exits(1)),
        ["pass", "fail"]
    );

    let deferring = server.edited_target(|settings| {
        let zone = settings["zone"][0].as_table_mut().unwrap();
        zone.insert("deferred_models".into(), vec!["signed-mark"].into());
    });
    assert_eq!(
        statuses(&Run::against(&deferring, &[ACCEPTED, REFUSED])),
        ["pass", "skip"]
    );

    let without = server.edited_target(|settings| drop(settings.remove("clearinghouse")));
    let run = Run::against(&without, &[ACCEPTED, REFUSED]);
    assert_eq!(statuses(&run), ["skip", "skip"]);
    assert!(run.written().contains("it needs `clearinghouse.dir`"));

    let broken = server.dir.path().join("broken");
    fs::create_dir(&broken).unwrap();
    fs::write(
        broken.join("list.csv"),
        "DNL,lookup-key,insertion-datetime\nbrand\n",
    )
    .unwrap();
    let target =
        server.edited_target(|settings| settings["clearinghouse"]["dir"] = "broken".into());
    let stderr = Run::against(&target, &[ACCEPTED]).exits(2).finished.stderr;
    assert!(
        stderr.contains("list.csv:2:1: the lookup key is missing"),
        "{stderr}"
    );
}

#[test]
fn a_run_shows_no_sunrise_code() {
    let server = Server::start(&["--fault", "unknown-code-accepted"]);
    let run = server.run(&["code/code@", "model/code@"]).exits(1);
    let written = run.written() + &run.finished.stdout;
    let codes = fs::read_to_string(server.dir.path().join("tmch/codes.csv")).unwrap();
    let used = codes.lines().skip(2).filter_map(|row| row.split_once(','));
    let used: Vec<_> = used.filter(|(label, _)| written.contains(label)).collect();
    assert!(!used.is_empty());
    assert!(used.iter().all(|(_, code)| !written.contains(code)));
}
