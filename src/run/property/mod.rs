//! Properties: generated cases, run against the target like any other scenario.

mod functions;
mod search;
mod shrink;

use std::sync::Arc;
use std::time::Duration;

pub use functions::add_functions;
pub use search::search;

use crate::generate::{PROPERTIES, Property, Unfit};
use crate::outcome::Ending;
use crate::run::plan::Planned;
use crate::scenario::{Case, Profile};
use crate::target::Target;

/// How much a run generates. The default seed is fixed, so that `cargo test` repeats itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub seed: u64,
    /// For each property. `None`: its own small number, or no limit if there is a time limit.
    pub cases: Option<usize>,
    pub time: Option<Duration>,
}

impl Budget {
    fn cases_of(&self, property: Property) -> usize {
        match (self.cases, self.time) {
            (Some(cases), _) => cases,
            (None, Some(_)) => usize::MAX,
            (None, None) => property.default_cases(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub property: Property,
    pub budget: Budget,
}

/// Every property as a case, with the default budget.
pub fn plan(target: &Target) -> impl Iterator<Item = Planned> {
    PROPERTIES.into_iter().map(|property| Planned {
        id: property.id(),
        case: Arc::new(outline(property, target)),
        row: None,
        zone: None,
        skip: property.fits(target).err().map(Ending::from),
        job: Some(Job {
            property,
            budget: Budget::default(),
        }),
    })
}

/// Gives the properties among these cases their budget. A budget of no cases takes them out.
pub fn fund(planned: &mut Vec<Planned>, budget: Budget) {
    planned.retain(|case| case.job.is_none() || budget.cases != Some(0));
    for job in planned.iter_mut().filter_map(|case| case.job.as_mut()) {
        job.budget = budget;
    }
}

/// What plans and reports need to know of a case. Its steps are generated.
fn outline(property: Property, target: &Target) -> Case {
    Case {
        id: property.id(),
        title: property.title(),
        editions: vec![target.edition],
        profiles: vec![Profile::Launch],
        covers: property.covers().iter().map(|id| (*id).into()).collect(),
        ..Case::default()
    }
}

impl From<Unfit> for Ending {
    fn from(unfit: Unfit) -> Self {
        match unfit {
            Unfit::NotApplicable(reason) => Self::NotApplicable(reason),
            Unfit::NotTested(reason) => Self::NotTested(reason),
        }
    }
}
