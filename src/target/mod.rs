//! The target file: where a server is and what it offers.

mod contact_ids;
mod extension;
mod fees;
mod file;
mod golden;
mod hooks;
mod identity;
mod known_failure;
mod namespaces;
mod registrar;
pub mod rst;
mod secret;
mod setting;
mod settings;
mod tokens;
mod transport;
mod unfilled;
mod zone;
mod zone_table;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

pub use contact_ids::ContactIdPattern;
pub use extension::{CommandValues, Extension, elements as extension_elements};
pub use fees::FeeSettings;
#[cfg(test)]
pub use file::TargetFile;
pub use hooks::{Hook, HookCall, HookOutcome, Hooks};
pub use known_failure::KnownFailure;
pub use registrar::{Registrar, Role};
pub use secret::variable as secret_variable;
pub use setting::Setting;
pub use settings::{
    ClearinghouseSettings, ContactRole, Environment, HostModel, Limits, Objects, PollSettings,
};
pub use tokens::{TokenCommand, TokenFile, Tokens};
pub use transport::Transport;
pub use unfilled::{BLANK, blanks};
pub use zone::{CheckForm, Creates, MarkModel, Operation, Zone};

use crate::input::{InputError, Source};
use crate::wire::Endpoint;
use crate::xml::{Edition, Element, Prefixes, Schemas};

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
    pub extensions: Vec<Extension>,
    pub namespaces: Prefixes,
    pub clearinghouse: Option<ClearinghouseSettings>,
    pub fees: FeeSettings,
    pub hooks: Hooks,
    pub poll: PollSettings,
    pub golden: golden::GoldenSettings,
    pub known_failures: Vec<KnownFailure>,
    /// The file's settings without their secrets, for the report.
    pub masked: String,
    /// Where the file's paths start.
    folder: PathBuf,
}

impl Target {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        file::read(&Source::read(path)?, folder.unwrap_or(Path::new(".")))
    }

    /// For `init`: a server that is asked cautiously, with the settings that are known so far.
    pub fn unsurveyed(known: toml::Table) -> Result<Self, InputError> {
        let mut settings = toml::toml! {
            address = "unknown"
            tls = { enabled = false }
            limits = { commands_per_second = 50, sessions = 1 }
            registrar = [{ id = "unknown", password = "(unknown)" }]
            zone = [{ name = "unknown", phase = "open" }]
        };
        settings.extend(known);
        file::read(
            &Source::new("the options", settings.to_string()),
            Path::new("."),
        )
    }

    /// Every value of the file that no output may show.
    pub fn secrets(&self) -> Vec<String> {
        let mut secrets = Vec::from_iter(self.zones.iter().filter_map(|zone| zone.pvrc.clone()));
        for zone in self.tables() {
            match &zone.tokens {
                Some(Tokens::SingleUse(file)) => secrets.extend(file.tokens.iter().cloned()),
                Some(Tokens::Reusable(token)) => secrets.push(token.clone()),
                None => {}
            }
        }
        for registrar in self.other.iter().chain([&self.main]) {
            secrets.push(registrar.password.clone());
            secrets.extend(registrar.key_password.clone());
        }
        let of_login = self.extensions.iter().filter_map(Extension::login_xml);
        for xml in of_login.chain(self.rst.login_extension.clone()) {
            let parsed = extension_elements(&xml);
            secrets.extend(
                parsed
                    .iter()
                    .flat_map(|all| all.root().descendants())
                    .map(Element::token),
            );
        }
        secrets
    }

    /// The folders of this machine that hold the files which the target file names.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        let lists = self
            .clearinghouse
            .iter()
            .map(|settings| settings.dir.as_path());
        let named = lists.chain(self.hooks.programs()).filter_map(Path::parent);
        [self.folder.as_path()].into_iter().chain(named)
    }

    pub fn registrar(&self, role: Role) -> Option<&Registrar> {
        match role {
            Role::Main => Some(&self.main),
            Role::Other => self.other.as_ref(),
        }
    }

    /// Every zone in each of its phases, the later ones too.
    pub fn tables(&self) -> impl Iterator<Item = &Zone> {
        let zones = self.zones.iter();
        zones.flat_map(|zone| [zone].into_iter().chain(&zone.next))
    }

    /// The table for a domain or a host, and for the launch phase that a command about it names.
    pub fn zone_of(
        &self,
        name: &str,
        phase: Option<&str>,
        sub_phase: Option<&str>,
    ) -> Option<&Zone> {
        let name = name.to_ascii_lowercase();
        let holds = |zone: &&Zone| {
            name.strip_suffix(&zone.name)
                .is_some_and(|rest| rest.ends_with('.'))
        };
        self.tables().filter(holds).min_by_key(|zone| {
            let is_meant = phase.map_or(!zone.general_form, |phase| phase == zone.phase);
            (
                Reverse(zone.name.len()),
                !is_meant,
                zone.sub_phase.as_deref() != sub_phase,
            )
        })
    }

    pub fn has_extensions(&self) -> bool {
        !self.extensions.is_empty() || self.tables().any(|zone| zone.create_extension.is_some())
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
