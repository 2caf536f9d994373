//! The server's certificate, and the client certificates that it must not take.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::aws_lc_rs::default_provider;
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{CertificateError, ClientConfig, Error, RootCertStore};
use rustls_pki_types::{CertificateDer, PrivatePkcs8KeyDer, UnixTime};
use x509_parser::oid_registry::OID_PKIX_AUTHORITY_INFO_ACCESS;
use x509_parser::prelude::X509Certificate;

use super::Observation;
use crate::script::steps::Script;
use crate::session::stop::Stop;
use crate::target::Registrar;
use crate::wire::tls::{Trust, client_config};
use crate::wire::{Address, ConnectError, Connection, Endpoint, Security};

const UNTRUSTED: &str = "EPP_TLS_UNTRUSTED_CERTIFICATE";
const CHAIN_MISSING: &str = "EPP_TLS_CERTIFICATE_CHAIN_MISSING";

/// How long a server is given to notice that a probe has hung up.
const HANG_UP: Duration = Duration::from_millis(200);

type Chain = Vec<CertificateDer<'static>>;

impl Script<'_> {
    pub(super) async fn probe_certificate(&mut self) -> Result<(), Stop> {
        let name = self.engine().target.transport.server_name.clone();
        for (address, chain) in self.chains().await? {
            let (own, parsed) = leaf(&chain)?;
            let validity = parsed.validity();
            self.observe(Observation {
                rule: "rst.tls.in-date",
                subject: format!("the certificate at {address}"),
                holds: validity.is_valid(),
                expected: "valid today",
                actual: format!(
                    "valid from {} to {}",
                    validity.not_before, validity.not_after
                ),
                rst_error: None,
            });
            let named = ParsedCertificate::try_from(own)
                .and_then(|parsed| verify_server_name(&parsed, &name));
            self.observe(Observation {
                rule: "rst.tls.name",
                subject: format!("the name {} at {address}", name.to_str()),
                holds: named.is_ok(),
                expected: "among the subjectAltNames",
                actual: verdict(&named, "among the subjectAltNames"),
                rst_error: None,
            });
        }
        Ok(())
    }

    pub(super) async fn probe_chain(&mut self) -> Result<(), Stop> {
        match self.engine().target.transport.trust.clone() {
            Some(Trust::Known { roots, .. }) if !roots.is_empty() => {
                self.verify_chains("rst.tls.chain", &roots, true).await
            }
            _ => Err(Stop::NotTested("it needs `tls.ca`".into())),
        }
    }

    pub(super) async fn probe_public_ca(&mut self) -> Result<(), Stop> {
        let Trust::Known { roots, .. } = Trust::system() else {
            return Ok(());
        };
        self.verify_chains("rst.tls.public-ca", &roots, false).await
    }

    async fn verify_chains(
        &mut self,
        rule: &'static str,
        roots: &RootCertStore,
        is_own_root: bool,
    ) -> Result<(), Stop> {
        let algorithms = default_provider().signature_verification_algorithms.all;
        for (address, chain) in self.chains().await? {
            let (own, parsed) = leaf(&chain)?;
            let intermediates = chain.get(1..).unwrap_or_default();
            let is_self_signed = parsed.issuer() == parsed.subject();
            let is_root = |root: &rustls_pki_types::TrustAnchor| {
                let key = parsed.tbs_certificate.subject_pki.raw;
                key.ends_with(&root.subject_public_key_info)
            };
            let verified = ParsedCertificate::try_from(own).and_then(|own| {
                let time = while_valid(&parsed);
                verify_server_cert_signed_by_trust_anchor(
                    &own,
                    roots,
                    intermediates,
                    time,
                    algorithms,
                )
            });
            let verified = verified.or_else(|error| {
                let is_trusted_itself = is_own_root && roots.roots.iter().any(is_root);
                is_trusted_itself.then_some(()).ok_or(error)
            });
            // Public authorities issue from intermediates, and say where those can be had.
            let points_to_issuer = parsed
                .iter_extensions()
                .any(|extension| extension.oid == OID_PKIX_AUTHORITY_INFO_ACCESS);
            let is_cut_short = verified == Err(CertificateError::UnknownIssuer.into())
                && intermediates.is_empty()
                && !is_self_signed
                && (is_own_root || points_to_issuer);
            self.observe(Observation {
                rule,
                subject: format!("the chain at {address}, issued by {}", parsed.issuer()),
                holds: verified.is_ok(),
                expected: "a whole chain to a trusted root",
                actual: verdict(&verified, "a whole chain to a trusted root"),
                rst_error: Some(if is_cut_short {
                    CHAIN_MISSING
                } else {
                    UNTRUSTED
                }),
            });
        }
        Ok(())
    }

    async fn chains(&mut self) -> Result<Vec<(Address, Chain)>, Stop> {
        let mut chains = Vec::new();
        for address in self.addresses().await? {
            match self.handshake(&address).await {
                Ok(security) => chains.push((address, security.certificates)),
                Err(error) => drop(self.note(&format!("{address} is left out"), error)),
            }
        }
        if chains.is_empty() {
            return Err(Stop::Error("no address completes a TLS handshake".into()));
        }
        Ok(chains)
    }

    /// A handshake that believes any certificate. Nothing is sent over it.
    pub(super) async fn handshake(&self, address: &Address) -> Result<Security, ConnectError> {
        let failed = |cause: &dyn ToString| {
            ConnectError::Handshake(std::io::Error::other(cause.to_string()))
        };
        let target = &self.engine().target;
        let config = client_config(&Trust::Anyone, None).map_err(|error| failed(&error))?;
        let mut config = Arc::unwrap_or_clone(config);
        if let Some(own) = &target.main.tls {
            config.client_auth_cert_resolver = own.client_auth_cert_resolver.clone();
        }
        let connection = Connection::open(&Endpoint {
            address: address.clone(),
            tls: Some((Arc::new(config), target.transport.server_name.clone())),
            connect_timeout: target.limits.connect_timeout,
        })
        .await?;
        let security = connection.security().cloned();
        connection.close(HANG_UP).await;
        security.ok_or_else(|| failed(&"no TLS"))
    }
}

fn leaf(chain: &Chain) -> Result<(&CertificateDer<'static>, X509Certificate<'_>), Stop> {
    let unreadable = || Stop::Error("the server's certificate cannot be read".into());
    let own = chain.first().ok_or_else(unreadable)?;
    let (_, parsed) = x509_parser::parse_x509_certificate(own).map_err(|_| unreadable())?;
    Ok((own, parsed))
}

/// The present, or the nearest time at which the certificate was valid: its dates have a
/// requirement of their own.
fn while_valid(certificate: &X509Certificate) -> UnixTime {
    let validity = certificate.validity();
    let seconds = Timestamp::now()
        .as_second()
        .min(validity.not_after.timestamp())
        .max(validity.not_before.timestamp());
    UnixTime::since_unix_epoch(Duration::from_secs(seconds.try_into().unwrap_or(0)))
}

fn verdict(result: &Result<(), Error>, success: &str) -> String {
    match result {
        Ok(()) => success.to_owned(),
        Err(error) => error.to_string(),
    }
}

/// The same client with a certificate that it has just signed for itself, in the registrar's name.
pub fn stranger(config: &ClientConfig, registrar: &str) -> Result<Arc<ClientConfig>, Stop> {
    let failed = |error: &dyn ToString| Stop::Error(error.to_string());
    let key = rcgen::KeyPair::generate().map_err(|error| failed(&error))?;
    let mut parameters = rcgen::CertificateParams::default();
    (parameters.distinguished_name).push(rcgen::DnType::CommonName, registrar);
    let certificate = parameters
        .self_signed(&key)
        .map_err(|error| failed(&error))?;
    let key = PrivatePkcs8KeyDer::from(key.serialize_der());
    let chain = vec![certificate.der().clone()];
    let identity = CertifiedKey::from_der(chain, key.into(), config.crypto_provider())
        .map_err(|error| failed(&error))?;
    let mut config = config.clone();
    config.client_auth_cert_resolver = Arc::new(SingleCertAndKey::from(identity));
    Ok(Arc::new(config))
}

/// The certificate that a registrar shows to the server.
pub fn shown_certificate(registrar: &Registrar) -> Option<CertificateDer<'static>> {
    let config = registrar.tls.as_ref()?;
    let schemes = (config.crypto_provider().signature_verification_algorithms).supported_schemes();
    let identity = config.client_auth_cert_resolver.resolve(&[], &schemes)?;
    identity.cert.first().cloned()
}
