//! The rehearsal of ICANN's tests.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Finished, Run, Server, eppspec, finish};

fn rehearse(arguments: &str) -> Run {
    Run::new(
        ["--reference", "--profile", "rst"]
            .into_iter()
            .chain(arguments.split_whitespace()),
    )
}

fn icann_case(run: &Run, id: &str) -> Value {
    let report = run.report();
    let mut cases = report["rst"]["cases"].as_array().unwrap().iter();
    cases.find(|case| case["id"] == id).unwrap().clone()
}

#[test]
fn the_reference_registry_passes_all_29_and_a_lab_s_limits_are_not_tested() {
    let run = rehearse("").exits(0);
    let report = run.report();
    let cases = report["cases"].as_array().unwrap().iter();
    let passing = cases.filter(|case| case["status"] == "pass");
    let ids: BTreeSet<_> = passing
        .flat_map(|case| case["rst"].as_array().unwrap())
        .filter_map(Value::as_str)
        .collect();
    assert_eq!(ids.len(), 29);
    let view = report["rst"]["cases"].as_array().unwrap();
    let others = view.iter().filter(|case| case["status"] != "pass");
    let others = Vec::from_iter(others.map(|case| format!("{} {}", case["id"], case["status"])));
    let partly = ["01", "02", "14"].map(|id| format!(r#""epp-{id}" "partly-tested""#));
    assert_eq!(others, partly);
    for line in [
        "Nothing that was tested stands between this server and ICANN's test",
        "Not shown in epp-01: `dns` is in `rst.out_of_scope`",
    ] {
        assert!(run.finished.stdout.contains(line), "{line}");
    }
    assert_eq!(run.rules(), [""; 0]);
    assert_eq!(report["run"]["leftovers"], json!([]));
    assert_eq!(run.statuses()["rst/service/port"], "skip");
    assert_eq!(
        icann_case(&run, "epp-01")["reasons"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    let html = std::fs::read_to_string(run.out.path().join("report.html")).unwrap();
    assert!(html.contains("minimumRPMs-03</code> Claims creates"));
    assert!(
        run.finished
            .stdout
            .contains("v2026.05, not ICANN's verdict")
    );
}

#[test]
fn what_an_rfc_only_advises_fails_the_rehearsal_with_icanns_code() {
    let run = rehearse("--fault linked-host-deleted rst/delete/linked-host").exits(1);
    let finding = &run.report()["cases"][0]["findings"][0];
    let code = "EPP_INTEGRITY_SERVER_ACCEPTS_DELETE_FOR_LINKED_HOST_OBJECT";
    assert_eq!(finding["level"], "should");
    assert_eq!(
        finding["rst"],
        json!({ "case": "epp-15", "code": code, "severity": "ERROR" })
    );
    assert_eq!(icann_case(&run, "epp-15")["status"], "fail");
    assert_eq!(icann_case(&run, "epp-14")["status"], "not-tested");
    assert!(
        run.finished
            .stdout
            .contains(&format!("epp-15 ERROR {code}"))
    );
}

#[test]
fn a_warning_of_icanns_fails_nothing() {
    let run = rehearse("--fault second-address-dead rst/service/reachable").exits(0);
    let case = icann_case(&run, "epp-01");
    assert_eq!(case["status"], "pass");
    assert_eq!(case["errors"][0]["severity"], "WARNING");
}

#[test]
fn a_refused_login_is_critical_and_leaves_the_run_incomplete() {
    let run = rehearse("--fault every-login-refused rst/login rst/service/old-tls").exits(3);
    assert_eq!(
        icann_case(&run, "epp-04")["errors"][0]["severity"],
        "CRITICAL"
    );
    assert_eq!(run.statuses()["rst/service/old-tls"], "pass");
}

#[test]
fn icanns_own_rules_do_not_fail_the_launch_profile() {
    let faults =
        "--fault old-tls-accepted --fault greeting-omits-dnssec --fault greeting-clock-slow";
    let run = Run::new(format!("--reference {faults} core/greeting tcp/tls").split(' ')).exits(0);
    assert_eq!(run.rules(), [""; 0]);
    assert_eq!(run.report().get("rst"), None);
}

#[test]
fn the_login_extension_is_sent_and_kept_out_of_the_report() {
    let server = Server::start(&["--variant", "login-extension"]);
    let run = server.run(&["--profile", "rst", "rst/login"]).exits(0);
    assert_eq!(run.statuses()["rst/login/extension"], "pass");
    assert!(!run.written().contains("token-"));

    let without = server.edited_target(|file| {
        drop(
            file["rst"]
                .as_table_mut()
                .unwrap()
                .remove("login_extension"),
        )
    });
    Run::against(&without, &["--profile", "rst", "rst/login/right"]).exits(3);
}

#[test]
fn clean_up_gets_past_prohibitions_subordinate_hosts_and_a_pending_transfer() {
    const ABANDONED: &str = r#"
        profiles = ["rst"]
        zone = { phase = "open" }

        [[case]]
        name = "locked"
        title = "Locks a host, and the domain that it is under and serves"
        given = ["rst-host"]
        let = { action = "add" }
        step = [
          { send = "domain/update", with = { add = ["{{ name }}"], name = "{{ parent }}" } },
          { send = "status", with = { status = "clientDeleteProhibited" } },
          { send = "status", with = { status = "clientUpdateProhibited" } },
          { send = "status", with = { status = "clientDeleteProhibited" }, let = { object = "domain", name = "{{ parent }}" } },
          { send = "status", with = { status = "clientUpdateProhibited" } },
        ]

        [[case]]
        name = "pending"
        title = "Leaves a transfer open"
        given = ["rst-domain"]
        step = [{ use = "rst-transfer-requested" }]
    "#;
    let suite = TempDir::new().unwrap();
    std::fs::write(suite.path().join("abandoned.toml"), ABANDONED).unwrap();
    let path = suite.path().to_str().unwrap();
    let run = Run::new([
        "--reference",
        "--profile",
        "rst",
        "--suite",
        path,
        "abandoned",
    ])
    .exits(0);
    assert_eq!(run.report()["run"]["leftovers"], json!([]));
    assert!(run.transcripts().contains("clientRejected"));
}

fn parameters() -> Value {
    json!({
        "epp.hostName": "localhost",
        "epp.clid01": "thin-one", "epp.pwd01": "first-secret", "epp.clid01DataModel": "minimum",
        "epp.clid02": "thick-one", "epp.pwd02": "second-secret", "epp.clid02DataModel": "maximum",
        "general.registryDataModel": "per-registrar",
        "epp.hostModel": "attributes",
        "epp.secDNSInterfaces": "keyData",
        "epp.registeredNames": ["taken.zz--main-7", "Taken.Second"],
        "epp.requiredContactTypes": ["tech"],
        "epp.supportedContactElements": ["street", "voice:ext"],
        "epp.supportedContactPostalInfoTypes": "both",
        "epp.loginExtension": "<extension xmlns='urn:ietf:params:xml:ns:epp-1.0' xmlns:k='urn:example:key'><k:key>7</k:key></extension>",
        "dns.gluePolicy": "narrow",
        "dns.nameservers": [],
        "minimumRPMS.sunriseModel": "end-date",
        "minimumRPMS.sunriseTLD": "sunrise.example",
        "minimumRPMS.claimsTLD": "claims.example",
    })
}

fn in_folder(dir: &TempDir, arguments: &str) -> Finished {
    let passwords = [
        ("EPP_PASSWORD_01", "first-secret"),
        ("EPP_PASSWORD_02", "second-secret"),
    ];
    finish(
        eppspec()
            .current_dir(dir.path())
            .envs(passwords)
            .args(arguments.split(' ')),
    )
}

fn init(parameters: &Value) -> (TempDir, Finished) {
    let dir = TempDir::new().unwrap();
    std::fs::write(
        dir.path().join("rst.json"),
        format!("\u{feff}{parameters:#}"),
    )
    .unwrap();
    let finished = in_folder(&dir, "init --from-rst rst.json");
    (dir, finished)
}

#[test]
fn input_parameters_become_a_target_file_that_loads() {
    let (dir, finished) = init(&parameters());
    finished.exits(0);
    let text = std::fs::read_to_string(dir.path().join("eppspec.toml")).unwrap();
    assert!(!text.contains("-secret"));
    let file: Value = toml::from_str(&text).unwrap();
    assert_eq!(
        file["registrar"][0],
        json!({ "id": "thick-one", "password_env": "EPP_PASSWORD_02" })
    );
    assert_eq!(
        file["objects"],
        json!({ "contacts": ["registrant", "tech"], "hosts": "attributes" })
    );
    assert_eq!(file["rst"]["dnssec"], "key-data");
    assert_eq!(file["rst"]["postal_types"], json!(["int", "loc"]));
    assert!(
        file["rst"]["login_extension"]
            .as_str()
            .unwrap()
            .contains("urn:example:key")
    );
    let zones = json!([
        { "name": "zz--main-7", "phase": "open" },
        { "name": "second", "phase": "open" },
        { "name": "sunrise.example", "phase": "sunrise", "creates": "application" },
        { "name": "claims.example", "phase": "claims" },
    ]);
    assert_eq!(file["zone"], zones);
    let listed = in_folder(&dir, "list --profile rst").exits(0).stdout;
    assert!(listed.contains("rst/check/domain-free@second"), "{listed}");
}

#[test]
fn wrong_input_parameters_are_named_and_nothing_is_written() {
    for (key, value, cause) in [
        (
            "epp.hostModel",
            json!("both"),
            "expected `objects` or `attributes`",
        ),
        ("epp.clid02DataModel", json!("minimum"), "the other maximum"),
        (
            "epp.registeredNames",
            json!(["example"]),
            "is not a domain name",
        ),
        (
            "epp.loginExtension",
            json!("<extension>"),
            "not well-formed",
        ),
    ] {
        let mut wrong = parameters();
        wrong[key] = value;
        let (dir, finished) = init(&wrong);
        let error = finished.exits(2).stderr;
        assert!(error.contains(cause), "{error}");
        assert!(!dir.path().join("eppspec.toml").exists());
    }
}

#[test]
fn an_inconsistent_rst_table_is_refused() {
    let server = Server::start(&["--plain"]);
    for (key, value, cause) in [
        (
            "data_model",
            toml::Value::from("minimum"),
            "contradicts `objects.contacts`",
        ),
        ("login_extension", "<token>".into(), "not well-formed"),
        ("zones", vec!["elsewhere"].into(), "has no [[zone]] table"),
        ("addresses", vec!["a b"].into(), "is not HOST"),
    ] {
        let target = server.edited_target(|file| {
            drop(
                file["rst"]
                    .as_table_mut()
                    .unwrap()
                    .insert(key.into(), value),
            )
        });
        let error = Run::against(&target, &[]).exits(2).finished.stderr;
        assert!(error.contains(cause), "{error}");
    }
}
