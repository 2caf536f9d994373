//! The rate limit, over all connections.

use std::num::NonZeroU32;
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use crate::lock::locked;

pub struct RateLimit {
    interval: Option<Duration>,
    next: Mutex<Instant>,
}

impl RateLimit {
    pub fn new(per_second: Option<NonZeroU32>) -> Self {
        Self {
            interval: per_second.map(|rate| Duration::from_secs(1) / rate.get()),
            next: Mutex::new(Instant::now()),
        }
    }

    /// Waits until this many commands may go out together. Idle time earns no burst.
    pub async fn wait(&self, commands: usize) {
        if let Some(turn) = self.reserve(commands, Instant::now()) {
            sleep_until(turn).await;
        }
    }

    fn reserve(&self, commands: usize, now: Instant) -> Option<Instant> {
        let interval = self.interval?;
        let mut next = locked(&self.next);
        let turn = now.max(*next) + interval * u32::try_from(commands.saturating_sub(1)).ok()?;
        *next = turn + interval;
        Some(turn)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_are_evenly_spaced() {
        let limit = RateLimit::new(NonZeroU32::new(10));
        let now = Instant::now() + Duration::from_secs(60);
        let turns =
            [1, 1, 3, 1].map(|commands| (limit.reserve(commands, now).unwrap() - now).as_millis());
        assert_eq!(turns, [0, 100, 400, 500]);
    }
}
