//! `eppspec cleanup`

use std::io::Write;
use std::path::PathBuf;

use super::output::stdout;
use super::{Exit, Failure};
use crate::input::{Source, printable};
use crate::outcome::counted;
use crate::script::Runner;
use crate::session::journal::{FILE_NAME, Outstanding};
use crate::setup;
use crate::target::{Environment, Target};
use crate::wire::Address;

#[derive(clap::Args)]
pub struct Args {
    /// The run's output folder, or the journal in it
    run: PathBuf,

    /// The run's target file
    #[arg(long, value_name = "FILE", default_value = "eppspec.toml")]
    target: PathBuf,

    /// Connect here instead of to the target file's address
    #[arg(long, value_name = "HOST:PORT")]
    address: Option<Address>,

    /// The run's own scenarios, if their templates replace built-in ones; may be repeated
    #[arg(long = "suite", value_name = "DIR")]
    suites: Vec<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let mut target = Target::load(&args.target)?;
    target.transport.address = args.address.unwrap_or(target.transport.address);
    // Deleting needs no marks, so lapsed ones must not stand in its way.
    target.clearinghouse = None;
    if target.environment != Environment::Test {
        return Err(Failure::bad_input(
            "cleanup deletes objects\nhelp: the target file must say environment = \"test\"",
        ));
    }
    let journal = if args.run.is_dir() {
        args.run.join(FILE_NAME)
    } else {
        args.run
    };
    let outstanding = Outstanding::read(&Source::read(&journal)?, &target)?;
    let count = outstanding.objects.len();

    let runner = Runner::new(target, setup::library(&args.suites)?)?;
    runner
        .pools
        .keep_journal(&journal)
        .map_err(Failure::bad_input)?;
    tokio::runtime::Runtime::new()?.block_on(async {
        runner.start().await;
        if runner.context.halted().is_none() {
            runner.adopt(outstanding);
            runner.finish().await;
        }
    });
    if let Some(cause) = runner.context.halted() {
        return Err(Failure::incomplete(cause));
    }

    let leftovers = runner.pools.leftovers();
    let mut out = stdout();
    for leftover in &leftovers {
        writeln!(out, "not removed: {}", printable(leftover))?;
    }
    writeln!(
        out,
        "removed {} of {}",
        count.saturating_sub(leftovers.len()),
        counted(count, "object")
    )?;
    Ok(if leftovers.is_empty() {
        Exit::Passed
    } else {
        Exit::Incomplete
    })
}
