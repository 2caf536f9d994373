//! `eppspec load`, and races within the connection cap.

use std::path::Path;
use std::sync::{Arc, Mutex};

use serde_json::json;
use tempfile::TempDir;

use crate::relay::{Relay, Verdict};
use crate::support::{Run, Server, eppspec, finish};

type Commands = Arc<Mutex<Vec<String>>>;

fn load(target: &Path, arguments: &str) -> Run {
    let out = TempDir::new().unwrap();
    let mut program = eppspec();
    program.arg("load").arg("--target").arg(target);
    program
        .args(arguments.split(' '))
        .arg("--out")
        .arg(out.path());
    Run {
        finished: finish(&mut program),
        out,
    }
}

/// A relay that records every command before `decide` gets it.
fn recording(
    server: &Server,
    decide: impl Fn(usize, &str) -> Verdict + Send + Sync + 'static,
) -> (Relay, Commands) {
    let commands = Commands::default();
    let seen = commands.clone();
    let relay = Relay::start(&server.address, move |number, command| {
        seen.lock().unwrap().push(command.to_owned());
        decide(number, command)
    });
    (relay, commands)
}

fn count(commands: &Commands, text: &str) -> usize {
    let commands = commands.lock().unwrap();
    commands
        .iter()
        .filter(|command| command.contains(text))
        .count()
}

#[test]
fn exactly_the_commands_asked_for_are_sent_within_the_cap() {
    let server = Server::start(&["--plain"]);
    let (relay, commands) = recording(&server, |_, _| Verdict::Forward);
    let arguments = format!("--sessions 3 --commands 50 --address {}", relay.address);
    let run = load(&server.target(), &arguments).exits(0);
    assert_eq!(count(&commands, "type=\"claims\""), 50);
    assert_eq!(count(&commands, "<create>"), 0);
    assert_eq!(relay.most_at_once(), 3);

    let report = run.report();
    assert_eq!(
        (&report["format"], &report["verdict"]),
        (&json!(1), &json!("pass"))
    );
    assert_eq!(report["latency"][1]["within_limit"], 50);
    let checked = report["cases"][0]["checked"].as_array().unwrap();
    assert!(checked.contains(&json!("claims.check.listed")));
    assert!(run.finished.stdout.contains('█') && run.written().contains("<rect"));

    let slow = load(
        &server.target(),
        "--duration 200ms --rate 50 --query-limit 1ns",
    )
    .exits(1);
    assert_eq!(slow.report()["commands"], 10);
    assert!(slow.finished.stdout.contains("0% of query commands"));
}

#[test]
fn a_defect_is_one_finding_with_a_count_and_its_frames() {
    let server = Server::start(&["--plain"]);
    let address = crate::support::relay(&server.address, |response| {
        response.replace("exists=\"0\"", "exists=\"1\" stray=\"\"")
    });
    let run = load(
        &server.target(),
        &format!("--commands 20 --address {address}"),
    )
    .exits(1);
    assert_eq!(
        run.rules(),
        [
            "launch.check.claim-key",
            "launch.check.no-match",
            "xml.schema"
        ]
    );
    let case = &run.report()["cases"][0];
    for finding in case["findings"].as_array().unwrap() {
        assert_eq!(finding["count"], 10);
        let step = &case["steps"][finding["step"].as_u64().unwrap() as usize];
        assert!(step["response"].as_str().unwrap().contains("stray"));
    }
}

#[test]
fn a_mix_removes_what_it_creates_and_outlives_hang_ups() {
    let server = Server::start(&["--plain"]);
    let (relay, commands) = recording(&server, |number, command| {
        if number >= 12 && command.contains("<check>") {
            return Verdict::HangUp;
        }
        Verdict::Forward
    });
    let arguments = format!(
        "--mix launch --sessions 1 --commands 35 --percent 50 --address {}",
        relay.address
    );
    let run = load(&server.target(), &arguments).exits(0);
    assert!(run.report()["lost"].as_u64().unwrap() > 0);
    assert_eq!(count(&commands, "<launch:create"), 4);
    assert_eq!(count(&commands, "<launch:info"), 7);
    assert_eq!(count(&commands, "<create>"), count(&commands, "<delete>"));
    assert_eq!(run.report()["run"]["leftovers"], json!([]));
}

#[cfg(unix)]
#[test]
fn an_interrupted_load_cleans_up_and_reports() {
    use std::process::{Command, Stdio};

    let server = Server::start(&["--plain"]);
    let (reached, wait) = std::sync::mpsc::channel();
    let (relay, commands) = recording(&server, move |_, command| {
        if command.contains("<launch:create") {
            let _ = reached.send(());
        }
        Verdict::Forward
    });
    let out = TempDir::new().unwrap();
    let mut process = eppspec()
        .args("load --mix launch --duration 2m --rate 20 --address".split(' '))
        .args([
            &relay.address,
            "--target",
            server.target().to_str().unwrap(),
        ])
        .args(["--out", out.path().to_str().unwrap()])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait.recv().unwrap();
    finish(Command::new("kill").args(["-INT", &process.id().to_string()])).exits(0);
    assert_eq!(process.wait().unwrap().code(), Some(3));
    assert_eq!(count(&commands, "<create>"), count(&commands, "<delete>"));
    assert!(out.path().join("report.html").exists());
}

#[test]
fn a_load_needs_a_bound_a_test_system_and_a_rate_that_the_target_allows() {
    let server = Server::start(&["--plain"]);
    let refusal = |target: &Path, arguments| load(target, arguments).exits(2).finished.stderr;
    assert!(refusal(&server.target(), "--sessions 2").contains("--commands"));
    assert!(refusal(&server.target(), "--commands 1 --zone none").contains("claims.example"));
    let production = server.edited_target(|file| drop(file.remove("environment")));
    assert!(refusal(&production, "--commands 1").contains("environment"));
    let limited = server.edited_target(|file| {
        file.insert(
            "limits".into(),
            toml::toml! { commands_per_second = 10 }.into(),
        );
    });
    assert!(refusal(&limited, "--commands 1 --rate 11").contains("commands_per_second"));
}

#[test]
fn two_registrars_race_with_one_connection_each() {
    let server = Server::start(&["--plain", "--fault", "racing-creates-both-win"]);
    let relay = Relay::start(&server.address, |_, _| Verdict::Forward);
    let arguments = [
        "contention/",
        "--sessions",
        "1",
        "--address",
        &relay.address,
    ];
    let run = server.run(&arguments).exits(1);
    assert_eq!(run.rules(), ["contention.create.one-winner"]);
    let statuses: Vec<_> = run.statuses().into_values().collect();
    assert_eq!(statuses, ["pass", "skip", "fail"]);
    assert_eq!(relay.most_at_once(), 2);
}
