//! How long a case's chain of round trips is, as far as its steps tell.

use crate::scenario::{Action, Library, Step};

/// A poll reads and acknowledges, and shares its queue with other cases.
const POLL: usize = 4;

pub fn round_trips(library: &Library, steps: &[Step]) -> usize {
    let of_step = |step: &Step| match &step.action {
        Action::Nothing => 0,
        Action::Poll(_) => POLL,
        Action::Use(name) => library
            .fixtures
            .get(name)
            .filter(|fixture| !fixture.shared)
            .map_or(0, |fixture| round_trips(library, &fixture.steps)),
        _ => 1,
    };
    steps.iter().map(of_step).sum()
}
