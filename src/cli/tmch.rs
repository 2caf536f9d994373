//! `eppspec tmch`: the test clearinghouse.

use std::io::Write;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::output::stdout;
use super::{Exit, Failure};
use crate::input::printable;
use crate::tmch::{
    Clearinghouse, DEFAULT_LABELS, MarkFlaw, MarkShape, SECOND_VALIDATOR, SignedMark, create_kit,
    parse_label,
};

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
    /// Print a signed mark for a label as an .smd file
    Sign {
        /// A kit
        dir: PathBuf,
        #[arg(value_parser = parse_label)]
        label: String,
        /// The kind of mark
        #[arg(long)]
        shape: Option<MarkShape>,
        /// The one thing to get wrong
        #[arg(long)]
        flaw: Option<MarkFlaw>,
    },
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    match args.action {
        Action::Init { dir, labels } => init(&dir, labels),
        Action::Sign {
            dir,
            label,
            shape,
            flaw,
        } => sign(&dir, &label, shape, flaw),
    }
}

fn sign(
    dir: &Path,
    label: &str,
    shape: Option<MarkShape>,
    flaw: Option<MarkFlaw>,
) -> Result<Exit, Failure> {
    let now = Timestamp::now();
    let xml = Clearinghouse::open(dir, now)?
        .signed_mark(label, shape, flaw, now)
        .map_err(Failure::bad_input)?;
    let signed = SignedMark::from_text(&xml).map_err(Failure::incomplete)?;
    write!(stdout(), "{}", printable(&signed.to_file()))?;
    Ok(Exit::Passed)
}

fn init(dir: &Path, labels: u32) -> Result<Exit, Failure> {
    create_kit(dir, labels, Timestamp::now())?;
    let second = format!("validators/{SECOND_VALIDATOR}/dnl.csv");
    let mut out = stdout();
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
