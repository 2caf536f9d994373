//! A throwaway CA, the server's certificate, and one certificate for each registrar.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;

use rcgen::{
    BasicConstraints, Certificate, CertificateParams, CertifiedIssuer, DnType,
    ExtendedKeyUsagePurpose, IsCa, KeyPair, KeyUsagePurpose,
};
use rustls::crypto::aws_lc_rs::cipher_suite;
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};
use rustls_pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use time::{Duration, OffsetDateTime};
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use crate::reference::settings::Settings;
use crate::reference::start_error::StartError;
use crate::reference::switches::{Fault, Faults, Variant};

const LIFETIME: Duration = Duration::days(365);

pub struct Pki {
    ca: CertifiedIssuer<'static, KeyPair>,
    server: Identity,
    pub registrars: Vec<Identity>,
}

pub struct Identity {
    pub name: String,
    pub certificate: Certificate,
    pub key: KeyPair,
}

impl Pki {
    pub fn generate(
        registrars: &[&str],
        address: IpAddr,
        faults: &Faults,
    ) -> Result<Self, StartError> {
        let mut hosts = Vec::from(["localhost", "127.0.0.1", "::1"].map(str::to_owned));
        if !address.is_unspecified() && !hosts.contains(&address.to_string()) {
            hosts.push(address.to_string());
        }
        let mut authority = parameters("eppspec reference registry CA", Vec::new())?;
        authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(1));
        authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let ca = CertifiedIssuer::self_signed(authority, KeyPair::generate().map_err(failed)?)
            .map_err(failed)?;

        let issue = |name: &str,
                     mut parameters: CertificateParams,
                     purpose,
                     issuer: &CertifiedIssuer<'_, KeyPair>| {
            parameters.key_usages = vec![KeyUsagePurpose::DigitalSignature];
            parameters.extended_key_usages = vec![purpose];
            parameters.use_authority_key_identifier_extension = true;
            let key = KeyPair::generate().map_err(failed)?;
            let certificate = parameters.signed_by(&key, issuer).map_err(failed)?;
            Ok::<_, StartError>(Identity {
                name: name.to_owned(),
                certificate,
                key,
            })
        };
        if faults.has(Fault::ServerCertificateMisnamed) {
            hosts = vec!["elsewhere.example".to_owned()];
        }
        let mut server = parameters("localhost", hosts)?;
        if faults.has(Fault::ServerCertificateExpired) {
            server.not_after = server.not_before + Duration::hours(1);
        }
        let unsent = faults
            .has(Fault::IntermediateMissing)
            .then(|| intermediate(&ca))
            .transpose()?;
        let server = issue(
            "localhost",
            server,
            ExtendedKeyUsagePurpose::ServerAuth,
            unsent.as_ref().unwrap_or(&ca),
        )?;
        let registrars = registrars
            .iter()
            .map(|id| {
                issue(
                    id,
                    parameters(id, Vec::new())?,
                    ExtendedKeyUsagePurpose::ClientAuth,
                    &ca,
                )
            })
            .collect::<Result<_, _>>()?;
        Ok(Self {
            ca,
            server,
            registrars,
        })
    }

    pub fn ca_pem(&self) -> String {
        self.ca.pem()
    }

    pub fn acceptor(&self, settings: &Settings) -> Result<Acceptor, StartError> {
        let faults = &settings.faults;
        let mut provider = rustls::crypto::aws_lc_rs::default_provider();
        if faults.has(Fault::RecommendedCiphersRefused) {
            provider.cipher_suites =
                vec![cipher_suite::TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256];
        }
        let provider = Arc::new(provider);
        let versions = if faults.has(Fault::Tls12Refused) {
            &[&rustls::version::TLS13]
        } else if settings.policy.has(Variant::Tls12Only) {
            &[&rustls::version::TLS12]
        } else {
            rustls::DEFAULT_VERSIONS
        };
        let mut roots = RootCertStore::empty();
        roots.add(self.ca.der().clone()).map_err(failed)?;
        let mut verifier =
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider.clone());
        if faults.has(Fault::CertificateOptional) {
            verifier = verifier.allow_unauthenticated();
        }
        let verifier = if faults.has(Fault::CertificateNotRequested) {
            WebPkiClientVerifier::no_client_auth()
        } else {
            verifier.build().map_err(failed)?
        };
        let key = PrivatePkcs8KeyDer::from(self.server.key.serialize_der());
        let config = ServerConfig::builder_with_provider(provider)
            .with_protocol_versions(versions)
            .map_err(failed)?
            .with_client_cert_verifier(verifier)
            .with_single_cert(vec![self.server.certificate.der().clone()], key.into())
            .map_err(failed)?;
        let owners = self
            .registrars
            .iter()
            .map(|owner| (owner.certificate.der().clone(), owner.name.clone()));
        Ok(Acceptor {
            tls: TlsAcceptor::from(Arc::new(config)),
            owners: owners.collect(),
            refuses_chains: faults.has(Fault::ExtraCertificateRefused),
        })
    }
}

fn intermediate(
    root: &CertifiedIssuer<'_, KeyPair>,
) -> Result<CertifiedIssuer<'static, KeyPair>, StartError> {
    let mut authority = parameters("eppspec reference registry intermediate", Vec::new())?;
    authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    CertifiedIssuer::signed_by(authority, KeyPair::generate().map_err(failed)?, root)
        .map_err(failed)
}

fn parameters(name: &str, hosts: Vec<String>) -> Result<CertificateParams, StartError> {
    let mut parameters = CertificateParams::new(hosts).map_err(failed)?;
    parameters.distinguished_name.push(DnType::CommonName, name);
    parameters.not_before = OffsetDateTime::now_utc() - Duration::days(1);
    parameters.not_after = parameters.not_before + LIFETIME;
    Ok(parameters)
}

fn failed(error: impl ToString) -> StartError {
    StartError::Credentials(error.to_string())
}

#[derive(Clone)]
pub struct Acceptor {
    refuses_chains: bool,
    tls: TlsAcceptor,
    owners: Arc<[(CertificateDer<'static>, String)]>,
}

impl Acceptor {
    /// Completes the handshake, and names the registrar whose certificate the client showed.
    pub async fn accept(
        &self,
        stream: TcpStream,
    ) -> io::Result<(TlsStream<TcpStream>, Option<String>)> {
        let stream = self.tls.accept(stream).await?;
        let Some([shown, others @ ..]) = stream.get_ref().1.peer_certificates() else {
            return Ok((stream, None));
        };
        if self.refuses_chains && !others.is_empty() {
            return Err(io::Error::other("the client shows several certificates"));
        }
        let owner = self.owners.iter().find(|(issued, _)| issued == shown);
        let (_, owner) =
            owner.ok_or_else(|| io::Error::other("the certificate is no registrar's"))?;
        Ok((stream, Some(owner.clone())))
    }
}
