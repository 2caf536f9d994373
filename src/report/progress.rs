//! Progress on standard error: a bar in a terminal, and a line now and then anywhere else.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::text::{self, line};

const TEMPLATE: &str = "{bar:24} {pos}/{len} {elapsed} {prefix:.red}{wide_msg:.dim}";

/// The pauses between lines double from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_secs(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Dropping it clears the bar and ends the lines.
pub struct Progress {
    bar: ProgressBar,
    failed: Arc<AtomicUsize>,
    _running: Option<Sender<()>>,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        let style = ProgressStyle::with_template(TEMPLATE);
        let bar = ProgressBar::new(total as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        let failed = Arc::<AtomicUsize>::default();
        let (running, ended) = mpsc::channel();
        // Either way the clock keeps moving while a slow server is awaited.
        if bar.is_hidden() {
            let (bar, failed) = (bar.clone(), failed.clone());
            thread::spawn(move || write_lines(&bar, &failed, &ended, FIRST_PAUSE, io::stderr()));
        } else {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Self {
            bar,
            failed,
            _running: Some(running),
        }
    }

    /// For a run that asks a person questions, which the bar would draw over.
    pub fn hidden() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            failed: Arc::default(),
            _running: None,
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

fn write_lines(
    bar: &ProgressBar,
    failed: &AtomicUsize,
    ended: &Receiver<()>,
    mut pause: Duration,
    mut out: impl Write,
) {
    while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let (done, total) = (bar.position(), bar.length().unwrap_or_default());
        let (failed, elapsed) = (
            failed.load(Ordering::Relaxed),
            text::duration(bar.elapsed()),
        );
        let progress = format!("progress: {done} of {total} cases, {failed} failed, {elapsed}");
        if writeln!(out, "{progress}").is_err() {
            return;
        }
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_tells_how_far_the_run_is_until_it_ends() {
        let progress = Progress::hidden();
        progress.bar.set_length(7);
        progress.case_finished("a", true);
        progress.case_finished("b", false);
        let Progress { bar, failed, .. } = &progress;
        let (running, ended) = mpsc::channel();
        // A full buffer ends the lines, as a closed pipe does.
        let mut out = [0; 32];
        write_lines(bar, failed, &ended, Duration::ZERO, &mut out[..]);
        assert_eq!(&out, b"progress: 2 of 7 cases, 1 failed");

        drop(running);
        let mut out = Vec::new();
        write_lines(bar, failed, &ended, FIRST_PAUSE, &mut out);
        assert!(out.is_empty());
    }
}
