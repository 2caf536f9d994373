//! The accounts that a run logs in with.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::ClientConfig;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::file::Origin;
use super::identity::IdentityKeys;
use super::transport::TlsTable;
use super::{Transport, secret};
use crate::input::{InputError, Spanned};
use crate::wire::tls::client_config;

/// Which of the two registrars acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, strum::Display)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    #[default]
    Main,
    Other,
}

impl Role {
    pub fn opposite(self) -> Self {
        match self {
            Self::Main => Self::Other,
            Self::Other => Self::Main,
        }
    }
}

/// Not `Debug`, to keep the password out of messages.
#[derive(Clone)]
pub struct Registrar {
    pub id: String,
    pub password: String,
    /// What objects show as their sponsor, where that is not the login.
    pub sponsor_id: String,
    /// A contact that exists already, for the domains of this registrar.
    pub contact: Option<String>,
    /// Whether even a short password goes in the login security extension.
    pub login_security: bool,
    /// The services to log in with. `None`: all that the greeting lists.
    pub objects: Option<Vec<String>>,
    pub extensions: Option<Vec<String>>,
    pub tls: Option<Arc<ClientConfig>>,
    /// Kept so that it can be masked.
    pub key_password: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(transform = crate::input::json_schema::one_of(&["password", "password_env", "password_file"])))]
#[serde(deny_unknown_fields)]
pub(super) struct RegistrarTable {
    /// The client identifier.
    id: Spanned<String>,
    /// What objects show in clID, where that is not the login's id.
    sponsor_id: Option<String>,
    /// An existing contact for this registrar's domains. It is never changed or deleted.
    contact: Option<Spanned<String>>,
    /// Whether even a short password goes in the login security extension (RFC 8807).
    #[serde(default)]
    login_security: bool,
    /// The object URIs to log in with.
    objects: Option<Vec<String>>,
    /// The extension URIs to log in with.
    extensions: Option<Vec<String>>,
    /// The password.
    #[cfg_attr(test, schemars(with = "Option<String>"))]
    password: Option<Password>,
    /// The variable that holds the password.
    password_env: Option<Spanned<String>>,
    /// The file that holds the password.
    password_file: Option<Spanned<PathBuf>>,
    /// The client certificate: PEM, DER or PKCS#12.
    certificate: Option<Spanned<PathBuf>>,
    /// Its key, unless that is in the same file.
    key: Option<Spanned<PathBuf>>,
    /// The variable that holds the key's password.
    key_password_env: Option<Spanned<String>>,
    /// The file that holds the key's password.
    key_password_file: Option<Spanned<PathBuf>>,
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
        let contact = registrar.contact.as_ref();
        if let Some(id) =
            contact.filter(|id| !(3..=16).contains(&id.get_ref().trim().chars().count()))
        {
            return Err(origin
                .source
                .error(id.span(), "a contact id has 3 to 16 characters")
                .remedy("give the id of a contact that this registrar may use"));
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
        let keys = registrar.identity().or(tls.identity());
        let client = |trust| {
            let identity = keys.read(origin)?;
            client_config(trust, identity)
                .map_err(|cause| InputError::new(&origin.source.name, cause))
        };
        let tls = transport.trust.as_ref().map(client).transpose()?;
        Ok(Registrar {
            id: registrar.id().to_owned(),
            sponsor_id: registrar
                .sponsor_id
                .as_deref()
                .unwrap_or(registrar.id())
                .to_owned(),
            contact: contact.map(|id| id.get_ref().trim().to_owned()),
            login_security: registrar.login_security,
            objects: registrar.objects.clone(),
            extensions: registrar.extensions.clone(),
            password,
            tls,
            key_password: keys.password(origin).ok().flatten(),
        })
    }

    fn identity(&self) -> IdentityKeys<'_> {
        IdentityKeys {
            certificate: self.certificate.as_ref(),
            key: self.key.as_ref(),
            password_env: self.key_password_env.as_ref(),
            password_file: self.key_password_file.as_ref(),
        }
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
            (None, Some(variable), None) => secret::from_variable(variable, origin),
            (None, None, Some(file)) => secret::from_file(file, origin),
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
