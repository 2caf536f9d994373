//! `eppspec replay`

use std::path::PathBuf;

use super::run::{RunArgs, run_selection};
use super::selection::{Selection, Server};
use super::{Exit, Failure};
use crate::scenario::Profile;

#[derive(clap::Args)]
pub struct Args {
    /// Scenario files, such as those in a run's failures/ folder
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    server: Server,

    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if let Some(folder) = args.files.iter().find(|file| file.is_dir()) {
        return Err(Failure::bad_input(format!(
            "{} is a folder\nhelp: name the files in it, or run it with `eppspec run --suite`",
            folder.display()
        )));
    }
    let selection = Selection {
        filters: Vec::new(),
        server: args.server,
        profile: Profile::default(),
        suites: args.files,
        is_replay: true,
    };
    run_selection(&selection, args.run, None, Default::default())
}
