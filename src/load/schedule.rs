//! How many commands are sent, and when each is due.

use std::num::{NonZeroU32, NonZeroU64};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::time::Instant;

use crate::target::Limits;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// A count or a duration ends a load, whichever comes first. With neither, nothing is sent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub commands: Option<NonZeroU64>,
    pub duration: Option<Duration>,
    /// Commands a second. `None`: each session sends as soon as it is answered.
    pub rate: Option<NonZeroU32>,
}

pub struct Schedule {
    extent: Extent,
    pub start: Instant,
    deadline: Option<Instant>,
    next: AtomicU64,
}

pub struct Turn {
    pub number: u64,
    /// At a fixed rate, latency counts from here, so that a stall shows in every command it delays.
    pub due: Option<Instant>,
}

impl Schedule {
    pub fn new(extent: Extent, limits: &Limits) -> Self {
        let start = Instant::now();
        // What fell due in time is still sent, unless the server is hopelessly behind.
        let grace = extent
            .rate
            .map_or(Duration::ZERO, |_| limits.response_timeout);
        Self {
            extent,
            start,
            deadline: extent.duration.map(|duration| start + duration + grace),
            next: AtomicU64::new(0),
        }
    }

    /// How many commands a complete load sends, where that is known beforehand.
    pub fn planned(&self) -> Option<u64> {
        let commands = self.extent.commands.map(NonZeroU64::get);
        let Some(duration) = self.extent.duration else {
            return commands.or(Some(0));
        };
        let rate = u128::from(self.extent.rate?.get());
        let due = (duration.as_nanos() * rate).div_ceil(NANOS_PER_SECOND);
        let due = u64::try_from(due).unwrap_or(u64::MAX);
        Some(commands.map_or(due, |commands| commands.min(due)))
    }

    pub fn next(&self) -> Option<Turn> {
        if self.deadline.is_some_and(|end| Instant::now() >= end) {
            return None;
        }
        let number = self.next.fetch_add(1, Ordering::Relaxed);
        let most = self.planned().or(self.extent.commands.map(NonZeroU64::get));
        if most.is_some_and(|most| number >= most) {
            return None;
        }
        let due = |rate: NonZeroU32| self.start + Duration::from_secs(number) / rate.get();
        Some(Turn {
            number,
            due: self.extent.rate.map(due),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dues(commands: u64, millis: Option<u64>) -> Vec<u128> {
        let extent = Extent {
            commands: NonZeroU64::new(commands),
            duration: millis.map(Duration::from_millis),
            rate: NonZeroU32::new(4),
        };
        let schedule = Schedule::new(extent, &Limits::default());
        std::iter::from_fn(|| schedule.next())
            .map(|turn| (turn.due.unwrap() - schedule.start).as_millis())
            .collect()
    }

    #[test]
    fn commands_fall_due_evenly_until_the_first_bound() {
        assert_eq!(dues(3, None), [0, 250, 500]);
        assert_eq!(dues(0, Some(1000)), [0, 250, 500, 750]);
        assert_eq!(dues(2, Some(1000)), [0, 250]);
        assert_eq!(dues(9, Some(251)), [0, 250]);
        assert!(dues(0, None).is_empty());
    }
}
