//! The command line: one file per subcommand.

mod exit;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use exit::{Exit, Failure};

/// Conformance and interoperability harness for EPP servers during a TLD launch.
#[derive(Parser)]
#[command(name = "eppspec", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "\
Exit status:
  0  passed
  1  a requirement was broken
  2  wrong usage or a bad input file
  3  nothing was found broken, but the run could not be completed";

#[derive(Subcommand)]
enum Command {}

/// Runs the `eppspec` program with the arguments of this process.
pub fn main() -> ExitCode {
    let result: Result<Exit, Failure> = match Cli::parse().command {};
    result.unwrap_or_else(Failure::report).into()
}
