//! What is never sent, and never shown, whatever a scenario, a template or a server does.

use std::fs;
use std::sync::{Arc, Mutex};

use crate::relay::{Relay, Verdict};
use crate::support::{Run, Server, relay};

const EPP: &str = "urn:ietf:params:xml:ns:epp-1.0";
const HOST_CREATE: &str = r#"{% extends "command" %}{% block command %}<create>
<create xmlns="urn:ietf:params:xml:ns:host-1.0"><name>ns1.stray.test</name></create>
</create>{% endblock %}"#;

/// Runs a case of these steps, with these templates. Gives all that the server received.
fn received(steps: &str, templates: &[(&str, &str)], arguments: &[&str]) -> (String, Run) {
    let server = Server::start(&["--plain"]);
    let sent = Arc::new(Mutex::new(String::new()));
    let record = sent.clone();
    let relay = Relay::start(&server.address, move |_, command| {
        record.lock().unwrap().push_str(command);
        Verdict::Forward
    });
    let suite = server.dir.path().join("suite");
    fs::create_dir_all(suite.join("templates")).unwrap();
    let case = format!("[[case]]\nname = 'case'\ntitle = 'A case'\n[[case.step]]\n{steps}");
    fs::write(suite.join("own.toml"), case).unwrap();
    for (name, text) in templates {
        fs::write(suite.join(format!("templates/{name}.xml")), text).unwrap();
    }
    let own = [
        "own/case",
        "--address",
        &relay.address,
        "--suite",
        suite.to_str().unwrap(),
    ];
    let run = server.run(&[&own, arguments].concat());
    let sent = sent.lock().unwrap().clone();
    assert!(sent.contains("<login>"), "{:?}", run.finished);
    assert!(!run.written().contains(server.dir.path().to_str().unwrap()));
    (sent, run)
}

#[test]
fn a_logout_template_cannot_create() {
    for arguments in [&["--read-only"][..], &[]] {
        let (sent, _) = received("send = 'hello'", &[("logout", HOST_CREATE)], arguments);
        assert!(!sent.contains("<create"), "{sent}");
    }
}

#[test]
fn a_scenario_s_variables_never_reach_the_runner_s_login() {
    let new_password = "<loginSec xmlns='urn:ietf:params:xml:ns:epp:loginSec-1.0'><newPW>Wr0ng-word</newPW></loginSec>";
    for variable in [
        "let.password = 'Wr0ng-word'".to_owned(),
        format!("let.extension = {{ xml = \"{new_password}\" }}"),
    ] {
        let step = format!("{variable}\nlet.objects = []\nprobe = 'same-info'");
        let (sent, _) = received(&step, &[], &["--read-only"]);
        // One for each registrar, and the probe's.
        assert_eq!(sent.matches("<login>").count(), 3, "{sent}");
        assert!(!sent.contains("Wr0ng"), "{sent}");
    }
}

#[test]
fn raw_bytes_cannot_change_a_password() {
    let unit = |body: &str| {
        let document = format!("<epp xmlns='{EPP}'>{body}</epp>");
        format!("{:08x}{}", document.len() + 4, hex::encode(document))
    };
    let login = unit("<command><login><newPW>Changed-1</newPW></login></command>");
    for bytes in [login.clone() + &unit("<hello/>"), unit("<hello/>") + &login] {
        let (sent, run) = received(&format!("connection = 'new'\nraw = '{bytes}'"), &[], &[]);
        assert!(!sent.contains("newPW"), "{sent}");
        assert!(
            run.exits(3)
                .finished
                .stdout
                .contains("never changes a password")
        );
    }
}

#[test]
fn a_message_that_the_run_has_not_seen_is_not_acknowledged() {
    let (sent, run) = received("send = 'poll'\nwith = { message_id = '1' }", &[], &[]);
    assert!(!sent.contains("msgID"), "{sent}");
    assert_eq!(run.statuses()["own/case"], "skip");
}

/// Every password and `authInfo` that the server below has received.
static SECRETS: Mutex<Vec<String>> = Mutex::new(Vec::new());

#[test]
fn a_secret_that_the_server_quotes_in_prose_is_masked() {
    fn quoting(response: &str) -> String {
        response.replace(
            "</msg>",
            &format!(" ({})</msg>", SECRETS.lock().unwrap().join(", ")),
        )
    }
    let refusing_logins = |response: &str| quoting(response).replace("\"1000\"", "\"2200\"");
    let refusing_creates = |response: &str| match response.contains("domain:creData") {
        true => quoting(response).replace("code=\"100", "code=\"230"),
        false => response.to_owned(),
    };
    let server = Server::start(&["--plain"]);
    let listening = Relay::start(&server.address, |_, command| {
        let secret = command
            .split("pw>")
            .nth(1)
            .and_then(|rest| rest.split('<').next());
        SECRETS
            .lock()
            .unwrap()
            .extend(secret.filter(|text| !text.is_empty()).map(str::to_owned));
        Verdict::Forward
    });
    for rewrite in [refusing_logins, refusing_creates] {
        let address = relay(&listening.address, rewrite);
        let run = server.run(&["launch/create/application/with-type", "--address", &address]);
        let output = run.written() + &run.finished.stdout + &run.finished.stderr;
        assert!(
            run.finished.stdout.contains("(********"),
            "{:?}",
            run.finished
        );
        for secret in SECRETS.lock().unwrap().drain(..) {
            assert!(!output.contains(&secret), "{secret} in {:?}", run.finished);
        }
    }
}
