//! Peak memory of a run of every property, at 10,000 messages and at 100,000. Linux only.

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Server, eppspec};
use crate::usage::Usage;

/// Cases for each property, and the fewest messages that they must come to.
const SIZES: [(u32, u64); 2] = [(55, 10_000), (600, 100_000)];

/// A run remembers a few bytes of each response, to notice an id that comes twice.
const MOST_BYTES_PER_MESSAGE: u64 = 100;

pub fn measure() {
    let [(few, low), (many, high)] = SIZES.map(|(cases, least)| {
        let (messages, peak) = run(cases);
        assert!(messages >= least, "only {messages} messages");
        (messages, peak)
    });
    let growth = high.saturating_sub(low) / (many - few);
    println!("  {growth} bytes more for each message");
    assert!(growth <= MOST_BYTES_PER_MESSAGE, "memory is not flat");
}

/// The messages sent, and the peak resident size in bytes. The registry is another process.
fn run(cases: u32) -> (u64, u64) {
    let server = Server::start(&["--plain"]);
    let out = TempDir::new().unwrap();
    let usage = Usage::of(
        eppspec()
            .args(["run", "generated/", "--seed", "1", "--cases"])
            .arg(cases.to_string())
            .arg("--target")
            .arg(server.target())
            .arg("--out")
            .arg(out.path()),
    );

    let report = std::fs::read_to_string(out.path().join("report.json")).unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    let properties = report["cases"].as_array().unwrap();
    let total = |key: &str| -> u64 {
        let counts = properties.iter().map(|each| &each["generation"][key]);
        counts.filter_map(Value::as_u64).sum()
    };
    println!(
        "  {} cases, {} messages: {:.1} MB in {:.0?}",
        total("cases"),
        total("exchanges"),
        usage.peak_mb,
        usage.wall
    );
    (total("exchanges"), (usage.peak_mb * 1e6) as u64)
}
