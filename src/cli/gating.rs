//! The arguments of `run` that gate a release.

use std::path::PathBuf;

use super::Failure;
use super::report::Strictness;
use crate::golden::{Baseline, Masks, Normaliser};
use crate::outcome::{Excuse, Gate, Outcome, Shard};
use crate::run::goldens::{add_reference_answers, apply_baseline};
use crate::run::{Planned, plan};
use crate::scenario::{Library, Profile};
use crate::target::Target;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Gating")]
pub struct GatingArgs {
    /// Compare the responses with the snapshots in this folder
    #[arg(long, value_name = "DIR")]
    golden: Option<PathBuf>,

    /// Record the snapshots instead
    #[arg(long, requires = "golden")]
    bless: bool,

    /// Run part I of N; `eppspec report` merges the parts
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,

    #[command(flatten)]
    strictness: Strictness,
}

/// All that is read before the run and applied after it.
pub struct Gating {
    pub gate: Gate,
    normaliser: Normaliser,
    baseline: Option<Baseline>,
    bless: bool,
    /// The ids of the cases of every profile.
    every_case: Vec<String>,
}

impl GatingArgs {
    /// `selected` are the cases of all shards.
    pub fn prepare(
        &self,
        target: &Target,
        library: &Library,
        selected: &[Planned],
    ) -> Result<Gating, Failure> {
        let is_needed = self.golden.is_some() || !target.known_failures.is_empty();
        let profiles = <Profile as clap::ValueEnum>::value_variants()
            .iter()
            .filter(|_| is_needed);
        let every_case: Vec<_> = profiles
            .flat_map(|profile| plan(library, target, *profile))
            .collect();
        let is_selected = |case: &&Planned| selected.iter().any(|chosen| chosen.id == case.id);
        let left_out: Vec<_> = every_case
            .iter()
            .filter(|case| !is_selected(case))
            .map(|case| (case.id.as_str(), &case.case.covers))
            .collect();
        let known_failures = target.known_failures.iter();
        Ok(Gating {
            gate: Gate {
                fail_on_warning: self.strictness.fail_on_warning,
                fail_on_untested: self.strictness.fail_on_untested,
                known_failures: known_failures
                    .map(|entry| Excuse::among(entry, &left_out))
                    .collect(),
            },
            normaliser: Normaliser {
                name_prefix: target.name_prefix.clone(),
                zones: target.zones.iter().map(|zone| zone.name.clone()).collect(),
                other_registrar: target.other.as_ref().map(|other| other.id.clone()),
                masks: Masks {
                    mask: target.golden.mask.clone(),
                    ignore: target.golden.ignore.clone(),
                },
            },
            baseline: (self.golden.as_deref())
                .map(|folder| Baseline::read(folder, &library.files))
                .transpose()?,
            bless: self.bless,
            every_case: every_case.into_iter().map(|case| case.id).collect(),
        })
    }
}

impl Gating {
    pub fn apply(self, outcome: &mut Outcome) {
        add_reference_answers(outcome, &self.normaliser);
        if let Some(baseline) = &self.baseline {
            apply_baseline(
                outcome,
                &self.normaliser,
                baseline,
                self.every_case,
                self.bless,
            );
        }
    }
}
