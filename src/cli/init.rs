//! `eppspec init`

use std::io::Write;
use std::path::PathBuf;

use super::output::stdout;
use super::{Exit, Failure};
use crate::init::{self, InitError, Options};
use crate::input::printable;

#[derive(clap::Args)]
pub struct Args {
    /// The file to write; it must not exist
    #[arg(long, value_name = "FILE", default_value = "eppspec.toml")]
    out: PathBuf,

    /// Ask no server: take the settings from input parameters for ICANN's tests (JSON)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["address", "registrar", "zones", "trust", "certificate", "server_name", "clearinghouse"])]
    from_rst: Option<PathBuf>,

    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    init::refuse_existing(&args.out)?;
    let draft = match &args.from_rst {
        Some(parameters) => init::from_rst(parameters)?,
        None => tokio::runtime::Runtime::new()?.block_on(init::survey(&args.options))?,
    };
    let next_steps = draft.save(&args.out)?;
    writeln!(stdout(), "{}", printable(&next_steps))?;
    Ok(Exit::Passed)
}

impl From<InitError> for Failure {
    fn from(error: InitError) -> Self {
        match error {
            InitError::Input(error) => error.into(),
            InitError::Usage(_) => Self::bad_input(error),
            InitError::Server(_) => Self::incomplete(error),
        }
    }
}
