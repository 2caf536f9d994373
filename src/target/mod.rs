//! The target file: where a server is and what it offers.

mod contact_ids;
mod file;
mod golden;
mod hooks;
mod identity;
mod known_failure;
mod registrar;
pub mod rst;
mod secret;
mod setting;
mod settings;
mod transport;
mod unfilled;
mod zone;
mod zone_table;

use std::path::Path;

#[cfg(test)]
pub use file::TargetFile;
pub use hooks::{Hook, HookCall, HookOutcome, Hooks};
pub use known_failure::KnownFailure;
pub use registrar::{Registrar, Role};
pub use secret::variable as secret_variable;
pub use setting::Setting;
pub use settings::{ClearinghouseSettings, Environment, HostModel, Limits, Objects, PollSettings};
pub use transport::Transport;
pub use unfilled::{BLANK, blanks};
pub use zone::{CheckForm, Creates, MarkModel, Operation, Zone};

use crate::input::{InputError, Source};
use crate::wire::Endpoint;
use crate::xml::{Edition, Schemas};

/// A target file that has been read and found consistent.
pub struct Target {
    pub transport: Transport,
    pub environment: Environment,
    pub edition: Edition,
    pub schemas: Schemas,
    pub name_prefix: String,
    pub main: Registrar,
    pub other: Option<Registrar>,
    pub limits: Limits,
    pub objects: Objects,
    pub rst: rst::RstSettings,
    pub zones: Vec<Zone>,
    pub clearinghouse: Option<ClearinghouseSettings>,
    pub hooks: Hooks,
    pub poll: PollSettings,
    pub golden: golden::GoldenSettings,
    pub known_failures: Vec<KnownFailure>,
    /// The file's settings without their secrets, for the report.
    pub masked: String,
}

impl Target {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        file::read(&Source::read(path)?, folder.unwrap_or(Path::new(".")))
    }

    pub fn registrar(&self, role: Role) -> Option<&Registrar> {
        match role {
            Role::Main => Some(&self.main),
            Role::Other => self.other.as_ref(),
        }
    }

    pub fn endpoint(&self, registrar: &Registrar) -> Endpoint {
        Endpoint {
            address: self.transport.address.clone(),
            tls: registrar
                .tls
                .clone()
                .map(|config| (config, self.transport.server_name.clone())),
            connect_timeout: self.limits.connect_timeout,
        }
    }
}

#[cfg(test)]
mod tests;
