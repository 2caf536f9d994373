//! `eppspec report`: renders a saved run again, or merges the shards of one.

use std::path::{Path, PathBuf};

use super::{Exit, Failure};
use crate::input::InputError;
use crate::outcome::{Merge, Outcome};
use crate::report::{self, Detail, Saved};

#[derive(clap::Args)]
pub struct Args {
    /// A report.json or its folder; or one for each shard of a run
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Write all report files here; without it, only the console view is shown
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    verbosity: Verbosity,
}

/// The switch that `run`, `replay` and `report` share.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Verbosity {
    /// Show the requirements by section, every cause with its frames, and every list in full
    #[arg(long, short)]
    verbose: bool,
}

impl From<Verbosity> for Detail {
    fn from(Verbosity { verbose }: Verbosity) -> Self {
        if verbose { Self::Verbose } else { Self::Brief }
    }
}

/// The switches that `run`, `report` and `diff` share.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Strictness {
    /// Exit 1 for a warning too
    #[arg(long)]
    pub fail_on_warning: bool,
    /// Exit 1 for a requirement that was not tested
    #[arg(long)]
    pub fail_on_untested: bool,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let saved = args
        .reports
        .iter()
        .map(|path| Saved::read(path))
        .collect::<Result<Vec<_>, _>>()?;
    let mut outcome = combine(&saved)?;
    outcome.gate.fail_on_warning |= args.strictness.fail_on_warning;
    outcome.gate.fail_on_untested |= args.strictness.fail_on_untested;
    outcome.conclude();
    if let Some(out) = &args.out {
        keep_shards(&saved, out)?;
        let sources: Vec<_> = saved.iter().map(Saved::folder).collect();
        report::rewrite(&outcome, &sources, out)?;
    }
    let source = saved.first().filter(|it| it.outcome.run.shard.is_none());
    let folder = args.out.as_deref().or(source.map(Saved::run));
    report::console(&outcome, folder, args.verbosity.into())?;
    Ok(outcome.verdict.into())
}

/// A merged report in a shard's place could never be merged again.
fn keep_shards(saved: &[Saved], out: &Path) -> Result<(), InputError> {
    let Ok(destination) = out.canonicalize() else {
        return Ok(());
    };
    let mut shards = saved.iter().filter(|part| part.outcome.run.shard.is_some());
    if shards.any(|part| {
        part.folder()
            .canonicalize()
            .is_ok_and(|folder| folder == destination)
    }) {
        return Err(InputError::new(out.display(), "holds one of the shards")
            .remedy("give --out another folder"));
    }
    Ok(())
}

/// A lone shard is merged too, so that a pipeline which lost the others does not pass.
fn combine(saved: &[Saved]) -> Result<Outcome, Failure> {
    let blame = |part: &Saved, error| {
        InputError::new(part.file.display(), error)
            .remedy("name one report, or each shard of one `run --shard I/N` once")
    };
    let (first, rest) = saved
        .split_first()
        .ok_or(Failure::bad_input("no report is named"))?;
    if rest.is_empty() && first.outcome.run.shard.is_none() {
        return Ok(first.outcome.clone());
    }
    let mut merge = Merge::new(first.outcome.clone()).map_err(|error| blame(first, error))?;
    for part in rest {
        merge
            .add(part.outcome.clone())
            .map_err(|error| blame(part, error))?;
    }
    Ok(merge.finish())
}
