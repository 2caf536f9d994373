//! `eppspec diff`: what broke, what was fixed and what is no longer tested.

use std::path::PathBuf;

use super::report::Strictness;
use super::{Exit, Failure};
use crate::outcome::RequirementStatus;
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
    let broke = |status| changes.broke.iter().any(|entry| entry.status == status);
    let is_worse = broke(RequirementStatus::Fail)
        || (args.strictness.fail_on_warning && broke(RequirementStatus::Warn))
        || (args.strictness.fail_on_untested && !changes.no_longer_tested.is_empty());
    Ok(match (is_worse, new.is_complete()) {
        (true, _) => Exit::Broken,
        (false, true) => Exit::Passed,
        (false, false) => Exit::Incomplete,
    })
}
