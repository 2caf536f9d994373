//! The addresses of a server, and a handshake with one of them.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use crate::session::{Log, Socket, Stop};
use crate::target::Target;
use crate::wire::tls::{Trust, client_config};
use crate::wire::{Address, Endpoint, Security};

/// How long a server is given to notice that a probe has hung up.
const HANG_UP: Duration = Duration::from_millis(200);

/// `rst.addresses`, or else all that the host's name resolves to.
pub async fn addresses(target: &Target) -> Result<Vec<Address>, Stop> {
    match target.rst.addresses.as_slice() {
        [] => resolve(target).await.map_err(Stop::Error),
        listed => Ok(listed.to_vec()),
    }
}

pub async fn resolve(target: &Target) -> Result<Vec<Address>, String> {
    let Address { host, port } = &target.transport.address;
    let lookup = tokio::net::lookup_host((host.as_str(), *port));
    let found = tokio::time::timeout(target.limits.connect_timeout, lookup)
        .await
        .map_err(|_| format!("the look-up of {host} timed out"))?
        .map_err(|error| format!("{host} cannot be looked up: {error}"))?;
    let addresses = BTreeSet::from_iter(found).into_iter().map(|found| Address {
        host: found.ip().to_string(),
        port: found.port(),
    });
    Ok(addresses.collect())
}

/// An address that cannot be reached has a requirement of its own.
pub fn leave_out(address: &Address, cause: impl ToString, log: &mut Log) {
    log.remark(&format!("{address} is left out"), cause);
}

/// A handshake that believes any certificate. Nothing is sent over it.
pub async fn handshake(target: &Target, address: &Address) -> Result<Security, Stop> {
    let mut config =
        Arc::unwrap_or_clone(client_config(&Trust::Anyone, None).map_err(Stop::error)?);
    if let Some(own) = &target.main.tls {
        config.client_auth_cert_resolver = own.client_auth_cert_resolver.clone();
    }
    let endpoint = Endpoint {
        address: address.clone(),
        tls: Some((Arc::new(config), target.transport.server_name.clone())),
        connect_timeout: target.limits.connect_timeout,
    };
    let socket = Socket::open(&endpoint).await.map_err(Stop::error)?;
    let security = socket.security().cloned();
    socket.close(HANG_UP).await;
    security.ok_or_else(|| Stop::error("no TLS"))
}
