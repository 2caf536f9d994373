//! The pool, seen from the wire through a relay in front of the reference registry.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use crate::relay::{Relay, Verdict};
use crate::support::Server;

const SOME_OF_EVERYTHING: [&str; 3] = ["launch/security", "core/greeting", "lifecycle/queue"];

fn through(relay: &Relay, server: &Server, arguments: &[&str]) -> crate::support::Run {
    server.run(&[&["--address", &relay.address], arguments].concat())
}

#[test]
fn no_more_connections_are_open_than_the_cap_allows() {
    let server = Server::start(&["--plain"]);
    let relay = Relay::start(&server.address, |_, _| Verdict::Forward);
    through(
        &relay,
        &server,
        &[&["--sessions", "2"], &SOME_OF_EVERYTHING[..]].concat(),
    )
    .exits(0);
    assert!(
        (3..=4).contains(&relay.most_at_once()),
        "{}",
        relay.most_at_once()
    );
}

#[test]
fn a_server_that_ends_old_connections_passes_and_gets_no_command_twice() {
    let server = Server::start(&["--plain"]);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let commands = seen.clone();
    let relay = Relay::start(&server.address, move |count, command| {
        if command.contains("<create>") {
            commands.lock().unwrap().push(command.to_owned());
        }
        if count == 12 {
            Verdict::HangUp
        } else {
            Verdict::Forward
        }
    });
    let run = through(&relay, &server, &SOME_OF_EVERYTHING).exits(0);
    assert!(run.transcripts().contains("start over with new names"));
    let creates = seen.lock().unwrap();
    assert_eq!(creates.iter().collect::<HashSet<_>>().len(), creates.len());
}

#[test]
fn a_command_that_always_ends_the_connection_is_a_finding_and_is_given_up() {
    let server = Server::start(&["--plain"]);
    let updates = Arc::new(Mutex::new(0));
    let count = updates.clone();
    let relay = Relay::start(&server.address, move |_, command| {
        if !command.contains("<launch:update") {
            return Verdict::Forward;
        }
        *count.lock().unwrap() += 1;
        Verdict::HangUp
    });
    let run = through(
        &relay,
        &server,
        &["--sessions", "1", "launch/update", "launch/delete/withdraw"],
    )
    .exits(1);
    assert_eq!(run.rules(), ["core.command.answered"]);
    assert_eq!(
        run.statuses()["launch/delete/withdraw@landrush.example"],
        "pass"
    );
    assert!(*updates.lock().unwrap() <= 8, "{updates:?}");
}

#[test]
fn a_command_that_is_never_answered_costs_few_timeouts() {
    let server = Server::start(&["--plain"]);
    let target = server.edited_target(|settings| {
        settings["limits"]
            .as_table_mut()
            .unwrap()
            .insert("response_timeout".into(), "2s".into());
    });
    let relay = Relay::start(&server.address, |_, command| {
        if command.contains("<launch:update") {
            Verdict::Swallow
        } else {
            Verdict::Forward
        }
    });
    let run = crate::support::Run::against(
        &target,
        &[
            "--address",
            &relay.address,
            "--sessions",
            "2",
            "launch/update",
        ],
    )
    .exits(1);
    assert_eq!(run.rules(), ["core.command.answered"]);
    assert!(
        run.transcripts()
            .matches("nothing arrived within 2s")
            .count()
            <= 8
    );
    assert!(run.finished.stdout.contains("has stopped answering"));
}

#[test]
fn a_long_poll_queue_is_emptied_although_the_server_ends_sessions() {
    let variants = [
        "--variant",
        "short-sessions",
        "--variant",
        "message-at-create",
    ];
    let server = Server::start(&[&["--plain"], &variants[..]].concat());
    let run = server.run(&["--sessions", "1", "launch/security"]).exits(0);
    assert!(run.rules().is_empty(), "{}", run.finished.stdout);
    let next = server.run(&["core/poll/request"]).exits(0);
    assert!(next.transcripts().contains("code=\"1300\""));
}

#[test]
fn a_good_login_follows_each_failed_one() {
    let server = Server::start(&["--plain"]);
    let settings: toml::Table = std::fs::read_to_string(server.target())
        .unwrap()
        .parse()
        .unwrap();
    let registrars = settings["registrar"].as_array().unwrap().clone();
    let seen = Arc::new(Mutex::new(String::new()));
    let logins = seen.clone();
    let relay = Relay::start(&server.address, move |_, command| {
        if command.contains("<login>") {
            let is_known =
                |each: &toml::Value| command.contains(each["password"].as_str().unwrap());
            let is_good = registrars.iter().any(is_known);
            logins.lock().unwrap().push(if is_good { '+' } else { '-' });
            // Time for another case to overtake this one, if it could.
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        Verdict::Forward
    });
    through(
        &relay,
        &server,
        &["--sessions", "8", "core/session/wrong-credentials"],
    )
    .exits(0);
    assert_eq!(*seen.lock().unwrap(), "++-+-+-+");
}
