//! The address and the `[tls]` table.

use std::path::PathBuf;

use rustls_pki_types::ServerName;
use serde::Deserialize;

use super::file::Origin;
use super::identity::IdentityKeys;
use crate::input::{InputError, Spanned};
use crate::wire::tls::Trust;
use crate::wire::{Address, keys};

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct TlsTable {
    /// `false` speaks plain TCP.
    enabled: Option<bool>,
    /// `false` accepts any certificate.
    verify: Option<bool>,
    /// The authorities to trust, or the server's own certificate.
    ca: Option<Spanned<PathBuf>>,
    /// The SHA-256 fingerprint of the one certificate to trust.
    fingerprint: Option<Spanned<String>>,
    /// The name that the server's certificate must have.
    server_name: Option<Spanned<String>>,
    /// The client certificate: PEM, DER or PKCS#12.
    certificate: Option<Spanned<PathBuf>>,
    /// Its key, unless that is in the same file.
    key: Option<Spanned<PathBuf>>,
    /// The variable that holds the key's password.
    key_password_env: Option<Spanned<String>>,
    /// The file that holds the key's password.
    key_password_file: Option<Spanned<PathBuf>>,
}

impl TlsTable {
    pub fn identity(&self) -> IdentityKeys<'_> {
        IdentityKeys {
            certificate: self.certificate.as_ref(),
            key: self.key.as_ref(),
            password_env: self.key_password_env.as_ref(),
            password_file: self.key_password_file.as_ref(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Transport {
    pub address: Address,
    pub server_name: ServerName<'static>,
    /// `None` on plain TCP.
    pub trust: Option<Trust>,
}

impl Transport {
    pub(super) fn read(
        written: &Spanned<String>,
        tls: &TlsTable,
        origin: Origin,
    ) -> Result<Self, InputError> {
        let address: Address = written.get_ref().parse().map_err(|cause| {
            origin
                .source
                .error(written.span(), cause)
                .remedy("write it as in \"epp.example:700\"")
        })?;
        let (name, span) = match &tls.server_name {
            Some(name) => (name.get_ref(), name.span()),
            None => (&address.host, written.span()),
        };
        let server_name = ServerName::try_from(name.clone()).map_err(|cause| {
            origin
                .source
                .error(span, cause)
                .remedy("give a host name or an IP address")
        })?;
        let trust = tls
            .enabled
            .unwrap_or(true)
            .then(|| trust(tls, origin))
            .transpose()?;
        Ok(Self {
            address,
            server_name,
            trust,
        })
    }

    pub fn verifies(&self) -> bool {
        !matches!(self.trust, None | Some(Trust::Anyone))
    }
}

fn trust(tls: &TlsTable, origin: Origin) -> Result<Trust, InputError> {
    match (&tls.ca, &tls.fingerprint) {
        _ if tls.verify == Some(false) => Ok(Trust::Anyone),
        (None, None) => Ok(Trust::system()),
        (Some(ca), None) => origin
            .load(ca, |path| keys::certificates(path, None))
            .map(Trust::only),
        (None, Some(pin)) => pin.get_ref().parse().map(Trust::pinned).map_err(|cause| {
            origin
                .source
                .error(pin.span(), cause)
                .remedy("print it with: openssl x509 -noout -fingerprint -sha256 -in server.pem")
        }),
        (Some(_), Some(pin)) => Err(origin
            .source
            .error(pin.span(), "there are two ways to recognise the server")
            .remedy("keep one of `ca` and `fingerprint`")),
    }
}
