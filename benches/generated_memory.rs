//! Peak memory of a run of every property, at 10,000 messages and at 100,000. Linux only.

use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Server, eppspec};

/// Cases for each property, and the fewest messages that they must come to.
const SIZES: [(u32, u64); 2] = [(130, 10_000), (1300, 100_000)];

/// A run remembers a few bytes of each response, to notice an id that comes twice.
const MOST_BYTES_PER_MESSAGE: u64 = 100;

pub fn measure() {
    let [(few, low), (many, high)] = SIZES.map(|(cases, least)| {
        let (messages, peak) = run(cases);
        assert!(messages >= least, "only {messages} messages");
        (messages, peak)
    });
    let growth = high.saturating_sub(low) * 1024 / (many - few);
    println!("  {growth} bytes more for each message");
    assert!(growth <= MOST_BYTES_PER_MESSAGE, "memory is not flat");
}

/// The messages sent, and the peak resident size in KiB. The registry is another process.
fn run(cases: u32) -> (u64, u64) {
    let server = Server::start(&["--plain"]);
    let out = TempDir::new().unwrap();
    let started = Instant::now();
    let mut process = eppspec()
        .args(["run", "generated/", "--seed", "1", "--cases"])
        .arg(cases.to_string())
        .arg("--target")
        .arg(server.target())
        .arg("--out")
        .arg(out.path())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut peak = 0;
    let status = loop {
        peak = peak_of(process.id()).unwrap_or(peak);
        match process.try_wait().unwrap() {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    };
    assert!(status.success(), "see {}", out.keep().display());
    assert!(peak > 0, "this measure needs /proc");

    let report = std::fs::read_to_string(out.path().join("report.json")).unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    let properties = report["cases"].as_array().unwrap();
    let total = |key: &str| -> u64 {
        let counts = properties.iter().map(|each| &each["generation"][key]);
        counts.filter_map(Value::as_u64).sum()
    };
    println!(
        "  {} cases, {} messages: {:.1} MiB in {:.0?}",
        total("cases"),
        total("exchanges"),
        peak as f64 / 1024.0,
        started.elapsed()
    );
    (total("exchanges"), peak)
}

fn peak_of(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    line.split_whitespace().nth(1)?.parse().ok()
}
