//! `eppspec completions`

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::output::stdout;
use super::{Cli, Exit, Failure};

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will load the script
    shell: Shell,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "eppspec", &mut script);
    stdout().write_all(&script)?;
    Ok(Exit::Passed)
}
