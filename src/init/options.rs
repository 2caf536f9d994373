//! What the user tells `init`, as a connection and as the file's `[tls]` table.

use std::path::PathBuf;

use rustls_pki_types::ServerName;

use super::InitError;
use super::draft::Draft;
use crate::input::InputError;
use crate::target::{Limits, Target, secret_variable};
use crate::wire::tls::{Fingerprint, Identity, Trust, client_config};
use crate::wire::{Address, Endpoint, keys};

#[derive(clap::Args)]
pub struct Options {
    /// The server; the port defaults to 700
    #[arg(value_name = "HOST[:PORT]", required_unless_present = "from_rst")]
    pub address: Option<Address>,

    /// Log in as this registrar, to learn more than the greeting tells
    #[arg(long, value_name = "ID")]
    pub registrar: Option<String>,

    /// The variable that holds the registrar's password
    #[arg(long, value_name = "VARIABLE", default_value = "EPP_PASSWORD")]
    pub password_env: String,

    /// Send even a short password in the login security extension (login_security)
    #[arg(long, requires = "registrar")]
    pub login_security: bool,

    /// This is a test system: create and remove objects, to learn what queries cannot tell
    #[arg(long, requires_all = ["registrar", "zones"])]
    pub test_environment: bool,

    /// The clearinghouse files that the server uses, for creates with marks and notices
    #[arg(long, value_name = "DIR")]
    pub clearinghouse: Option<PathBuf>,

    /// XML that the server wants in the <extension> of some commands
    #[arg(long, value_name = "XML")]
    extension: Option<String>,

    /// Those commands, such as "domain:create" or "domain:*,host:*"
    #[arg(
        long,
        value_name = "COMMANDS",
        requires = "extension",
        value_delimiter = ',',
        default_value = "domain:*"
    )]
    extension_for: Vec<String>,

    /// A TLD to test; may be repeated
    #[arg(long = "zone", value_name = "TLD", value_parser = zone_name)]
    pub zones: Vec<String>,

    #[command(flatten)]
    pub tls: TlsOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "TLS")]
pub struct TlsOptions {
    /// The client certificate: PEM, DER or PKCS#12 (tls.certificate)
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Its key, unless that is in the same file (tls.key)
    #[arg(long, value_name = "FILE", requires = "certificate")]
    key: Option<PathBuf>,

    /// The variable that holds the key's password (tls.key_password_env)
    #[arg(long, value_name = "VARIABLE", requires = "certificate")]
    key_password_env: Option<String>,

    /// The authority to trust, or the server's own certificate (tls.ca)
    #[arg(long, value_name = "FILE", group = "trust")]
    ca: Option<PathBuf>,

    /// Trust the certificate with this SHA-256 fingerprint (tls.fingerprint)
    #[arg(long, value_name = "HEX", group = "trust")]
    fingerprint: Option<Fingerprint>,

    /// The name in the server's certificate (tls.server_name)
    #[arg(long, value_name = "NAME")]
    server_name: Option<String>,

    /// Accept any certificate (tls.verify = false)
    #[arg(long, group = "trust")]
    no_verify: bool,

    /// Speak plain TCP (tls.enabled = false)
    #[arg(long, group = "trust", conflicts_with_all = ["certificate", "server_name"])]
    plain: bool,
}

impl Options {
    /// The server, with the settings that are known so far.
    pub fn target(&self, mut settings: toml::Table) -> Result<Target, InitError> {
        let missing = || InitError::Usage("name the server as HOST or HOST:PORT".into());
        let endpoint = self
            .tls
            .endpoint(self.address.as_ref().ok_or_else(missing)?)?;
        settings.extend((self.extension()).map(|table| ("extension".into(), vec![table].into())));
        let mut target = Target::unsurveyed(settings)?;
        target.transport.address = endpoint.address;
        if let Some((config, name)) = endpoint.tls {
            (target.main.tls, target.transport.server_name) = (Some(config), name);
        }
        if let Some(id) = &self.registrar {
            (target.main.id, target.main.password) = (id.clone(), secret(&self.password_env)?);
            target.main.login_security = self.login_security;
        }
        Ok(target)
    }

    /// The `[[extension]]` table.
    pub fn extension(&self) -> Option<toml::Table> {
        let (commands, xml) = (self.extension_for.clone(), self.extension.clone()?);
        Some(toml::toml! { commands = commands xml = xml })
    }
}

fn zone_name(text: &str) -> Result<String, &'static str> {
    let name = idna::domain_to_ascii(text.trim().trim_matches('.')).unwrap_or_default();
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    if !name.split('.').all(is_label) {
        return Err("write the TLD with letters, digits and hyphens");
    }
    Ok(name)
}

pub fn secret(variable: &str) -> Result<String, InitError> {
    secret_variable(variable).map_err(|cause| {
        InitError::Usage(format!(
            "{cause}\nhelp: export the password in that variable"
        ))
    })
}

impl TlsOptions {
    pub fn endpoint(&self, address: &Address) -> Result<Endpoint, InitError> {
        let mut endpoint = Endpoint {
            address: address.clone(),
            tls: None,
            connect_timeout: Limits::default().connect_timeout,
        };
        if self.plain {
            return Ok(endpoint);
        }
        let name = self.server_name.as_ref().unwrap_or(&address.host);
        let name = ServerName::try_from(name.clone()).map_err(|_| {
            InitError::Usage(format!("`{name}` is not a host name or an IP address"))
        })?;
        let config = client_config(&self.trust()?, self.identity()?)
            .map_err(|cause| InitError::Usage(cause.to_string()))?;
        endpoint.tls = Some((config, name));
        Ok(endpoint)
    }

    fn trust(&self) -> Result<Trust, InputError> {
        Ok(match (&self.ca, &self.fingerprint) {
            _ if self.no_verify => Trust::Anyone,
            (Some(ca), _) => Trust::only(keys::certificates(ca, None)?),
            (None, Some(pin)) => Trust::pinned(pin.clone()),
            (None, None) => Trust::system(),
        })
    }

    fn identity(&self) -> Result<Option<Identity>, InitError> {
        let Some(certificate) = &self.certificate else {
            return Ok(None);
        };
        let password = self.key_password_env.as_deref().map(secret).transpose()?;
        let key = self.key.as_ref().unwrap_or(certificate);
        let private_key = keys::private_key(key, password.as_deref())?;
        let chain = keys::certificates(certificate, password.as_deref())?;
        let identity = Identity::new(chain, private_key)
            .map_err(|cause| InputError::new(key.display(), &cause).remedy(cause.remedy()))?;
        Ok(Some(identity))
    }

    pub fn write(&self, draft: &mut Draft) {
        draft.table("[tls]");
        if self.plain {
            draft.set("enabled", false);
            return;
        }
        if self.no_verify {
            draft
                .comment("Any certificate is accepted, and the report says so.")
                .set("verify", false);
        }
        for (key, path) in [
            ("ca", &self.ca),
            ("certificate", &self.certificate),
            ("key", &self.key),
        ] {
            if let Some(path) = path {
                draft.path(key, path);
            }
        }
        let fingerprint = self.fingerprint.as_ref().map(ToString::to_string);
        for (key, value) in [
            ("key_password_env", &self.key_password_env),
            ("fingerprint", &fingerprint),
            ("server_name", &self.server_name),
        ] {
            if let Some(value) = value {
                draft.set(key, value.as_str());
            }
        }
        if self.certificate.is_none() {
            draft.comment("certificate = \"client.pem\"\nkey = \"client.key\"");
        }
    }
}
