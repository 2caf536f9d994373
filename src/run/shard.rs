//! Which cases each shard of a run takes.

use std::collections::BTreeSet;

use crate::outcome::Shard;
use crate::run::Engine;
use crate::run::plan::Planned;
use crate::script::functions::ZoneValue;
use crate::tmch::is_kit;

/// This shard's cases. It also keeps the engine off other shards' labels and messages.
pub fn take_part(shard: Shard, planned: Vec<Planned>, engine: &Engine) -> Vec<Planned> {
    let clearinghouse = engine.target.clearinghouse.as_ref();
    let has_few_labels = clearinghouse.is_some_and(|settings| !is_kit(&settings.dir));
    if !has_few_labels {
        engine.names.keep_to(shard);
    }
    if shard.index() > 1 {
        engine.mail.leave_to_first_shard();
    }
    let is_tied = |planned: &Planned| {
        planned.case.alone
            || planned.case.fails_login
            || planned.case.uses_queue
            || (has_few_labels && takes_listed_labels(planned))
    };
    let owners = deal(shard, &planned.iter().map(is_tied).collect::<Vec<_>>());
    let dealt = planned.into_iter().zip(owners);
    dealt
        .filter(|(_, owner)| *owner == shard.index())
        .map(|(case, _)| case)
        .collect()
}

/// Each case's shard. The tied ones all go to the first, and the rest even out the load.
fn deal(shard: Shard, tied: &[bool]) -> Vec<u16> {
    let tied_count = tied.iter().filter(|is_tied| **is_tied).count();
    let mut loads: BTreeSet<_> = (2..=shard.count()).map(|index| (0, index)).collect();
    loads.insert((tied_count, 1));
    let mut lightest = || {
        let (load, index) = loads.pop_first().unwrap_or((0, 1));
        loads.insert((load + 1, index));
        index
    };
    tied.iter()
        .map(|is_tied| if *is_tied { 1 } else { lightest() })
        .collect()
}

fn takes_listed_labels(planned: &Planned) -> bool {
    let zone = ZoneValue::from_variable(planned.zone.as_ref());
    zone.is_ok_and(|value| value.zone.needs_mark || value.zone.notices)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tied_cases_stay_together_and_the_rest_even_out() {
        let shard: Shard = "1/3".parse().unwrap();
        let tied = [false, true, false, false, true, false, false];
        assert_eq!(deal(shard, &tied), [2, 1, 3, 2, 1, 3, 1]);
    }
}
