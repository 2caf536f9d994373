//! How much memory a process takes, read from `/proc`.

use std::process::{Child, ExitStatus};
use std::time::Duration;

/// Waits for the process. Gives its peak resident memory in MB too, where the system tells it.
pub fn wait_watching_memory(process: &mut Child) -> (ExitStatus, Option<f64>) {
    let mut peak = None;
    loop {
        peak = peak_mb(process.id()).or(peak);
        match process.try_wait().unwrap() {
            Some(status) => return (status, peak),
            None => std::thread::sleep(Duration::from_millis(5)),
        }
    }
}

fn peak_mb(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    let kib: f64 = line.split_whitespace().nth(1)?.parse().ok()?;
    Some(kib * 1024.0 / 1e6)
}
