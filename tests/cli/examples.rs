//! Keeps `reports/examples` current. With `UPDATE_EXAMPLES=1` it writes them.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, eppspec, finish};

const CASES: [&str; 4] = [
    "core/greeting/on-connect",
    "launch/check/unsupported-form/avail",
    "launch/create/wrong-phase/inactive@landrush.example",
    "launch/security/foreign-info@both.example:landrush",
];
const FAULTS: [&str; 3] = [
    "foreign-info-wrong-code",
    "policy-error-wrong-code",
    "unsupported-check-form-wrong-code",
];
const REMEDY: &str = "outdated: run `UPDATE_EXAMPLES=1 cargo test --test cli examples`";

#[test]
fn the_passing_example_is_current() {
    check("passing", &[], 0);
}

#[test]
fn the_failing_example_is_current() {
    check("failing", &FAULTS, 1);
}

fn check(name: &str, faults: &[&str], status: i32) {
    let example = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("reports/examples")
        .join(name);
    let faults = faults.iter().flat_map(|fault| ["--fault", fault]);
    let run = Run::new(["--reference"].into_iter().chain(CASES).chain(faults)).exits(status);
    let render = |from: &Path, to: &Path| {
        finish(eppspec().arg("report").arg(from).arg("--out").arg(to)).exits(status)
    };
    if std::env::var_os("UPDATE_EXAMPLES").is_some() {
        fs::write(
            run.out.path().join("report.json"),
            without_folder(run.report()).to_string(),
        )
        .unwrap();
        render(run.out.path(), &example);
    }

    let read = |folder: &Path, file| {
        fs::read_to_string(folder.join(file))
            .unwrap()
            .replace("\r\n", "\n")
    };
    let saved = serde_json::from_str(&read(&example, "report.json")).unwrap();
    assert!(
        substance(&saved) == substance(&run.report()),
        "{name} is {REMEDY}"
    );
    let again = TempDir::new().unwrap();
    render(&example, again.path());
    for file in ["report.json", "report.html", "summary.md", "junit.xml"] {
        assert!(
            read(&example, file) == read(again.path(), file),
            "{name}/{file} is {REMEDY}"
        );
    }
}

/// What two runs of the same suites agree on.
fn substance(report: &Value) -> Value {
    let pick = |list: &str, keys: &[&str]| -> Vec<Vec<Value>> {
        let entries = report[list].as_array().unwrap().iter();
        entries
            .map(|entry| keys.iter().map(|key| entry[key].clone()).collect())
            .collect()
    };
    json!([
        report["run"]["tool_version"],
        pick("cases", &["id", "title", "status"]),
        pick("findings", &["rule", "message"]),
        pick("requirements", &["id", "text", "citation", "level"]),
    ])
}

/// The reference registry keeps its files in a temporary folder, which means nothing to a reader.
fn without_folder(mut report: Value) -> Value {
    let configuration = report["run"]["configuration"].as_str().unwrap();
    let settings: toml::Table = configuration.parse().unwrap();
    let folder = Path::new(settings["tls"]["ca"].as_str().unwrap())
        .parent()
        .unwrap();
    if folder.is_absolute() {
        report["run"]["configuration"] = configuration
            .replace(&format!("{}/", folder.display()), "")
            .into();
    }
    report
}
