//! How long the server took, by command.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;

use super::text;
use crate::outcome::Outcome;

#[derive(Debug, PartialEq, Serialize)]
pub struct Latency<'a> {
    pub operation: &'a str,
    pub count: usize,
    pub median: String,
    pub p95: String,
    pub slowest: String,
    /// The 95th percentile, in hundredths of the slowest command's.
    pub share: u32,
}

pub fn by_operation(outcome: &Outcome) -> Vec<Latency<'_>> {
    let mut samples: BTreeMap<&str, Vec<Duration>> = BTreeMap::new();
    for step in outcome.cases.iter().flat_map(|case| &case.steps) {
        if let Some(operation) = &step.operation {
            samples.entry(operation).or_default().push(step.elapsed);
        }
    }
    samples.values_mut().for_each(|times| times.sort());
    let longest = samples
        .values()
        .map(|times| percentile(times, 95))
        .max()
        .unwrap_or_default();
    let summarise = |(operation, times): (_, Vec<Duration>)| Latency {
        operation,
        count: times.len(),
        median: text::duration(percentile(&times, 50)),
        p95: text::duration(percentile(&times, 95)),
        slowest: text::duration(percentile(&times, 100)),
        share: (percentile(&times, 95).div_duration_f64(longest) * 100.0) as u32,
    };
    samples.into_iter().map(summarise).collect()
}

/// By nearest rank.
fn percentile(sorted: &[Duration], percent: usize) -> Duration {
    let rank = (sorted.len() * percent).div_ceil(100);
    sorted
        .get(rank.saturating_sub(1))
        .copied()
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentile_is_a_time_that_was_measured() {
        let times: Vec<_> = (1..=30).map(Duration::from_millis).collect();
        let found = [50, 95, 100].map(|percent| percentile(&times, percent).as_millis());
        assert_eq!(found, [15, 29, 30]);
    }
}
