//! A finding or a skip names its real cause.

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
    assert_eq!(
        case["unfinished"]["reason"],
        "no TLD has two phases at once, among the zones with creates = \"application\" and operations = \"info\""
    );
}
