//! A second independent client talks to the reference registry.

use std::process::Command;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::net_epp::credentials;
use crate::support::{Server, finish};

/// `.ci/run` makes this virtual environment.
const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/pyepp/bin/python");
const PYEPP: Need = Need::Program(&[PYTHON, "-c", "import pyepp"]);
const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracles/pyepp_client.py");

const EXPECTED: &str = "\
login 1000
available True
contact create 1000
city Zürich
domain create 1000
registrant holdings-1 sponsor registrar-one
available False
launch create 1001
launch info 1000 pendingValidation
logout 1500
";

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "pyepp::registers_and_applies_over_tls",
        &[PYEPP],
        registers_and_applies,
    )]
}

fn registers_and_applies() {
    let server = Server::start(&[]);
    let [id, password] = credentials(&server);

    let finished = finish(
        Command::new(PYTHON)
            .arg(SCRIPT)
            .arg(server.address.rsplit(':').next().unwrap())
            .arg(server.dir.path())
            .arg(id)
            .env("EPP_PASSWORD", password)
            .env("SSL_CERT_FILE", server.dir.path().join("ca.pem"))
            .env("PYTHONUTF8", "1"),
    )
    .exits(0);
    assert_eq!(finished.stdout, EXPECTED, "{finished:?}");
}
