//! A case that is ready to run.

use std::sync::Arc;
use std::time::Duration;

use minijinja::Value;

use crate::generate::Property;
use crate::outcome::{CaseRecord, Ending};
use crate::scenario::{Binding, Case, Profile, Row, Scope};
use crate::session::Log;

/// One case with one of its rows in one zone.
#[derive(Clone)]
pub struct Planned {
    pub id: String,
    pub case: Arc<Case>,
    pub profile: Profile,
    pub row: Option<Row>,
    pub zone: Option<Value>,
    /// Known before anything is sent.
    pub skip: Option<Ending>,
    /// Set for a property, whose steps are generated.
    pub job: Option<Job>,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub property: Property,
    pub budget: Budget,
}

/// How much a run generates. The default seed is fixed, so that `cargo test` repeats itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub seed: u64,
    /// For each property. `None`: its own small number, or no limit if there is a time limit.
    pub cases: Option<usize>,
    pub time: Option<Duration>,
}

impl Planned {
    pub fn new(id: String, case: Arc<Case>) -> Self {
        Self {
            id,
            case,
            profile: Profile::Launch,
            row: None,
            zone: None,
            skip: None,
            job: None,
        }
    }

    /// Adds the zone.
    pub fn scope(&self, mut scope: Scope) -> Scope {
        self.zone.iter().for_each(|zone| scope.set("zone", zone));
        scope
    }

    /// The row, and then the case's own.
    pub fn variables(&self) -> Vec<Binding> {
        let row = self.row.iter().map(|row| Binding {
            name: "row".into(),
            value: row.values.clone(),
        });
        row.chain(self.case.variables.iter().cloned()).collect()
    }

    pub fn record(&self, ending: Ending, log: Log, duration: Duration) -> CaseRecord {
        let case = &self.case;
        CaseRecord {
            id: self.id.clone(),
            title: match &self.row {
                Some(row) => format!("{} ({})", case.title, row.name),
                None => case.title.clone(),
            },
            rst: case.rst.clone(),
            ending,
            covers: case.covers.clone(),
            checked: log.checked,
            steps: log.steps,
            duration,
            generation: None,
        }
    }
}

impl Job {
    pub fn cases(self) -> usize {
        match (self.budget.cases, self.budget.time) {
            (Some(cases), _) => cases,
            (None, Some(_)) => usize::MAX,
            (None, None) => self.property.default_cases(),
        }
    }
}

/// Gives the properties among these cases their budget. A budget of no cases takes them out.
pub fn set_budget(planned: &mut Vec<Planned>, budget: Budget) {
    planned.retain(|case| case.job.is_none() || budget.cases != Some(0));
    for job in planned.iter_mut().filter_map(|case| case.job.as_mut()) {
        job.budget = budget;
    }
}
