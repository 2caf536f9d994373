//! What a process costs, read from `/proc`. Linux only.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::support::eppspec;
use crate::support::memory::wait_watching_memory;

/// The unit of the times in `/proc`, on every architecture that Rust's Linux targets have.
const TICK: Duration = Duration::from_millis(10);

pub struct Usage {
    pub wall: Duration,
    /// User and system time of all its threads.
    pub cpu: Duration,
    pub peak_mb: f64,
}

impl Usage {
    /// Runs a command, which must succeed.
    pub fn of(command: &mut Command) -> Self {
        let (started, earlier) = (Instant::now(), cpu_of_children());
        let mut process = command.stdout(Stdio::null()).spawn().unwrap();
        let (status, peak_mb) = wait_watching_memory(&mut process);
        assert!(status.success(), "{command:?} failed");
        Self {
            wall: started.elapsed(),
            cpu: cpu_of_children() - earlier,
            peak_mb: peak_mb.unwrap_or_default(),
        }
    }

    /// Runs a subcommand that takes a target and writes a report.
    pub fn of_eppspec(arguments: &str, target: &Path) -> Self {
        let out = TempDir::new().unwrap();
        let mut command = eppspec();
        command
            .args(arguments.split(' '))
            .arg("--target")
            .arg(target);
        Self::of(command.arg("--out").arg(out.path()))
    }
}

fn cpu_of_children() -> Duration {
    let stat = std::fs::read_to_string("/proc/self/stat").expect("the measures need /proc");
    let (_, after_name) = stat.rsplit_once(')').unwrap();
    let times = after_name.split_whitespace().skip(13).take(2);
    TICK * times
        .map(|ticks| ticks.parse::<u32>().unwrap())
        .sum::<u32>()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A missed target is reported, and does not stop the other measures.
pub fn compare(what: &str, value: f64, most: f64) {
    let word = if value <= most { "met" } else { "MISSED" };
    println!("  {what}: {value:.2}, target at most {most}: {word}");
}

/// The folder of the published schemas, if it is there and the probe succeeds. Else says why not.
pub fn published_schemas(needs: &str, probe: &mut Command) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/xsd");
    let is_there = folder.is_dir() && probe.output().is_ok_and(|output| output.status.success());
    if !is_there {
        println!(
            "  comparison skipped: it needs {needs}, and the published schemas in ../shared/xsd"
        );
    }
    is_there.then_some(folder)
}
