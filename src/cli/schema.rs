//! `eppspec schema`

use std::io::Write;

use super::output::stdout;
use super::{Exit, Failure};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of file
    file: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Target,
    Scenario,
    Report,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let schema = match args.file {
        Kind::Target => include_str!("../../docs/target.schema.json"),
        Kind::Scenario => include_str!("../../docs/scenario.schema.json"),
        Kind::Report => include_str!("../../docs/report.schema.json"),
    };
    stdout().write_all(schema.as_bytes())?;
    Ok(Exit::Passed)
}
