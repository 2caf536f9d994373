//! The accounts that a run logs in with.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::ClientConfig;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::Transport;
use super::file::Origin;
use super::transport::TlsTable;
use crate::input::{InputError, read_text};
use crate::wire::keys;
use crate::wire::tls::{Identity, Trust, client_config};

/// Which of the two registrars acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    #[default]
    Main,
    Other,
}

/// Not `Debug`, to keep the password out of messages.
#[derive(Clone)]
pub struct Registrar {
    pub id: String,
    pub password: String,
    pub tls: Option<Arc<ClientConfig>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RegistrarTable {
    id: Spanned<String>,
    password: Option<Password>,
    password_env: Option<Spanned<String>>,
    password_file: Option<Spanned<PathBuf>>,
    certificate: Option<Spanned<PathBuf>>,
    key: Option<Spanned<PathBuf>>,
}

/// Text whose type error does not quote the value, as serde's own would.
struct Password(String);

impl<'de> Deserialize<'de> for Password {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)
            .map(Self)
            .map_err(|_| D::Error::custom("a password is text"))
    }
}

impl RegistrarTable {
    pub fn id(&self) -> &str {
        self.id.get_ref().trim()
    }

    pub fn read(
        table: &Spanned<Self>,
        transport: &Transport,
        tls: &TlsTable,
        origin: Origin,
    ) -> Result<Registrar, InputError> {
        let registrar = table.get_ref();
        if !(3..=16).contains(&registrar.id().chars().count()) {
            return Err(origin
                .source
                .error(
                    registrar.id.span(),
                    "a client identifier has 3 to 16 characters",
                )
                .remedy("use the identifier that the registry issued"));
        }
        let password = Self::password(table, origin)?;
        if password.trim().chars().count() < 6 {
            return Err(origin
                .source
                .error(
                    table.span(),
                    format!("the password of {} is too short for EPP", registrar.id()),
                )
                .remedy("give the account's password, which has at least 6 characters"));
        }
        let files = match (&registrar.certificate, &registrar.key) {
            (None, None) => (&tls.certificate, &tls.key),
            own => own,
        };
        let tls = transport
            .trust
            .as_ref()
            .map(|trust| client(trust, files, origin))
            .transpose()?;
        Ok(Registrar {
            id: registrar.id().to_owned(),
            password,
            tls,
        })
    }

    fn password(table: &Spanned<Self>, origin: Origin) -> Result<String, InputError> {
        let Self {
            password,
            password_env,
            password_file,
            ..
        } = table.get_ref();
        match (password, password_env, password_file) {
            (Some(Password(password)), None, None) => Ok(password.clone()),
            (None, Some(variable), None) => std::env::var(variable.get_ref()).map_err(|_| {
                origin
                    .source
                    .error(
                        variable.span(),
                        format!("the variable {} is not set", variable.get_ref()),
                    )
                    .remedy("export it before the run")
            }),
            (None, None, Some(file)) => Ok(origin.load(file, read_text)?.trim().to_owned()),
            _ => Err(origin
                .source
                .error(
                    table.span(),
                    "a registrar needs one source for its password",
                )
                .remedy("give exactly one of `password`, `password_env` and `password_file`")),
        }
    }
}

type CertificateAndKey<'a> = (&'a Option<Spanned<PathBuf>>, &'a Option<Spanned<PathBuf>>);

fn client(
    trust: &Trust,
    files: CertificateAndKey,
    origin: Origin,
) -> Result<Arc<ClientConfig>, InputError> {
    let (certificate, key) = match files {
        (Some(certificate), key) => (certificate, key.as_ref().unwrap_or(certificate)),
        (None, Some(key)) => {
            return Err(origin
                .source
                .error(key.span(), "there is a key but no certificate")
                .remedy("add `certificate` beside it"));
        }
        (None, None) => {
            return client_config(trust, None)
                .map_err(|cause| InputError::new(&origin.source.name, cause));
        }
    };
    let identity = Identity {
        chain: origin.load(certificate, keys::certificates)?,
        key: origin.load(key, keys::private_key)?,
    };
    client_config(trust, Some(identity)).map_err(|cause| {
        origin
            .source
            .error(
                key.span(),
                format!("the key cannot be used with the certificate: {cause}"),
            )
            .remedy("give the key that the certificate was issued for")
    })
}
