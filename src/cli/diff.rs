//! `eppspec diff`: what broke, what is newly reached, what was fixed and what is no longer tested.

use std::path::PathBuf;

use super::report::Strictness;
use super::{Exit, Failure};
use crate::outcome::{RequirementStatus, Verdict};
use crate::report::{Changes, Saved};

#[derive(clap::Args)]
pub struct Args {
    /// The earlier report.json, or its folder
    old: PathBuf,
    /// The later one
    new: PathBuf,
    #[command(flatten)]
    strictness: Strictness,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (old, new) = (
        Saved::read(&args.old)?.outcome,
        Saved::read(&args.new)?.outcome,
    );
    let changes = Changes::between(&old, &new);
    changes.print()?;
    // A run that passed, and now fails, is worse however the failure came to light.
    let reached = changes.newly_reached.iter();
    let counted = reached.filter(|_| old.verdict == Verdict::Pass);
    let counted = Vec::from_iter(counted.chain(&changes.broke).map(|entry| entry.status));
    let broke = |status| counted.contains(&status);
    let is_worse = broke(RequirementStatus::Fail)
        || (args.strictness.fail_on_warning && broke(RequirementStatus::Warn))
        || (args.strictness.fail_on_untested && !changes.no_longer_tested.is_empty());
    Ok(match (is_worse, new.is_complete()) {
        (true, _) => Exit::Broken,
        (false, true) => Exit::Passed,
        (false, false) => Exit::Incomplete,
    })
}
