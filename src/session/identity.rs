//! The client certificates that a case shows in place of the registrar's usual ones.

use std::error::Error;
use std::sync::Arc;

use rustls::ClientConfig;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls_pki_types::{CertificateDer, PrivatePkcs8KeyDer};

use super::guard::NO_OTHER_REGISTRAR;
use super::stop::Stop;
use crate::scenario::ConnectionChoice;
use crate::target::{Role, Target};
use crate::wire::tls::{client_config, identity};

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
        ConnectionChoice::ExtraCertificate | ConnectionChoice::UnorderedCertificates => {
            let own = identity(config)
                .ok_or_else(|| Stop::NotTested("the registrar has no `certificate`".into()))?;
            let chain = rearranged(own.cert.clone(), choice)?;
            Ok(Some(showing(
                config,
                CertifiedKey::new(chain, own.key.clone()),
            )))
        }
        _ => client_config(trust, None).map(Some).map_err(Stop::error),
    }
}

/// The same client with a certificate that it has just signed for itself, in the registrar's name.
fn self_signed(
    config: &ClientConfig,
    registrar: &str,
) -> Result<Arc<ClientConfig>, Box<dyn Error>> {
    let (certificate, key) = new_certificate(registrar)?;
    let key = PrivatePkcs8KeyDer::from(key.serialize_der());
    let identity = CertifiedKey::from_der(vec![certificate], key.into(), config.crypto_provider())?;
    Ok(showing(config, identity))
}

fn new_certificate(name: &str) -> Result<(CertificateDer<'static>, rcgen::KeyPair), rcgen::Error> {
    let key = rcgen::KeyPair::generate()?;
    let mut parameters = rcgen::CertificateParams::default();
    (parameters.distinguished_name).push(rcgen::DnType::CommonName, name);
    Ok((parameters.self_signed(&key)?.der().clone(), key))
}

/// The client's own certificate stays first, as RFC 8446 section 4.4.2 requires.
fn rearranged(
    mut chain: Vec<CertificateDer<'static>>,
    choice: ConnectionChoice,
) -> Result<Vec<CertificateDer<'static>>, Stop> {
    match chain.as_mut_slice() {
        _ if choice == ConnectionChoice::ExtraCertificate => {
            chain.push(new_certificate("unrelated").map_err(Stop::error)?.0);
        }
        [_, authorities @ ..] if authorities.len() > 1 => authorities.reverse(),
        _ => {
            return Err(Stop::NotApplicable(
                "the registrar's `certificate` has fewer than two authorities to reorder".into(),
            ));
        }
    }
    Ok(chain)
}

fn showing(config: &ClientConfig, identity: CertifiedKey) -> Arc<ClientConfig> {
    let mut config = config.clone();
    config.client_auth_cert_resolver = Arc::new(SingleCertAndKey::from(identity));
    Arc::new(config)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_authorities_of_a_chain_change_places() {
        let chain = |bytes: &[u8]| Vec::from_iter(bytes.iter().map(|each| vec![*each].into()));
        let unordered = |bytes| rearranged(chain(bytes), ConnectionChoice::UnorderedCertificates);
        assert_eq!(unordered(&[1, 2, 3]).ok(), Some(chain(&[1, 3, 2])));
        assert!(matches!(unordered(&[1, 2]), Err(Stop::NotApplicable(_))));
    }
}
