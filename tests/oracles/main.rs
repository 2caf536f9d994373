//! Holds eppspec to other people's programs and data.
//!
//! A test whose program or data is missing shows as ignored, except in CI, where it fails.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "tests fail by panicking"
)]

mod browser;
mod citations;
mod clearinghouse;
mod formats;
mod generated;
mod lint;
mod needs;
mod net_epp;
mod openssl;
mod pyepp;
mod reports;
mod rst;
mod schemas;
#[path = "../support/mod.rs"]
mod support;
mod tls;

use libtest_mimic::{Arguments, Trial};

fn main() -> std::process::ExitCode {
    let mut trials: Vec<Trial> = Vec::new();
    trials.extend(citations::trials());
    trials.extend(clearinghouse::trials());
    trials.extend(generated::trials());
    trials.extend(formats::trials());
    trials.extend(tls::trials());
    trials.extend(lint::trials());
    trials.extend(reports::trials());
    trials.extend(rst::trials());
    trials.extend(schemas::trials());
    trials.extend(net_epp::trials());
    trials.extend(pyepp::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
