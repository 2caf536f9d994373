//! The client certificates that a server must not take for a registrar's.

use std::error::Error;
use std::sync::Arc;

use rustls::ClientConfig;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls_pki_types::PrivatePkcs8KeyDer;

use super::guard::NO_OTHER_REGISTRAR;
use super::stop::Stop;
use crate::scenario::ConnectionChoice;
use crate::target::{Role, Target};
use crate::wire::tls::client_config;

/// `None` on plain TCP.
pub fn wrong_identity(
    target: &Target,
    role: Role,
    choice: ConnectionChoice,
) -> Result<Option<Arc<ClientConfig>>, Stop> {
    let registrar = |role| {
        target
            .registrar(role)
            .ok_or_else(|| Stop::NotTested(NO_OTHER_REGISTRAR.into()))
    };
    let own = registrar(role)?;
    let Some((trust, config)) = target.transport.trust.as_ref().zip(own.tls.as_ref()) else {
        return Ok(None);
    };
    match choice {
        ConnectionChoice::BorrowedCertificate => Ok(registrar(role.opposite())?.tls.clone()),
        ConnectionChoice::SelfCertified => {
            self_signed(config, &own.id).map(Some).map_err(Stop::error)
        }
        _ => client_config(trust, None).map(Some).map_err(Stop::error),
    }
}

/// The same client with a certificate that it has just signed for itself, in the registrar's name.
fn self_signed(
    config: &ClientConfig,
    registrar: &str,
) -> Result<Arc<ClientConfig>, Box<dyn Error>> {
    let key = rcgen::KeyPair::generate()?;
    let mut parameters = rcgen::CertificateParams::default();
    (parameters.distinguished_name).push(rcgen::DnType::CommonName, registrar);
    let chain = vec![parameters.self_signed(&key)?.der().clone()];
    let key = PrivatePkcs8KeyDer::from(key.serialize_der());
    let identity = CertifiedKey::from_der(chain, key.into(), config.crypto_provider())?;
    let mut config = config.clone();
    config.client_auth_cert_resolver = Arc::new(SingleCertAndKey::from(identity));
    Ok(Arc::new(config))
}
