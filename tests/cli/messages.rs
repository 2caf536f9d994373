//! A finding or a skip names its real cause.

use std::cell::Cell;
use std::fs;

use crate::support::{Run, Server, relay};

#[test]
fn a_server_without_the_check_command_is_not_said_to_lose_its_sessions() {
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        match response
            .split_once("<resData>")
            .zip(response.split_once("</resData>"))
        {
            Some(((before, _), (_, after))) if response.contains("domain:chkData") => {
                before.replace("\"1000\"", "\"2101\"") + after
            }
            _ => response.to_owned(),
        }
    });
    let cases = [
        "core/session/login-logout",
        "core/greeting/hello-in-session",
        "core/syntax/session-survives",
    ];
    let run = server.run(&[&cases[..], &["--address", &address]].concat());
    let (statuses, rules) = (run.statuses(), run.rules());
    assert!(
        cases.iter().all(|case| statuses[*case] == "pass"),
        "{statuses:?}"
    );
    assert!(
        !rules.iter().any(|rule| rule.contains("session")),
        "{rules:?}"
    );
}

#[test]
fn a_message_may_leave_the_queue_before_its_acknowledgement_but_not_every_one() {
    #[derive(Clone, Copy)]
    enum Next {
        Any,
        Acknowledgement,
        /// The poll that follows a refusal, whose message is not acknowledged.
        Look,
    }
    thread_local!(static NEXT: Cell<Next> = const { Cell::new(Next::Any) });
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        match NEXT.replace(Next::Any) {
            Next::Acknowledgement => {
                NEXT.set(Next::Look);
                return response.replace("\"1000\"", "\"2306\"");
            }
            Next::Any if response.contains("\"1301\"") => NEXT.set(Next::Acknowledgement),
            Next::Any | Next::Look => {}
        }
        response.to_owned()
    });
    let case = "lifecycle/status/path/rejected-at-once@landrush.example";
    let run = server.run(&[case, "--address", &address]).exits(0);
    assert_eq!(run.rules(), [""; 0]);
    assert!(run.transcripts().contains("\"2306\""));

    let run = server.run(&["lifecycle/status/path/", "--address", &address]);
    assert_eq!(run.exits(1).rules(), ["core.poll.acknowledge"]);
}

#[test]
fn a_skip_says_which_zones_were_looked_at() {
    let server = Server::start(&["--plain"]);
    let target = server.edited_target(|file| {
        for zone in file["zone"].as_array_mut().unwrap() {
            if zone["name"].as_str() == Some("both.example") {
                zone.as_table_mut()
                    .unwrap()
                    .retain(|key, _| ["name", "phase"].contains(&key));
                zone.as_table_mut()
                    .unwrap()
                    .insert("creates".into(), "registration".into());
            }
        }
    });
    let report = Run::against(&target, &["launch/create/simultaneous-phases"]).report();
    let cases = report["cases"].as_array().unwrap();
    let case = cases.iter().find(|case| case["status"] == "skip").unwrap();
    let reason = case["unfinished"]["reason"].as_str().unwrap();
    let (_, zones) = reason.split_once(", among the zones with ").unwrap();
    assert!(zones.contains("creates = \"application\""), "{reason}");
}

#[test]
fn the_refusal_in_the_manual_reads_as_shown_and_has_both_frames_in_each_report() {
    let manual = include_str!("../../docs/scenarios.md");
    let (_, section) = manual.split_once("## Testing a refusal").unwrap();
    let blocks = Vec::from_iter(section.split("```").skip(1).step_by(2));
    let suite = tempfile::tempdir().unwrap();
    let scenario = blocks[0].strip_prefix("toml").unwrap();
    fs::write(suite.path().join("rights.toml"), scenario).unwrap();
    let arguments = [
        "--reference",
        "--suite",
        suite.path().to_str().unwrap(),
        "rights/update",
    ];
    assert_eq!(
        Run::new(arguments).exits(0).statuses()["rights/update"],
        "pass"
    );

    let fault = ["--fault", "foreign-update-wrong-code"];
    let run = Run::new(arguments.into_iter().chain(fault)).exits(1);
    let page = fs::read_to_string(run.out.path().join("report.html")).unwrap();
    let console = &run.finished.stdout;
    for line in blocks[2].trim().lines() {
        assert!(console.contains(line), "{line} is not in {console}");
    }
    for text in [console, &page] {
        assert!(text.contains("update by another registrar, as "), "{text}");
        assert!(
            text.contains("control: update by the sponsor, as "),
            "{text}"
        );
    }
}
