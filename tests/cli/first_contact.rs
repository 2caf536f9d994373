//! A missing setting or one basic defect gives one diagnosis or one finding, not hundreds.

use std::collections::BTreeSet;

use crate::support::{Run, Server, eppspec, finish, relay};

/// Cases that create, in every kind of zone.
const CREATES: [&str; 3] = [
    "launch/create/",
    "launch/info/stored-data",
    "generated/valid/create",
];

fn without(server: &Server, key: &str) -> std::path::PathBuf {
    let text = std::fs::read_to_string(server.target()).unwrap();
    let kept = text.lines().filter(|line| !line.starts_with(key));
    let copy = server.dir.path().join("silent.toml");
    std::fs::write(&copy, Vec::from_iter(kept).join("\n")).unwrap();
    copy
}

/// The distinct reasons why cases could not be judged.
fn reasons(run: &Run) -> Vec<String> {
    let report = run.report();
    let cases = report["cases"].as_array().unwrap().iter();
    let errors = cases.filter(|case| case["status"] == "error");
    let reasons = errors.map(|case| case["unfinished"]["reason"].as_str().unwrap().to_owned());
    Vec::from_iter(BTreeSet::from_iter(reasons))
}

#[test]
fn a_missing_setting_gives_one_diagnosis_and_no_finding() {
    for (variant, key, said) in [
        (
            "vendor-extension",
            "create_extension",
            ["2003", "intended use", "`[[extension]]`"],
        ),
        (
            "minimum-period",
            "minimum_years",
            ["domain create", "claims.example", "`minimum_years = 2`"],
        ),
        (
            "no-create-password",
            "create_password",
            ["contact create", "is empty", "create_password = false"],
        ),
    ] {
        let server = Server::start(&["--plain", "--variant", variant]);
        let run = Run::against(&without(&server, key), &CREATES).exits(3);
        assert_eq!(run.rules(), [""; 0]);
        let reasons = reasons(&run);
        assert!(
            reasons.len() == 1 && said.iter().all(|part| reasons[0].contains(part)),
            "{reasons:#?}"
        );
    }
}

#[test]
fn an_extension_that_the_server_does_not_want_stops_the_zone() {
    const UNWANTED: &str = "<tag xmlns='urn:example:unknown-1.0'/>";
    let server = Server::start(&["--plain"]);
    for verb in ["check", "create", "info", "delete"] {
        let command = format!("domain:{verb}");
        let commands = vec![command.clone()];
        let table = toml::toml! { commands = commands xml = UNWANTED };
        let target = server.edited_target(|settings| {
            settings.insert("extension".into(), vec![table].into());
        });
        let run = Run::against(&target, &["launch/info/stored-data@landrush.example"]).exits(3);
        assert_eq!(run.rules(), [""; 0]);
        let advice = format!("take \"{command}\" out of its `commands`");
        let reasons = reasons(&run);
        assert!(
            reasons.len() == 1 && reasons[0].ends_with(&advice),
            "{reasons:#?}"
        );
    }
    let target = server.edited_target(|settings| {
        for zone in settings["zone"].as_array_mut().unwrap() {
            let zone = zone.as_table_mut().unwrap();
            zone.insert("create_extension".into(), UNWANTED.into());
        }
    });
    let run = Run::against(&target, &["launch/info/stored-data@landrush.example"]).exits(3);
    assert!(reasons(&run)[0].ends_with("`create_extension`: correct the XML, or remove the key"));
}

#[test]
fn a_fee_that_the_file_does_not_mention_stops_its_zone_alone() {
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        match response.contains("domain:creData") && response.contains(".claims.example<") {
            true => response
                .replace("\"1000\"", "\"2003\"")
                .replace("</msg>", ": fee</msg>"),
            false => response.to_owned(),
        }
    });
    let run = server
        .run(&[
            "launch/create/registration/with-type",
            "--address",
            &address,
        ])
        .exits(3);
    let reasons = reasons(&run);
    assert!(
        reasons.len() == 1 && reasons[0].contains("`fee = \"required\"`"),
        "{reasons:#?}"
    );
    let statuses = run.statuses();
    assert_eq!(
        statuses["launch/create/registration/with-type@claims.example"],
        "error"
    );
    assert_eq!(
        statuses["launch/create/registration/with-type@first-come.example"],
        "pass"
    );
}

#[test]
fn any_other_refusal_is_one_finding_that_blocks_the_cases_which_meet_it() {
    let server = Server::start(&["--plain", "--fault", "valid-signed-mark-refused"]);
    let run = server
        .run(&["launch/create/application", "sunrise/accepted/model"])
        .exits(1);
    assert_eq!(run.rules(), ["sunrise.evidence.accepted"]);
    assert_eq!(run.report()["findings"][0]["count"], 1);
    let (causes, statuses) = (run.report()["causes"].clone(), run.statuses());
    let unjudged = statuses.iter().filter(|(_, status)| *status == "error");
    let unjudged = Vec::from_iter(unjudged.map(|(id, _)| id));
    assert!(!unjudged.is_empty() && causes[1].is_null(), "{causes}");
    assert_eq!(causes[0]["blocks"], serde_json::json!(unjudged));
    let first = format!(
        "  1. FAIL  blocks {} cases  the server refused a create with a valid signed mark",
        unjudged.len()
    );
    assert!(
        run.finished.stdout.contains(&first),
        "{}",
        run.finished.stdout
    );

    let saved = |words: &[&str]| finish(eppspec().args(words).arg(run.out.path()));
    for wanted in ["1", "sunrise.evidence.accepted", unjudged[0]] {
        let shown = saved(&["explain", wanted, "--run"]).exits(0).stdout;
        assert!(
            shown.contains("1. FAIL sunrise.evidence.accepted") && shown.contains("<clTRID>"),
            "{shown}"
        );
        assert!(
            shown.contains(&format!("blocks    {}", unjudged[0])),
            "{shown}"
        );
    }
    let unknown = saved(&["explain", "2", "--run"]).exits(2).stderr;
    assert!(unknown.contains("it has 1 cause,"), "{unknown}");
    let table = "RFC 8334  Launch phase mapping";
    assert!(!run.finished.stdout.contains(table));
    assert!(
        saved(&["report", "--verbose"])
            .exits(1)
            .stdout
            .contains(table)
    );
    assert_eq!(
        run.statuses()["sunrise/accepted/model/code@sunrise.example"],
        "pass"
    );
}

#[test]
fn a_file_that_contradicts_the_greeting_is_a_bad_file() {
    for (served, key, remedy) in [
        (["--variant", "minimum-data"], "contacts", "`contacts = []`"),
        (
            ["--variant", "host-attributes"],
            "hosts",
            "`hosts = \"attributes\"`",
        ),
    ] {
        let server = Server::start(&[&["--plain"], &served[..]].concat());
        let target = server.edited_target(|settings| {
            settings["objects"].as_table_mut().unwrap().remove(key);
            settings.remove("rst");
        });
        let run = Run::against(&target, &["core/greeting"]).exits(2);
        assert!(run.finished.stderr.contains(remedy), "{:?}", run.finished);
    }
}
