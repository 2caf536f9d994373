//! One part of a run that is split over several jobs.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::run::Engine;
use crate::run::plan::Planned;
use crate::script::functions::ZoneValue;
use crate::tmch::is_kit;

/// The fewest labels of one kind that a shard can work with.
const MIN_LABELS: usize = 4;

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u16,
    count: u16,
}

impl Shard {
    pub fn index(self) -> u16 {
        self.index
    }

    pub fn count(self) -> u16 {
        self.count
    }

    /// This shard's cases. It also keeps the engine off other shards' labels and messages.
    pub fn take_part(self, planned: Vec<Planned>, engine: &Engine) -> Vec<Planned> {
        let clearinghouse = engine.target.clearinghouse.as_ref();
        let has_few_labels = clearinghouse.is_some_and(|settings| !is_kit(&settings.dir));
        if !has_few_labels {
            engine.names.keep_to(self);
        }
        if self.index > 1 {
            engine.mail.leave_to_first_shard();
        }
        let is_tied = |planned: &Planned| {
            planned.case.alone
                || planned.case.fails_login
                || planned.case.uses_queue
                || (has_few_labels && takes_listed_labels(planned))
        };
        let owners = self.deal(&planned.iter().map(is_tied).collect::<Vec<_>>());
        let dealt = planned.into_iter().zip(owners);
        dealt
            .filter(|(_, owner)| *owner == self.index)
            .map(|(case, _)| case)
            .collect()
    }

    /// Each case's shard. The tied ones all go to the first, and the rest even out the load.
    fn deal(self, tied: &[bool]) -> Vec<u16> {
        let tied_count = tied.iter().filter(|is_tied| **is_tied).count();
        let mut loads: BTreeSet<_> = (2..=self.count).map(|index| (0, index)).collect();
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

    /// The stretch of a list that no other shard uses, if the list is long enough to divide.
    pub(crate) fn share_of<T>(self, labels: &[T]) -> &[T] {
        match labels.len() / usize::from(self.count) {
            ..MIN_LABELS => labels,
            size => labels
                .chunks(size)
                .nth(usize::from(self.index - 1))
                .unwrap_or(labels),
        }
    }
}

fn takes_listed_labels(planned: &Planned) -> bool {
    let zone = ZoneValue::from_variable(planned.zone.as_ref());
    zone.is_ok_and(|value| value.zone.needs_mark || value.zone.notices)
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            let (index, count) = (index.parse().ok()?, count.parse().ok()?);
            (1..=count)
                .contains(&index)
                .then_some(Self { index, count })
        };
        parse().ok_or("a shard is I/N with I from 1 to N, such as 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tied_cases_stay_together_and_the_rest_even_out() {
        let shard: Shard = "1/3".parse().unwrap();
        let tied = [false, true, false, false, true, false, false];
        assert_eq!(shard.deal(&tied), [2, 1, 3, 2, 1, 3, 1]);
    }

    #[test]
    fn shards_share_no_label_of_a_long_list() {
        let labels: Vec<_> = (0..9).collect();
        let share = |shard: &str| shard.parse::<Shard>().unwrap().share_of(&labels);
        assert_eq!((share("1/2"), share("2/2")), (&labels[..4], &labels[4..8]));
        assert_eq!(share("3/3"), labels);
    }

    #[test]
    fn only_parts_that_exist_are_taken() {
        assert_eq!("2/2".parse::<Shard>().unwrap().to_string(), "2/2");
        for text in ["0/2", "3/2", "1/0", "2", "1/2/3", "-1/2", "a/b", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
