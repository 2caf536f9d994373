//! One part of a run that is split over several jobs.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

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

    /// The stretch of a list that no other shard uses, if the list is long enough to divide.
    pub fn share_of<T>(self, labels: &[T]) -> &[T] {
        match labels.len() / usize::from(self.count) {
            ..MIN_LABELS => labels,
            size => labels
                .chunks(size)
                .nth(usize::from(self.index - 1))
                .unwrap_or(labels),
        }
    }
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
