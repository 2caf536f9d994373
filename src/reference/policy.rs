//! The choices that the specifications leave to a server. Those of one phase are in `zone`.

use std::time::Duration;

use jiff::SignedDuration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum HostModel {
    Objects,
    Attributes,
}

/// Which registrars send contacts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum DataModel {
    Minimum,
    Maximum,
    /// The first does, and the second does not.
    PerRegistrar,
}

/// Another right way to run a registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Variant {
    /// Name servers are attributes of a domain
    HostAttributes,
    /// There are no contacts
    MinimumData,
    /// The second registrar has no contacts
    PerRegistrarData,
    /// DNSSEC takes keys instead of DS records
    KeyData,
    /// Authorisation information is handled as in RFC 9154
    SecureTransfer,
    /// A login needs a token in an extension
    LoginExtension,
}

#[derive(Clone, Debug)]
pub struct Policy {
    pub hosts: HostModel,
    pub data_model: DataModel,
    /// Whether a registrar that has contacts must name a registrant in the open phase.
    pub needs_registrant: bool,
    pub takes_key_data: bool,
    pub secure_transfer: bool,
    /// What a login's extension has to hold.
    pub login_token: Option<String>,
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

impl Policy {
    pub fn with(variants: &[Variant]) -> Self {
        let mut policy = Self::default();
        for variant in variants {
            match variant {
                Variant::HostAttributes => policy.hosts = HostModel::Attributes,
                Variant::MinimumData => policy.data_model = DataModel::Minimum,
                Variant::PerRegistrarData => policy.data_model = DataModel::PerRegistrar,
                Variant::KeyData => policy.takes_key_data = true,
                Variant::SecureTransfer => policy.secure_transfer = true,
                Variant::LoginExtension => {
                    policy.login_token = Some(format!("token-{:016x}", fastrand::u64(..)));
                }
            }
        }
        policy
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            hosts: HostModel::Objects,
            data_model: DataModel::Maximum,
            needs_registrant: true,
            takes_key_data: false,
            secure_transfer: false,
            login_token: None,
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
