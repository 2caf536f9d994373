//! The reports as other programs read them: a browser, a JSON Schema validator and an XML parser.

use std::fs;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Trial;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::browser::{Browser, CHROMIUM};
use crate::needs::{Need, trial};
use crate::support::{Run, Server, finish, relay};

/// Debian's, which is the one that sees `python3-jsonschema`.
const PYTHON: &str = "/usr/bin/python3";
const JSONSCHEMA: Need = Need::Program(&[PYTHON, "-c", "import jsonschema"]);
const XMLLINT: Need = Need::Program(&["xmllint", "--version"]);

const RULE: &str = "launch.check.unsupported-form";

pub fn trials() -> Vec<Trial> {
    vec![
        trial("reports::html_in_chromium", &[CHROMIUM], html_in_chromium),
        trial(
            "reports::json_follows_its_schema",
            &[JSONSCHEMA],
            json_follows_its_schema,
        ),
        trial(
            "reports::junit_is_well_formed",
            &[XMLLINT],
            junit_is_well_formed,
        ),
    ]
}

/// A failing run against a server whose error messages are markup and escape sequences.
fn hostile_run() -> Run {
    let faults = [
        "--fault",
        "unsupported-check-form-wrong-code",
        "--fault",
        "check-omits-phase",
    ];
    let server = Server::start(&[&["--plain"], &faults[..]].concat());
    let address = relay(&server.address, |frame| {
        let markup =
            "</pre><img src='http://127.0.0.1:9/'><script>console.error(1)</script>\u{9b}2J";
        match frame.contains("code=\"2306\"") {
            true => frame.replace("<msg>", &format!("<msg><![CDATA[{markup}]]>")),
            false => frame.to_owned(),
        }
    });
    server
        .run(&["launch/check/", "--address", &address])
        .exits(1)
}

fn html_in_chromium() {
    let run = hostile_run();
    let mut page = Browser::open(&run.out.path().join("report.html"));
    assert_eq!(
        page.evaluate("document.querySelector('h1').innerText"),
        "Failed: not compliant"
    );
    let findings = page.visible(".finding");
    assert!(findings >= 2);

    page.press("/", "/");
    page.call("Input.insertText", json!({ "text": RULE }));
    assert_eq!(page.visible(".finding"), 1);
    assert_eq!(page.visible("#requirements [data-status=pass]"), 0);
    assert_eq!(page.visible("#requirements [data-status=warn]"), 1);

    assert_eq!(page.visible(".finding .frame"), 0);
    page.evaluate("document.querySelector('.finding:not([hidden]) summary').focus()");
    page.press("Enter", "\r");
    assert_eq!(page.visible(".finding .frame"), 4);
    assert_eq!(page.visible(".finding mark"), 1);
    let shown = page.evaluate("document.querySelector('.finding[open]').innerText");
    assert!(
        shown
            .as_str()
            .unwrap()
            .contains("<script>console.error(1)</script>"),
        "{shown}"
    );
    assert_eq!(page.evaluate("document.images.length"), 0);

    page.press("Escape", "");
    assert_eq!(page.visible(".finding"), findings);
    page.evaluate(
        "{ const list = document.querySelector('select'); list.value = 'warn'; list.dispatchEvent(new Event('change')) }",
    );
    assert_eq!(
        (
            page.visible(".finding.fail"),
            page.visible(".finding.warn") > 0
        ),
        (0, true)
    );

    page.press("Escape", "");
    page.evaluate("document.querySelector('#expand').click()");
    let phone = json!({ "width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": false });
    page.call("Emulation.setDeviceMetricsOverride", phone);
    assert_eq!(
        page.evaluate("document.documentElement.scrollWidth <= 360"),
        true
    );

    for complaint in [
        "Log.entryAdded",
        "Runtime.exceptionThrown",
        "Runtime.consoleAPICalled",
    ] {
        assert_eq!(page.events(complaint), Vec::<&Value>::new());
    }
    let requests = page.events("Network.requestWillBeSent");
    let urls = requests
        .iter()
        .map(|request| request["request"]["url"].as_str().unwrap());
    let loaded: Vec<_> = urls.filter(|url| !url.starts_with("data:")).collect();
    assert!(
        matches!(loaded[..], [only] if only.ends_with("/report.html")),
        "{loaded:?}"
    );
}

fn json_follows_its_schema() {
    let folder = TempDir::new().unwrap();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let published = fs::read_to_string(root.join("docs/report.schema.json")).unwrap();
    // Readers must allow new properties, but every one that we write has to be described.
    let closed = published.replace(
        "\"required\":",
        "\"additionalProperties\": false, \"required\":",
    );
    let schema = folder.path().join("schema.json");
    fs::write(&schema, closed).unwrap();

    let server = Server::start(&["--fault", "unsupported-check-form-wrong-code"]);
    server.configure(&format!(
        "[[known_failure]]\nrule = '{RULE}'\nreason = 'Planned'\nexpires = 2999-01-01"
    ));
    let golden = folder.path().to_str().unwrap();
    let gated = server
        .run(&["launch/check/", "--shard", "1/2", "--golden", golden])
        .exits(1);
    let plain = Server::start(&["--plain"]);
    let without_tls = server
        .run(&["launch/check/", "--address", &plain.address])
        .exits(3);
    let runs = [gated, hostile_run(), without_tls];

    let mut validator = Command::new(PYTHON);
    validator.args(["-m", "jsonschema"]);
    let examples = ["passing", "failing"].map(|name| root.join("reports/examples").join(name));
    for report in runs
        .iter()
        .map(|run| run.out.path().to_owned())
        .chain(examples)
    {
        validator.arg("-i").arg(report.join("report.json"));
    }
    finish(validator.arg(schema)).exits(0);
}

fn junit_is_well_formed() {
    let run = hostile_run();
    let query = [
        "--xpath",
        "count(/testsuites/testsuite/testcase[@name][@classname]/failure)",
    ];
    let counted = finish(
        Command::new("xmllint")
            .args(query)
            .arg(run.out.path().join("junit.xml")),
    )
    .exits(0);
    let report = run.report();
    let failed = report["cases"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|case| case["status"] == "fail");
    assert_eq!(counted.stdout.trim(), failed.count().to_string());
}
