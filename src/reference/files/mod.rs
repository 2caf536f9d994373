//! What a registry leaves in its folder for its clients.

mod target_file;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use super::folder::{File, Folder};
use super::net::control;
use super::net::pki::Pki;
use super::variants::vendor;
use super::zone::Zone;
use crate::input::InputError;
use crate::reference::settings::Settings;
use crate::reference::switches::Variant;

const TARGET_FILE: &str = "eppspec.toml";
const CA_FILE: &str = "ca.pem";
const TOKEN_FILE: &str = "tokens.txt";

/// Everything that a client has to know about a registry.
pub struct Description<'a> {
    pub address: SocketAddr,
    pub second_address: SocketAddr,
    pub settings: &'a Settings,
    pub zones: &'a [Zone],
    /// Each registrar's identifier and password.
    pub credentials: &'a [(String, String)],
    pub pki: Option<&'a Pki>,
    pub clearinghouse: Option<&'a Path>,
    pub control: &'a control::Access,
}

impl Description<'_> {
    fn has_token_file(&self) -> bool {
        let mut stages = self.zones.iter().flat_map(|zone| &zone.stages);
        stages.any(|stage| stage.terms.needs_token)
            && !self.settings.policy.has(Variant::ReusableToken)
    }

    fn issues_tokens(&self) -> bool {
        self.has_token_file() && !self.settings.policy.has(Variant::ListedTokens)
    }
}

/// Writes the files, and gives the path of the target file.
pub fn write(folder: &Folder, description: &Description<'_>) -> Result<PathBuf, InputError> {
    let mut files = Vec::new();
    if let Some(pki) = description.pki {
        files.push(File::public(CA_FILE, pki.ca_pem()));
        for registrar in &pki.registrars {
            files.push(File::public(
                &certificate_file(&registrar.name),
                registrar.certificate.pem(),
            ));
            files.push(File::secret(
                &key_file(&registrar.name),
                registrar.key.serialize_pem(),
            ));
        }
    }
    if description.settings.policy.has(Variant::VendorExtension) {
        files.push(File::public(vendor::SCHEMA_FILE, vendor::SCHEMA.to_owned()));
    }
    if description.has_token_file() {
        let lines = description.settings.tokens.join("\n") + "\n";
        files.push(File::secret(TOKEN_FILE, lines));
    }
    let unwritable = |error: String| {
        InputError::new(
            folder.root().display(),
            format!("cannot be described: {error}"),
        )
    };
    let control = serde_json::to_string(description.control)
        .map_err(|error| unwritable(error.to_string()))?;
    files.push(File::secret(control::FILE, control));
    let target =
        target_file::text(folder, description).map_err(|error| unwritable(error.to_string()))?;
    files.push(File::secret(TARGET_FILE, target));
    folder.replace(&files)?;
    Ok(folder.path(TARGET_FILE))
}

fn certificate_file(registrar: &str) -> String {
    format!("{registrar}.pem")
}

fn key_file(registrar: &str) -> String {
    format!("{registrar}.key")
}
