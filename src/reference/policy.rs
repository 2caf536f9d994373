//! The choices that the specifications leave to a server. Those of one phase are in `zone`.

use std::num::NonZeroU32;
use std::time::Duration;

use jiff::SignedDuration;

use super::switches::Variant;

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

#[derive(Clone, Debug)]
pub struct Policy {
    /// Those that set nothing below are asked for where they act.
    pub variants: Vec<Variant>,
    pub hosts: HostModel,
    pub data_model: DataModel,
    /// Whether a registrar that has contacts must name a registrant in the open phase.
    pub needs_registrant: bool,
    pub takes_key_data: bool,
    pub secure_transfer: bool,
    /// What a login's extension has to hold.
    pub login_token: Option<String>,
    pub names_per_check: usize,
    /// The longest command, where the registry has a limit below that of its framing.
    pub command_bytes: Option<usize>,
    pub min_period_months: u32,
    pub max_period_months: u32,
    /// Failed logins on one connection; the last of them gets 2501.
    pub login_attempts: u32,
    pub sessions_per_registrar: usize,
    pub commands_per_second: Option<NonZeroU32>,
    /// How long a client that has not logged in may be silent, if less than `idle_timeout`.
    pub login_deadline: Option<Duration>,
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
        let mut policy = Self {
            variants: variants.to_vec(),
            ..Self::default()
        };
        if policy.has(Variant::UnavailableWithoutExtension) {
            policy.variants.push(Variant::VendorExtension);
        }
        policy.variants.sort();
        policy.variants.dedup();
        for variant in variants {
            match variant {
                Variant::HostAttributes => policy.hosts = HostModel::Attributes,
                Variant::MinimumData => policy.data_model = DataModel::Minimum,
                Variant::PerRegistrarData => policy.data_model = DataModel::PerRegistrar,
                Variant::KeyData => policy.takes_key_data = true,
                Variant::SecureTransfer | Variant::NoCreatePassword => {
                    policy.secure_transfer = true
                }
                Variant::MinimumPeriod => policy.min_period_months = 24,
                Variant::ShortNoticeWindow => policy.notice_window = SignedDuration::from_hours(48),
                Variant::SmallCommands => policy.command_bytes = Some(32 * 1024),
                Variant::LoginExtension => {
                    policy.login_token = Some(format!("token-{:016x}", fastrand::u64(..)));
                }
                Variant::OneNamePerCheck => policy.names_per_check = 1,
                Variant::LoginDeadline => policy.login_deadline = Some(Duration::from_secs(10)),
                Variant::OneLoginAttempt => policy.login_attempts = 1,
                Variant::Throttled => policy.commands_per_second = NonZeroU32::new(100),
                Variant::OneSession | Variant::OneConnection => policy.sessions_per_registrar = 1,
                _ => {}
            }
        }
        policy
    }

    pub fn has(&self, variant: Variant) -> bool {
        self.variants.contains(&variant)
    }

    /// What objects show for a registrar, where that is not the id of its login.
    pub fn sponsor_id(&self, registrar: &str) -> Option<String> {
        let name = registrar.strip_prefix("registrar-")?;
        self.has(Variant::SponsorIds)
            .then(|| format!("sponsor-{name}"))
    }

    /// The contact that the registry has made for a registrar, if it makes any.
    pub fn existing_contact(&self, registrar: &str) -> Option<String> {
        let name = registrar.strip_prefix("registrar-")?;
        self.has(Variant::ExistingContacts)
            .then(|| format!("HOLDER-{name}"))
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            variants: Vec::new(),
            hosts: HostModel::Objects,
            data_model: DataModel::Maximum,
            needs_registrant: true,
            takes_key_data: false,
            secure_transfer: false,
            login_token: None,
            names_per_check: 10,
            command_bytes: None,
            min_period_months: 1,
            max_period_months: 120,
            login_attempts: 3,
            sessions_per_registrar: 256,
            commands_per_second: None,
            login_deadline: None,
            idle_timeout: Duration::from_mins(10),
            queue_length: 10_000,
            notice_window: SignedDuration::from_hours(365 * 24),
            transfer_wait: SignedDuration::from_hours(5 * 24),
            purge_wait: SignedDuration::from_mins(5),
        }
    }
}
