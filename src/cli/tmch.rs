//! `eppspec tmch`: the test clearinghouse.

use std::io::{self, Write};
use std::path::PathBuf;

use jiff::Timestamp;

use super::{Exit, Failure};
use crate::input::printable;
use crate::tmch::{DEFAULT_LABELS, SECOND_VALIDATOR, create_kit};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a private clearinghouse for a registry to load
    Init {
        /// A new or empty folder
        dir: PathBuf,
        /// How many sunrise labels, and how many claims labels
        #[arg(long, value_name = "N", default_value_t = DEFAULT_LABELS)]
        #[arg(value_parser = clap::value_parser!(u32).range(100..=1_000_000))]
        labels: u32,
    },
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Action::Init { dir, labels } = args.action;
    create_kit(&dir, labels, Timestamp::now())?;
    let second = format!("validators/{SECOND_VALIDATOR}/dnl.csv");
    let mut out = io::stdout().lock();
    writeln!(
        out,
        "Made a clearinghouse in {}.",
        printable(&dir.to_string_lossy())
    )?;
    writeln!(out, "Load these into the test registry:")?;
    for (file, content) in [
        ("ca.crt", "the CA certificate"),
        ("ca.crl", "its certificate revocation list"),
        ("smdrl.csv", "the SMD revocation list"),
        ("surl.csv", "the sunrise list"),
        ("dnl.csv", "the claims list"),
        ("codes.csv", "sunrise codes, if the registry takes codes"),
        (&second, "a second validator's claims list, if it has two"),
    ] {
        writeln!(out, "  {file:<28}{content}")?;
    }
    writeln!(
        out,
        "Then name the folder as `dir` under [clearinghouse] in the target file."
    )?;
    Ok(Exit::Passed)
}
