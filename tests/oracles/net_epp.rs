//! An independent client talks to the reference registry.

use std::fs;
use std::process::Command;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::support::{Server, finish};

const NET_EPP: Need = Need::Program(&["perl", "-MNet::EPP::Simple", "-e1"]);
const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracles/net_epp.pl");

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "net_epp::checks_claims_and_applies_over_tls",
        &[NET_EPP],
        checks_claims_and_applies,
    )]
}

fn checks_claims_and_applies() {
    let server = Server::start(&[]);
    let [id, password] = credentials(&server);
    let list = fs::read_to_string(server.dir.path().join("tmch/dnl.csv")).unwrap();
    let listing: Vec<&str> = list.lines().nth(2).unwrap().split(',').collect();

    let finished = finish(
        Command::new("perl")
            .arg(SCRIPT)
            .arg(server.address.rsplit(':').next().unwrap())
            .arg(server.dir.path())
            .args([&id, listing[0]])
            .env("EPP_PASSWORD", password),
    )
    .exits(0);

    let claims = format!("check 1000\nexists 1\nexists 0\nkey {}\n", listing[1]);
    assert!(finished.stdout.starts_with(&claims), "{finished:?}");
    assert!(
        finished.stdout.contains("\ncreate 1001\napplication APP-"),
        "{finished:?}"
    );
}

/// The first registrar's identifier and password.
pub fn credentials(server: &Server) -> [String; 2] {
    let text = fs::read_to_string(server.target()).unwrap();
    let target: toml::Table = text.parse().unwrap();
    ["id", "password"].map(|key| target["registrar"][0][key].as_str().unwrap().to_owned())
}
