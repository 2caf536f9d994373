//! Time and memory at ten times the commands of a load, and at ten times the labels of a DNL.

use std::fmt::Write;

use tempfile::TempDir;

use crate::support::Server;
use crate::usage::{Usage, compare};

const SIZES: [u32; 2] = [100_000, 1_000_000];

/// Ten times, and room for noise and for caches that the larger size outgrows.
const LINEAR: f64 = 13.0;
const MOST_MB: f64 = 100.0;

pub fn commands() {
    let server = Server::start(&["--plain"]);
    let [few, many] = SIZES.map(|count| {
        let arguments = format!("load --sessions 8 --commands {count}");
        let usage = Usage::of_eppspec(&arguments, &server.target());
        println!(
            "  {count} checks: {:.1?}, {:.1?} of CPU each, {:.1} MB",
            usage.wall,
            usage.cpu / count,
            usage.peak_mb
        );
        usage
    });
    compare("time ratio", many.wall.div_duration_f64(few.wall), LINEAR);
    compare("MB", many.peak_mb, MOST_MB);
}

pub fn labels() {
    let [(few, _), (many, load)] = SIZES.map(|count| {
        let files = TempDir::new().unwrap();
        std::fs::write(files.path().join("dnl.csv"), dnl(count)).unwrap();
        let server = Server::start(&["--plain", "--tmch", files.path().to_str().unwrap()]);
        let run = Usage::of_eppspec("run claims/check/batch", &server.target());
        let load = Usage::of_eppspec("load --commands 10000", &server.target());
        println!(
            "  {count} labels: run {:.2?}, {:.1} MB; load {:.2?}, {:.1} MB",
            run.wall, run.peak_mb, load.wall, load.peak_mb
        );
        (run, load)
    });
    compare(
        "time ratio of run",
        many.wall.div_duration_f64(few.wall),
        LINEAR,
    );
    compare("MB of load", load.peak_mb, MOST_MB);
}

fn dnl(labels: u32) -> String {
    let mut list = "1,2024-01-02T00:00:00.0Z\nDNL,lookup-key,insertion-datetime\n".to_owned();
    for number in 0..labels {
        // An odd factor gives every number another label, in no order.
        let label = number.wrapping_mul(2_654_435_761);
        writeln!(
            list,
            "mark-{label:08x},2024010100/a/b/c/lookup{number:020},2024-01-01T00:00:00.0Z"
        )
        .unwrap();
    }
    list
}
