//! The address and the `[tls]` table.

use std::path::PathBuf;

use rustls_pki_types::ServerName;
use serde::Deserialize;
use toml::Spanned;

use super::file::Origin;
use crate::input::InputError;
use crate::wire::tls::Trust;
use crate::wire::{Address, keys};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TlsTable {
    enabled: Option<bool>,
    verify: Option<bool>,
    ca: Option<Spanned<PathBuf>>,
    server_name: Option<Spanned<String>>,
    pub certificate: Option<Spanned<PathBuf>>,
    pub key: Option<Spanned<PathBuf>>,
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
    match &tls.ca {
        _ if tls.verify == Some(false) => Ok(Trust::Anyone),
        None => Ok(Trust::system()),
        Some(ca) => origin.load(ca, |path| {
            Trust::only(keys::certificates(path)?)
                .map_err(|cause| InputError::new(path.display(), cause))
        }),
    }
}
