//! Drives the built program as a user would.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "tests fail by panicking"
)]

mod caution;
mod clearinghouse;
mod connections;
mod evidence;
mod examples;
mod fees_and_tokens;
mod first_contact;
mod format_1;
mod gating;
mod generated;
mod golden;
mod guards;
mod hostile;
mod init;
mod interrupted;
mod lint;
mod load;
mod messages;
mod relay;
mod rst;
mod run;
mod scenarios;
mod serve;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod upgrade;
