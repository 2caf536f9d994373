//! `--dry-run` and `--read-only`.

use std::fs;
use std::io::ErrorKind;
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use tempfile::TempDir;

use crate::relay::{Relay, Verdict};
use crate::support::{Run, Server, eppspec, finish};

const CARELESS: &str = r#"
[[case]]
name = "wrong-password"
title = "A failed login that does not ask whether it may"
[[case.step]]
connection = "new"
send = "login"
with = { password = "Wr0ng-word" }
expect = [{ code = "error" }]

[[case]]
name = "acknowledgement"
title = "An acknowledgement"
[[case.step]]
send = "poll"
with = { message_id = "1" }

[[case]]
name = "hook"
title = "A change of phase"
zone = { moves = true }
[[case.step]]
hook = "set_phase"
"#;

#[test]
fn a_dry_run_connects_to_nothing_and_writes_nothing() {
    let server = Server::start(&["--plain"]);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let target = server.edited_target(|settings| drop(settings.remove("hooks")));
    let folder = TempDir::new().unwrap();
    let shown = finish(
        eppspec()
            .current_dir(&folder)
            .args([
                "run",
                "--dry-run",
                "--address",
                &address,
                "--golden",
                ".",
                "--bless",
                "--target",
            ])
            .arg(target),
    )
    .exits(0)
    .stdout;

    for expected in [
        "launch/create*, ",
        "  domain creates\n",
        "  not tested: it needs `hooks.set_status`\n",
    ] {
        assert!(shown.contains(expected), "{expected} in {shown}");
    }
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_read_only_run_sends_queries_only_and_skips_what_its_dry_run_said() {
    let server = Server::start(&["--plain"]);
    let sent = Arc::new(Mutex::new(String::new()));
    let record = sent.clone();
    let relay = Relay::start(&server.address, move |_, command| {
        record.lock().unwrap().push_str(command);
        Verdict::Forward
    });
    let target = server.edited_target(|settings| {
        let hook = toml::Value::from(vec!["touch", "called"]);
        settings["hooks"]["set_phase"] = hook.clone();
        settings["hooks"]["set_status"] = hook;
    });
    let suite = server.dir.path().join("careless.toml");
    fs::write(&suite, CARELESS).unwrap();
    let arguments = [
        "--read-only",
        "--address",
        &relay.address,
        "--suite",
        suite.to_str().unwrap(),
    ];
    let run = Run::against(&target, &arguments).exits(0);

    // One query holds this comment, to see that the server does not obey it.
    let sent = sent.lock().unwrap().replace("<!-- <delete/> -->", "");
    for forbidden in [
        "<create",
        "<update",
        "<delete",
        "<renew",
        "op=\"request\"",
        "op=\"ack\"",
        "Wr0ng",
    ] {
        assert!(!sent.contains(forbidden), "{forbidden}");
    }
    assert!(sent.contains("<check>") && !server.dir.path().join("called").exists());
    let rerun = run.report()["run"]["rerun"].to_string();
    assert!(rerun.contains("\"--read-only\""), "{rerun}");

    let forecast = Run::against(&target, &[&arguments[..], &["--dry-run"]].concat()).exits(0);
    let mut skipped = Vec::new();
    let mut case = "";
    for line in forecast.finished.stdout.lines() {
        if line.starts_with("    not ") {
            skipped.push(case);
        } else if !line.starts_with(' ') {
            case = line;
        }
    }
    let statuses = run.statuses();
    assert!(skipped.len() > 400);
    for (id, status) in &statuses {
        let is_skipped = skipped.contains(&id.as_str());
        assert_eq!(status != "pass", is_skipped, "{id}: {status}");
    }
}
