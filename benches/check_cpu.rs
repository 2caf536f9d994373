//! Client CPU for one judged claims check on plain TCP, against a Net::EPP script that validates.

use std::path::Path;
use std::process::Command;

use crate::support::Server;
use crate::usage::{Usage, compare, median, published_schemas};

/// The smaller run is subtracted from the larger, so that neither side pays for starting up.
const SIZES: [u32; 2] = [1000, 21_000];
const ROUNDS: usize = 3;

pub fn measure() {
    let mut probe = Command::new("perl");
    probe.args(["-MNet::EPP::Client", "-MXML::LibXML", "-e1"]);
    let Some(schemas) = published_schemas("Net::EPP and XML::LibXML", &mut probe) else {
        return;
    };
    let server = Server::start(&["--plain"]);
    let load = |count| {
        let arguments = format!("load --sessions 1 --commands {count}");
        Usage::of_eppspec(&arguments, &server.target())
    };
    let schema = schemas.join("all.xsd");
    let validating = |count| Usage::of(script(&server, count).arg(&schema));
    let bare = |count| Usage::of(&mut script(&server, count));

    // In turns, so that all three see the same machine.
    let rounds: Vec<_> = (0..ROUNDS)
        .map(|_| {
            [
                micros_each(load),
                micros_each(validating),
                micros_each(bare),
            ]
        })
        .collect();
    let [ours, theirs, floor] =
        [0, 1, 2].map(|side| median(rounds.iter().map(|round| round[side]).collect()));
    println!(
        "  eppspec {ours:.1} µs, the script {theirs:.1} µs, the script without parsing {floor:.1} µs"
    );
    compare("ratio", ours / theirs, target());
}

/// Cargo puts the program in a folder that has the name of its profile.
fn target() -> f64 {
    let folder = Path::new(env!("CARGO_BIN_EXE_eppspec")).parent().unwrap();
    if folder.ends_with("dist") { 0.7 } else { 0.85 }
}

fn micros_each(run: impl Fn(u32) -> Usage) -> f64 {
    let [few, many] = SIZES;
    let extra = run(many).cpu - run(few).cpu;
    extra.as_secs_f64() * 1e6 / f64::from(many - few)
}

fn script(server: &Server, count: u32) -> Command {
    let target: toml::Table = std::fs::read_to_string(server.target())
        .unwrap()
        .parse()
        .unwrap();
    let registrar = |key: &str| target["registrar"][0][key].as_str().unwrap().to_owned();
    let (_, port) = server.address.rsplit_once(':').unwrap();
    let mut command = Command::new("perl");
    command
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/claims_checks.pl"))
        .args([port, &registrar("id"), &count.to_string()])
        .env("EPP_PASSWORD", registrar("password"));
    command
}
