//! `xmllint` and the published schemas agree with our label on each generated message.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread;

use libtest_mimic::Trial;

use crate::lint::{Verdict, XMLLINT, xmllint};
use crate::needs::{Need, shared, trial};
use crate::support::Server;

/// Commands, and the cases for each of their properties in a sample and with `EPPSPEC_FULL` set.
const ROUNDS: [(&[&str], u32, u32); 3] = [
    (&["check", "create", "contact"], 6, 500),
    (&["info", "update", "delete"], 2, 100),
    (&["host", "renew", "transfer"], 2, 100),
];
const FAMILIES: [&str; 3] = ["valid", "spelling", "invalid"];

/// xmllint wrongly refuses white space around a date or a number.
const DATES_AND_NUMBERS: [&str; 4] = ["Date", "notAfter", "period", "class"];

/// Each command, and whether the registry took it for invalid.
type Commands = Arc<Mutex<Vec<(Vec<u8>, bool)>>>;

pub fn trials() -> Vec<Trial> {
    let needs = [Need::Shared, XMLLINT];
    vec![trial(
        "generated::labels_match_xmllint",
        &needs,
        same_labels,
    )]
}

fn same_labels() {
    let server = Server::start(&["--plain"]);
    let commands = Commands::default();
    let address = record(server.address.clone(), commands.clone());
    let (mut generated, mut flawed) = (0, 0);
    for (verbs, sample, full) in ROUNDS {
        let of_verb = |verb| FAMILIES.map(|family| format!("generated/{family}/{verb}"));
        let ids: Vec<_> = verbs.iter().flat_map(of_verb).collect();
        let filters: Vec<_> = ids.iter().map(String::as_str).collect();
        let cases = std::env::var_os("EPPSPEC_FULL").map_or(sample, |_| full);
        let cases = cases.to_string();
        let options = ["--address", &address, "--seed", "8334", "--cases", &cases];
        let report = server
            .run(&[filters.as_slice(), &options].concat())
            .exits(0)
            .report();
        for case in report["cases"].as_array().unwrap() {
            let count = |key: &str| case["generation"][key].as_u64().unwrap();
            generated += count("cases");
            flawed +=
                count("reached") * u64::from(case["id"].as_str().unwrap().contains("/invalid/"));
        }
    }

    // The runs passed, so no message that is labelled valid was refused as invalid. Each flaw
    // that was reached has been in at least one command.
    let commands = commands.lock().unwrap();
    let refused = commands.iter().filter(|(_, is_invalid)| *is_invalid);
    let refused = refused.count() as u64;
    let excused: usize = commands.chunks(2000).map(compare).sum();
    println!(
        "{generated} generated cases in {} commands, {refused} of them invalid; {excused} excused",
        commands.len()
    );
    assert!((1..=refused).contains(&flawed), "{flawed}");
    assert!(excused < commands.len() / 50);
}

/// Gives the number of xmllint's known errors.
fn compare(commands: &[(Vec<u8>, bool)]) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let save = |(index, (command, _)): (usize, &(Vec<u8>, bool))| {
        let path = folder.path().join(format!("{index}.xml"));
        std::fs::write(&path, command).unwrap();
        path
    };
    let paths: Vec<PathBuf> = commands.iter().enumerate().map(save).collect();
    let verdicts = xmllint(&paths, &shared().join("xsd/all.xsd"));
    let mut excused = 0;
    for ((command, is_invalid), (verdict, complaint)) in commands.iter().zip(verdicts) {
        // A complaint that quotes a padded value ends at the value's first line break.
        let is_about_padding = |name: &&str| complaint.ends_with(&format!("{name}': '"));
        if !is_invalid && DATES_AND_NUMBERS.iter().any(is_about_padding) {
            excused += 1;
            continue;
        }
        let text = String::from_utf8_lossy(command);
        let is_refused = verdict != Verdict::Valid;
        assert_eq!(is_refused, *is_invalid, "{complaint}\n{text}");
    }
    excused
}

/// A relay on loopback that keeps each command. Gives its address.
fn record(server: String, commands: Commands) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let (upstream, commands) = (TcpStream::connect(&server).unwrap(), commands.clone());
            thread::spawn(move || converse(&client, &upstream, &commands));
        }
    });
    address
}

fn converse(client: &TcpStream, server: &TcpStream, commands: &Commands) -> io::Result<()> {
    forward(server, client)?;
    loop {
        let command = forward(client, server)?;
        let response = String::from_utf8_lossy(&forward(server, client)?).into_owned();
        let is_invalid = ["2000", "2001"].map(|code| response.contains(&format!("code=\"{code}")));
        let entry = (command, is_invalid.contains(&true));
        commands.lock().unwrap().push(entry);
        if response.contains("code=\"1500") {
            return Ok(());
        }
    }
}

fn forward(mut from: &TcpStream, mut to: &TcpStream) -> io::Result<Vec<u8>> {
    let mut header = [0; 4];
    from.read_exact(&mut header)?;
    let mut frame = vec![0; u32::from_be_bytes(header) as usize - 4];
    from.read_exact(&mut frame)?;
    to.write_all(&[&header, frame.as_slice()].concat())?;
    Ok(frame)
}
