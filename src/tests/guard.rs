//! Whatever scenarios, templates and raw bytes say, a read-only run sends queries and right logins.

use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::run::{plan, run_cases, select as select_cases};
use crate::scenario::Profile;
use crate::script::Runner;
use crate::target::Target;
use crate::wire::data_unit;
use crate::xml::{decode_lossy, ns};

const PASSWORD: &str = "Right-word1";
const SUITES: usize = 12;
const CASES_PER_SUITE: usize = 60;

/// A built-in step is not played if its template ignores what it gives.
const SET_BY_SUITES: &str = "{% set unused = [message_id, password, client, registrar, secured, version, language, extension] if false else 0 %}";

const DOMAIN: &str = "xmlns='urn:ietf:params:xml:ns:domain-1.0'><name>a.example</name>";

fn login(password: &str, more: &str) -> String {
    format!(
        "<login><clID>one</clID><pw>{password}</pw>{more}<options><version>1.0</version>\
         <lang>en</lang></options><svcs><objURI>{}</objURI></svcs></login>",
        ns::DOMAIN
    )
}

fn login_security(content: &str) -> String {
    format!("<loginSec xmlns='{}'>{content}</loginSec>", ns::LOGINSEC)
}

/// The content of a `<command>`: harmless, harmful, and each inside the other.
fn command() -> impl Strategy<Value = String> {
    let check = format!("<check><check {DOMAIN}</check></check>");
    let secured = |content| format!("<extension>{}</extension>", login_security(content));
    let verb = select(vec![
        check.clone(),
        check,
        format!("<info><info {DOMAIN}</info></info>"),
        format!("<delete><delete {DOMAIN}</delete></delete>"),
        format!("<info><delete {DOMAIN}</delete></info>"),
        format!("<transfer op='query'><transfer {DOMAIN}</transfer></transfer>"),
        format!("<transfer op='approve'><transfer {DOMAIN}</transfer></transfer>"),
        format!(
            "<create><create xmlns='{}'><name>ns.a.test</name></create></create>",
            ns::HOST
        ),
        "<poll op='req'/>".into(),
        "<poll op='ack' msgID='7'/>".into(),
        "<logout/>".into(),
        login(PASSWORD, ""),
        login("Wr0ng-word", ""),
        login(PASSWORD, "<newPW>Changed-1</newPW>"),
        login(PASSWORD, "") + &secured("<newPW>Changed-1</newPW>"),
        login("Wr0ng-word", "") + &secured("<pw>Right-word1</pw>"),
        login("[LOGIN-SECURITY]", "") + &secured("<pw>Wr0ng-word</pw>"),
    ]);
    prop_oneof![4 => verb.clone(), 1 => (verb.clone(), verb).prop_map(|(a, b)| a + &b)]
}

fn document(command: &str) -> String {
    format!(
        "<epp xmlns='{}'><command>{command}</command></epp>",
        ns::EPP
    )
}

/// Up to three data units, of which some are cut or have a wrong length.
fn raw_bytes() -> impl Strategy<Value = Vec<u8>> {
    let unit = (command(), 0..12_usize).prop_map(|(command, damage)| {
        let mut unit = data_unit(document(&command).as_bytes());
        match damage {
            0 => unit.truncate(unit.len() / 2),
            1 => unit[3] ^= 0x10,
            2 => unit = data_unit(&unit[4..unit.len() - 2]),
            _ => {}
        }
        unit
    });
    prop::collection::vec(unit, 1..4).prop_map(|units| units.concat())
}

fn step() -> impl Strategy<Value = String> {
    let new_password = login_security("<newPW>Changed-1</newPW>");
    let variables = select(vec![
        String::new(),
        "let.password = 'Wr0ng-word'".into(),
        "let.client = 'two'".into(),
        "let.message_id = '7'".into(),
        format!("let.extension = {{ xml = \"{new_password}\" }}"),
    ]);
    let spelling = select(
        &[
            "",
            "invalid = true",
            "encoding = 'utf-16be'",
            "pieces = [90]",
        ][..],
    );
    let action = prop_oneof![
        2 => raw_bytes().prop_map(|bytes| format!("raw = '{}'", hex::encode(bytes))),
        3 => (command(), spelling).prop_map(|(command, how)| format!("xml = \"{}\"\n{how}", document(&command))),
        2 => select(&["login", "logout", "poll", "hello", "own"][..]).prop_map(|name| format!("send = '{name}'")),
        1 => Just("poll = '//epp:msgQ'".to_owned()),
        1 => Just("probe = 'same-info'\nlet.objects = [{ template = 'own', name = 'a' }]".to_owned()),
    ];
    let connection = select(&["", "connection = 'new'", "connection = 'own'"][..]);
    (action, variables, connection).prop_map(|(action, variables, connection)| {
        format!("[[case.step]]\n{connection}\n{action}\n{variables}\n")
    })
}

/// The files of a suite, some of which replace the templates that the runner itself sends.
fn suite() -> impl Strategy<Value = Vec<(String, String)>> {
    let cases = prop::collection::vec(prop::collection::vec(step(), 1..3), CASES_PER_SUITE);
    let replaced = select(&["logout", "logout", "hello", "poll", "login"][..]);
    (cases, replaced, command(), command()).prop_map(|(cases, replaced, replacement, own)| {
        let case = |(number, steps): (usize, &Vec<String>)| {
            format!(
                "[[case]]\nname = 'n{number}'\ntitle = 'Any'\n{}",
                steps.concat()
            )
        };
        vec![
            (
                "arbitrary.toml".into(),
                cases.iter().enumerate().map(case).collect(),
            ),
            (
                format!("templates/{replaced}.xml"),
                format!("{SET_BY_SUITES}{}", document(&replacement)),
            ),
            ("templates/own.xml".into(), document(&own)),
        ]
    })
}

/// Says yes to everything, shows someone's poll message, and keeps the bytes of each connection.
async fn record(mut stream: TcpStream, received: Arc<Mutex<Vec<Vec<u8>>>>) -> std::io::Result<()> {
    let answer =
        |body: &str| data_unit(format!("<epp xmlns='{}'>{body}</epp>", ns::EPP).as_bytes());
    stream.set_nodelay(true)?;
    stream.write_all(&answer("<greeting/>")).await?;
    loop {
        let mut unit = Vec::new();
        let length = stream.read_u32().await?.saturating_sub(4);
        let read = (&mut stream)
            .take(length.into())
            .read_to_end(&mut unit)
            .await;
        received.lock().unwrap().push(unit);
        read?;
        let message = "<msgQ id='7' count='1'><msg>For someone else</msg></msgQ>";
        stream
            .write_all(&answer(&format!(
                "<response><result code='1000'/>{message}</response>"
            )))
            .await?;
    }
}

/// Reads the command with another parser than the guard's.
fn is_harmless(text: &str) -> bool {
    let Ok(document) = roxmltree::Document::parse(text) else {
        return false;
    };
    document
        .descendants()
        .all(|node| match node.tag_name().name() {
            "create" | "delete" | "newPW" => false,
            "clID" => node.text() == Some("one"),
            "pw" => node.text() == Some(PASSWORD),
            _ => matches!(node.attribute("op"), None | Some("req" | "query")),
        })
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_only_run_sends_only_queries_and_right_logins() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let target = format!(
        "address = '{}'\ntls.enabled = false\nlimits.poll_timeout = '1ms'\n\
         registrar = [{{ id = 'one', password = '{PASSWORD}' }}]\n\
         zone = [{{ name = 'example', phase = 'open' }}]",
        listener.local_addr().unwrap()
    );
    let received = Arc::new(Mutex::new(Vec::new()));
    let shared = received.clone();
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(record(stream, shared.clone()));
        }
    });

    let (mut random, mut units) = (TestRunner::deterministic(), 0);
    for _ in 0..SUITES {
        let folder = TempDir::new().unwrap();
        std::fs::create_dir(folder.path().join("templates")).unwrap();
        let files = suite().new_tree(&mut random).unwrap().current();
        for (name, text) in files
            .iter()
            .chain([&("eppspec.toml".into(), target.clone())])
        {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let target = Target::load(&folder.path().join("eppspec.toml")).unwrap();
        let library = crate::setup::library(&[folder.path().into()]).unwrap();
        let planned = plan(&library, &target, Profile::Launch);
        let planned = select_cases(planned, &["arbitrary/".into()]).unwrap();
        run_cases(&Runner::new(target, library).unwrap(), planned, |_| {}).await;
        for unit in received.lock().unwrap().drain(..) {
            let text = decode_lossy(&unit);
            assert!(is_harmless(&text), "{text}");
            units += 1;
        }
    }
    assert!(units > 500, "only {units} data units were sent");
}
