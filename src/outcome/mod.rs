//! The one result of a run. It is `report.json`, and every other report is made from it.

mod case;
mod finding;
mod gate;
mod generation;
mod info;
mod merge;
pub(crate) mod millis;
pub mod record;
mod rehearsal;
mod requirement;
#[cfg(test)]
pub mod sample;
#[cfg(test)]
mod tests;
mod verdict;

use serde::{Deserialize, Serialize};

pub use case::{CaseResult, CaseStatus, Obstacle, Step, Unfinished};
pub use finding::{CaseFinding, Defect, Severity, Sighting, sightings};
pub use gate::{Excuse, Gate};
pub use generation::{Counterexample, Generation, Repetition};
pub use info::{Binding, RunInfo, Tls};
pub use merge::Merge;
pub use rehearsal::{
    Rehearsal, RehearsedCase, RehearsedStatus, RstError, RstSeverity, Specification,
};
pub use requirement::{RequirementResult, RequirementStatus};
pub use verdict::{Compliance, Verdict, counted};

use crate::golden::Comparison;
use crate::outcome::record::CaseRecord;
use crate::rules::Catalogue;
use crate::scenario::Profile;

/// The version of `report.json`.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub format: u32,
    /// What the exit status says.
    pub verdict: Verdict,
    /// What the findings say, whatever the gate excuses or adds.
    pub compliance: Compliance,
    /// Why the verdict is not `pass`.
    pub reasons: Vec<String>,
    pub run: RunInfo,
    pub gate: Gate,
    pub golden: Option<Comparison>,
    /// Only in the profile `rst`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rst: Option<Rehearsal>,
    pub findings: Vec<Defect>,
    pub requirements: Vec<RequirementResult>,
    pub cases: Vec<CaseResult>,
}

impl Outcome {
    pub fn new(run: RunInfo, records: Vec<CaseRecord>, catalogue: &Catalogue, gate: &Gate) -> Self {
        let cases: Vec<_> = records
            .into_iter()
            .map(|record| CaseResult::new(record, &run, catalogue, gate))
            .collect();
        let mut outcome = Self {
            format: FORMAT,
            verdict: Verdict::Incomplete,
            compliance: Compliance::Undetermined,
            reasons: Vec::new(),
            requirements: RequirementResult::all(&cases, &run, catalogue),
            run,
            gate: gate.clone(),
            golden: None,
            rst: None,
            findings: Vec::new(),
            cases,
        };
        outcome.conclude();
        outcome
    }

    /// Works out again all that follows from the cases, the gate and the golden comparison.
    pub fn conclude(&mut self) {
        self.cases.sort_by(|left, right| left.id.cmp(&right.id));
        let groups = sightings(&self.cases);
        self.findings = groups
            .iter()
            .filter_map(|group| Defect::new(group))
            .collect();
        let is_exhaustive = self.is_exhaustive();
        for requirement in &mut self.requirements {
            requirement.settle(&self.cases, is_exhaustive);
        }
        self.rst = self.run.binding.rst.then(|| Rehearsal::new(&self.cases));
        self.gate.settle(&self.run, &self.cases);
        self.compliance = verdict::compliance(self);
        (self.verdict, self.reasons) = verdict::decide(self);
    }

    fn is_exhaustive(&self) -> bool {
        let run = &self.run;
        let is_whole = run.filters.is_empty()
            && run.shard.is_none()
            && run.profile == Profile::Launch.to_string();
        // A failing case may have stopped before its later steps.
        let is_cut = |case: &CaseResult| {
            case.obstacle() == Some(Obstacle::NotTested)
                || matches!(case.status, CaseStatus::Fail | CaseStatus::Known)
        };
        is_whole && self.is_complete() && !self.cases.iter().any(is_cut)
    }

    pub fn is_complete(&self) -> bool {
        verdict::gaps(self).is_empty()
    }

    pub fn count_cases(&self, status: CaseStatus) -> usize {
        self.cases
            .iter()
            .filter(|case| case.status == status)
            .count()
    }

    pub fn requirements_with(
        &self,
        status: RequirementStatus,
    ) -> impl Iterator<Item = &RequirementResult> {
        self.requirements
            .iter()
            .filter(move |requirement| requirement.status == status)
    }
}
