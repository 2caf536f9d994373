//! What happened in one case. Everything here is already masked.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::Generation;
use crate::rules::{Finding, RuleId};

/// The case that holds findings from outside any scenario. A report has it only when there are some.
pub const HOUSEKEEPING: &str = "run/housekeeping";

/// The case that holds what first contact found in a zone, if it found anything.
pub const FIRST_CONTACT: &str = "run/first-contact";

/// Whether a case is one of those two, which no filter can select.
pub fn is_runners_own(case: &str) -> bool {
    case.starts_with(HOUSEKEEPING) || case.starts_with(FIRST_CONTACT)
}

/// A case as it ran, before levels and known failures turn it into a status.
#[derive(Clone, Debug, Default)]
pub struct CaseRecord {
    /// `file/case[/row][@zone]`, the same from run to run.
    pub id: String,
    pub title: String,
    /// ICANN's ids for the cases that this one rehearses.
    pub rst: Vec<String>,
    pub ending: Ending,
    /// The requirements that the case is written to test.
    pub covers: BTreeSet<RuleId>,
    /// The requirements that were really judged, the rules for every exchange among them.
    pub checked: BTreeSet<RuleId>,
    pub steps: Vec<StepRecord>,
    pub duration: Duration,
    /// Set for a property that ran.
    pub generation: Option<Generation>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    /// It ran to its end, or to a finding after which the rest had no meaning.
    #[default]
    Judged,
    /// The target does not offer what the case is about.
    NotApplicable(String),
    /// A hook, file or permission is missing; the reason names the setting.
    NotTested(String),
    /// It could not be judged.
    Error(String),
    /// The same, for something that the server did to another case. The reason is that symptom.
    Blocked(String),
}

/// One exchange, or one call of a hook.
#[derive(Clone, Debug, Default)]
pub struct StepRecord {
    pub title: String,
    pub purpose: Purpose,
    pub registrar: Option<String>,
    /// Such as `domain:create`, for a well-formed command that was answered.
    pub operation: Option<String>,
    pub command: Option<String>,
    pub response: Option<String>,
    /// What happened in place of a response, or what a hook did.
    pub remark: Option<String>,
    /// Whether the case went no further.
    pub ends_case: bool,
    /// What the server did here that also stops other cases, in the words that they will have.
    pub symptom: Option<String>,
    /// Whether the step did not wait the whole time, because earlier waits were in vain.
    pub is_unawaited: bool,
    pub elapsed: Duration,
    pub findings: Vec<Finding>,
    /// The requirements that apply here only by our reading, whatever their level is elsewhere.
    pub advisory: BTreeSet<RuleId>,
    /// How many steps later, or earlier if negative, the exchange is that explains the findings.
    pub beside: Option<isize>,
    /// How many of the last findings are the model's.
    pub from_model: usize,
    /// The error codes of ICANN's that a scenario gave to findings, by their place above.
    pub rst_labels: BTreeMap<usize, Vec<String>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// A step of the scenario or of one of its fixtures: the same ones in every run.
    Scripted,
    /// Logins, retries, waiting and clean-up, which depend on timing.
    #[default]
    Housekeeping,
}
