//! The choices that the specifications leave to a server. Those of one phase are in `zone`.

use std::time::Duration;

use jiff::SignedDuration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum HostModel {
    Objects,
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "no switch chooses it; the tests do")
    )]
    Attributes,
}

#[derive(Clone, Debug)]
pub struct Policy {
    pub hosts: HostModel,
    pub names_per_check: usize,
    pub max_period_months: u32,
    /// Failed logins on one connection; the last of them gets 2501.
    pub login_attempts: u32,
    pub sessions_per_registrar: usize,
    /// How long a client may take over the handshake, or over its next command.
    pub idle_timeout: Duration,
    /// Beyond this many, a registrar's oldest unacknowledged message is dropped.
    pub queue_length: usize,
    /// How long ago a claims notice may have been accepted.
    pub notice_window: SignedDuration,
    /// How long a transfer waits for the sponsor before the registry approves it.
    pub transfer_wait: SignedDuration,
    /// How long a cancelled application stays in `pendingDelete`.
    pub purge_wait: SignedDuration,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            hosts: HostModel::Objects,
            names_per_check: 10,
            max_period_months: 120,
            login_attempts: 3,
            sessions_per_registrar: 256,
            idle_timeout: Duration::from_mins(10),
            queue_length: 10_000,
            notice_window: SignedDuration::from_hours(365 * 24),
            transfer_wait: SignedDuration::from_hours(5 * 24),
            purge_wait: SignedDuration::from_mins(5),
        }
    }
}
