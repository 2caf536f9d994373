//! The client's side of TLS.

use std::io;
use std::sync::Arc;

use rustls::client::Resumption;
use rustls::crypto::aws_lc_rs;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{AlertDescription, CertificateError, ClientConfig, Error, OtherError};
use rustls_pki_types::{CertificateDer, PrivateKeyDer};

use super::CertificateFlaw;
pub use super::trust::{Fingerprint, Trust};
use super::trust::{Rejected, Verifier, public_key};

const OLD_TLS: &str = "eppspec needs TLS 1.2 or 1.3 with an ECDHE and AEAD cipher suite; \
    it cannot speak TLS 1.1, CBC or RSA key exchange";

/// A client certificate with its chain and key.
pub struct Identity(CertifiedKey);

#[derive(Debug, thiserror::Error)]
pub enum IdentityError {
    #[error("the key is damaged, too small or of a kind that eppspec cannot sign with")]
    Unusable,
    #[error("the key cannot be used with the certificate: they do not belong together")]
    Mismatch,
}

impl IdentityError {
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Unusable => {
                "use RSA with 2048 bits or more, ECDSA on P-256, P-384 or P-521, or Ed25519"
            }
            Self::Mismatch => "give the key that the certificate was issued for",
        }
    }
}

impl Identity {
    /// The key's own certificate may stand anywhere in the chain.
    pub fn new(
        mut chain: Vec<CertificateDer<'static>>,
        key: PrivateKeyDer<'static>,
    ) -> Result<Self, IdentityError> {
        let key = aws_lc_rs::sign::any_supported_type(&key).map_err(|_| IdentityError::Unusable)?;
        let is_own =
            |certificate: &CertificateDer| public_key(certificate).ok() == key.public_key();
        if !chain.iter().any(is_own) {
            return Err(IdentityError::Mismatch);
        }
        chain.sort_by_key(|certificate| !is_own(certificate));
        Ok(Self(CertifiedKey::new(chain, key)))
    }
}

pub fn client_config(
    trust: &Trust,
    identity: Option<Identity>,
) -> Result<Arc<ClientConfig>, Error> {
    let provider = aws_lc_rs::default_provider();
    let verifier = Verifier {
        trust: trust.clone(),
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match identity {
        Some(Identity(key)) => {
            builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(key)))
        }
        None => builder.with_no_client_auth(),
    };
    // Some servers lose the client certificate on a resumed session.
    config.resumption = Resumption::disabled();
    Ok(Arc::new(config))
}

/// The chain and the key that a client shows, if it has any.
pub fn identity(config: &ClientConfig) -> Option<Arc<CertifiedKey>> {
    let schemes = (config.crypto_provider().signature_verification_algorithms).supported_schemes();
    config.client_auth_cert_resolver.resolve(&[], &schemes)
}

/// The cause of a TLS failure, and the remedy where we know one.
pub(super) fn explain(error: &io::Error) -> String {
    let Some(error) = error
        .get_ref()
        .and_then(|inner| inner.downcast_ref::<Error>())
    else {
        return format!(
            "the server hung up ({error}); it may want a client certificate or not speak TLS, and {OLD_TLS}"
        );
    };
    if let Error::InvalidCertificate(CertificateError::Other(OtherError(other))) = error
        && let Some(rejected) = other.downcast_ref::<Rejected>()
    {
        return explain_rejection(rejected);
    }
    let remedy = match error {
        Error::InvalidCertificate(_) => {
            return "the server did not prove that it holds its certificate's key; \
                give it an RSA key of 2048 bits or more, or an ECDSA key"
                .to_owned();
        }
        Error::InvalidMessage(_) => {
            return "what the server sent is not TLS; if it speaks plain TCP, set tls.enabled = false".to_owned();
        }
        Error::AlertReceived(AlertDescription::CertificateRequired) => {
            "the server wants a client certificate: set tls.certificate and tls.key"
        }
        Error::AlertReceived(AlertDescription::CertificateExpired) => {
            "the client certificate has expired: renew it"
        }
        Error::AlertReceived(AlertDescription::HandshakeFailure) => {
            return format!("{error}; the server may want a client certificate, and {OLD_TLS}");
        }
        Error::AlertReceived(
            AlertDescription::ProtocolVersion | AlertDescription::InsufficientSecurity,
        )
        | Error::PeerIncompatible(_) => OLD_TLS,
        Error::AlertReceived(AlertDescription::UnrecognisedName) => {
            "set tls.server_name to a name that the server answers to"
        }
        Error::AlertReceived(_) => "check that the server knows this client certificate",
        _ => return error.to_string(),
    };
    format!("{error}; {remedy}")
}

fn explain_rejection(rejected: &Rejected) -> String {
    let Rejected {
        cause,
        fingerprint,
        by_pin,
    } = rejected;
    if *by_pin {
        return format!(
            "the server's certificate is not the pinned one: its fingerprint is {fingerprint}; \
             if it was replaced, update tls.fingerprint"
        );
    }
    let CertificateFlaw { fault, remedy } = CertificateFlaw::of(cause);
    format!(
        "the server's certificate {fault}; {remedy}, or, if you know it to be the server's, \
         set tls.fingerprint = \"{fingerprint}\""
    )
}
