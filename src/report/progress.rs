//! A progress bar on standard error. Away from a terminal it draws nothing.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::text::line;

const TEMPLATE: &str = "{bar:24} {pos}/{len} {elapsed} {prefix:.red}{wide_msg:.dim}";

/// Dropping it clears the bar.
pub struct Progress {
    bar: ProgressBar,
    failed: AtomicUsize,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        let style = ProgressStyle::with_template(TEMPLATE);
        let bar = ProgressBar::new(total as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            // The clock keeps moving while a slow server is awaited.
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Self {
            bar,
            failed: AtomicUsize::new(0),
        }
    }

    /// For a run that asks a person questions, which the bar would draw over.
    pub fn hidden() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            failed: AtomicUsize::new(0),
        }
    }

    pub fn case_finished(&self, id: &str, has_failed: bool) {
        if has_failed {
            let failed = self.failed.fetch_add(1, Ordering::Relaxed) + 1;
            self.bar.set_prefix(format!("{failed} failed  "));
        }
        self.bar.set_message(line(id));
        self.bar.inc(1);
    }
}
