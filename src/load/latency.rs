//! Round-trip times by class of command, in constant space.

use std::time::Duration;

use hdrhistogram::Histogram;

use crate::outcome::load::{Band, Class, Latency};

const SIGNIFICANT_DIGITS: u8 = 3;
const LONGEST_MICROS: u64 = 24 * 60 * 60 * 1_000_000;

/// `percent` of the commands of each class must succeed within its time.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub percent: u8,
    pub session: Duration,
    pub query: Duration,
    pub transform: Duration,
}

pub struct Timings {
    class: Class,
    limit: Duration,
    percent: u8,
    commands: u64,
    /// Counted exactly, since the histogram rounds.
    within_limit: u64,
    micros: Histogram<u64>,
}

impl Timings {
    pub fn new(class: Class, limits: Limits) -> Result<Self, String> {
        let micros = Histogram::new_with_max(LONGEST_MICROS, SIGNIFICANT_DIGITS);
        Ok(Self {
            class,
            limit: match class {
                Class::Session => limits.session,
                Class::Query => limits.query,
                Class::Transform => limits.transform,
            },
            percent: limits.percent,
            commands: 0,
            within_limit: 0,
            micros: micros.map_err(|error| error.to_string())?,
        })
    }

    /// `None` for a command that was refused or got no answer, and so misses the limit.
    pub fn count(&mut self, latency: Option<Duration>) {
        self.commands += 1;
        if let Some(latency) = latency {
            self.within_limit += u64::from(latency <= self.limit);
            let micros = u64::try_from(latency.as_micros()).unwrap_or(u64::MAX);
            self.micros.saturating_record(micros);
        }
    }

    /// `None` if no command was of this class.
    pub fn summary(&self) -> Option<Latency> {
        let quantile = |share| Duration::from_micros(self.micros.value_at_quantile(share));
        let required = u128::from(self.commands) * u128::from(self.percent);
        (self.commands > 0).then(|| Latency {
            class: self.class,
            commands: self.commands,
            succeeded: self.micros.len(),
            within_limit: self.within_limit,
            limit: self.limit,
            required_percent: self.percent,
            meets_limit: u128::from(self.within_limit) * 100 >= required,
            p50: quantile(0.5),
            p90: quantile(0.9),
            p99: quantile(0.99),
            max: quantile(1.0),
            bands: self.bands(),
        })
    }

    /// From the fastest command's band to the slowest's. Bands end at 1, 2, 5, 10, 20 and so on.
    fn bands(&self) -> Vec<Band> {
        let ends = (1..12).flat_map(|power| [1, 2, 5].map(|step| step * 10_u64.pow(power)));
        let mut bands = Vec::new();
        let mut counted = 0;
        for end in ends {
            if counted == self.micros.len() {
                break;
            }
            let so_far = self.micros.count_between(0, end);
            if so_far > 0 {
                bands.push(Band {
                    up_to: Duration::from_micros(end),
                    count: so_far - counted,
                });
            }
            counted = so_far;
        }
        bands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(micros: impl IntoIterator<Item = Option<u64>>) -> Latency {
        let limit = Duration::from_micros(900);
        let limits = Limits {
            percent: 90,
            session: Duration::ZERO,
            query: limit,
            transform: Duration::ZERO,
        };
        let mut timings = Timings::new(Class::Query, limits).unwrap();
        for each in micros {
            timings.count(each.map(Duration::from_micros));
        }
        timings.summary().unwrap()
    }

    #[test]
    fn percentiles_and_bands_describe_the_samples() {
        let latency = summary((1..=10).map(|each| Some(each * 100)));
        let found = [latency.p50, latency.p90, latency.max].map(|time| time.as_micros());
        assert_eq!(found, [500, 900, 1000]);
        let bands = latency.bands.iter();
        let bands: Vec<_> = bands
            .map(|band| (band.up_to.as_micros(), band.count))
            .collect();
        assert_eq!(bands, [(100, 1), (200, 1), (500, 3), (1000, 5)]);
    }

    #[test]
    fn a_command_that_fails_misses_the_limit() {
        let with = |misses: &[Option<u64>]| summary([&[Some(900); 9], misses].concat());
        assert!(with(&[Some(901)]).meets_limit);
        assert!(!with(&[Some(901), None]).meets_limit);
        assert!(summary([None]).bands.is_empty());
    }
}
