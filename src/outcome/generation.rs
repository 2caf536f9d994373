//! What a property tried, and the smallest cases that fail.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::rules::RuleId;

/// A sentence names no more mutations than this.
const MOST_NAMED: usize = 6;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Generation {
    pub seed: u64,
    /// The cases that were judged, without those of shrinking.
    pub cases: usize,
    pub exchanges: usize,
    /// A checksum of the cases, which are free of run-specific names.
    pub digest: String,
    /// How many of the `extent` things that the property can vary were tried.
    pub reached: usize,
    pub extent: usize,
    /// Why some forms could not be tried.
    pub left_out: BTreeSet<String>,
    pub counterexamples: Vec<Counterexample>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counterexample {
    pub rule: RuleId,
    /// How the case differs from the plainest one.
    pub matters: Vec<String>,
    pub repetition: Repetition,
    /// Whether leaving out any one of `matters` was seen to make it pass.
    pub is_minimal: bool,
    /// How many cases failed like this.
    pub count: usize,
    /// The generated command as it was sent, masked.
    pub message: Option<String>,
    pub name: String,
    /// The text of a scenario file.
    pub scenario: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Repetition {
    Repeats,
    DoesNotRepeat,
    /// Sending it again ended in an error.
    Untried,
}

impl Counterexample {
    /// Within a run's folder. The name may come from a saved report, so it cannot lead elsewhere.
    pub fn file(&self) -> String {
        let name = self.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        format!("failures/{name}.toml")
    }

    /// Ends the message of its finding.
    pub fn remark(&self) -> String {
        match self.repetition {
            Repetition::Repeats if self.is_minimal => format!(", {}", self.conditions()),
            _ => format!("; it {}", self.summary()),
        }
    }

    fn conditions(&self) -> String {
        match self.matters.len() {
            0 => "with the plainest command".to_owned(),
            1..=MOST_NAMED => format!("when {}", self.matters.join(" and ")),
            count => format!("with {count} mutations together"),
        }
    }

    /// Ends a sentence that starts with "it".
    pub fn summary(&self) -> String {
        let when = self.conditions();
        match self.repetition {
            Repetition::Repeats if self.matters.is_empty() => format!("fails even {when}"),
            Repetition::Repeats if self.is_minimal => format!("fails {when}"),
            Repetition::Repeats => format!("fails {when}, and could not be shrunk to the end"),
            Repetition::DoesNotRepeat => format!("failed once {when}, and did not repeat"),
            Repetition::Untried => format!("failed once {when}, and could not be tried again"),
        }
    }
}
