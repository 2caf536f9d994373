//! Ending a run politely when the user or a job runner asks.

use std::io::{self, Write};
use std::sync::Arc;

use super::Exit;
use crate::session::Context;

/// The first Ctrl-C or SIGTERM lets the run clean up and write its report. The second ends it.
pub fn halt_on_signal(context: Arc<Context>) -> io::Result<()> {
    let mut signals = Signals::new()?;
    tokio::spawn(async move {
        signals.next().await;
        context.halt("the run was interrupted");
        // With standard error gone there is nobody left to tell.
        let _ = writeln!(
            io::stderr(),
            "\ninterrupted: cleaning up; interrupt again to stop at once"
        );
        signals.next().await;
        let _ = writeln!(
            io::stderr(),
            "stopped: `eppspec cleanup` removes what is left"
        );
        std::process::exit(Exit::Incomplete as i32);
    });
    Ok(())
}

#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([
            signal(SignalKind::interrupt())?,
            signal(SignalKind::terminate())?,
        ]))
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn new() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
