//! A throwaway CA, the server's certificate, and one certificate for each registrar.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;

use rcgen::{
    BasicConstraints, Certificate, CertificateParams, CertifiedIssuer, DnType,
    ExtendedKeyUsagePurpose, IsCa, KeyPair, KeyUsagePurpose,
};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};
use rustls_pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use time::{Duration, OffsetDateTime};
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use crate::reference::StartError;
use crate::reference::faults::{Fault, Faults};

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
    pub fn generate(registrars: &[&str], address: IpAddr) -> Result<Self, StartError> {
        let mut hosts = Vec::from(["localhost", "127.0.0.1", "::1"].map(str::to_owned));
        if !address.is_unspecified() && !hosts.contains(&address.to_string()) {
            hosts.push(address.to_string());
        }
        let mut authority = parameters("eppspec reference registry CA", Vec::new())?;
        authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let ca = CertifiedIssuer::self_signed(authority, KeyPair::generate().map_err(failed)?)
            .map_err(failed)?;

        let issue = |name: &str, hosts, purpose| {
            let mut parameters = parameters(name, hosts)?;
            parameters.key_usages = vec![KeyUsagePurpose::DigitalSignature];
            parameters.extended_key_usages = vec![purpose];
            parameters.use_authority_key_identifier_extension = true;
            let key = KeyPair::generate().map_err(failed)?;
            let certificate = parameters.signed_by(&key, &ca).map_err(failed)?;
            Ok::<_, StartError>(Identity {
                name: name.to_owned(),
                certificate,
                key,
            })
        };
        let server = issue("localhost", hosts, ExtendedKeyUsagePurpose::ServerAuth)?;
        let registrars = registrars
            .iter()
            .map(|id| issue(id, Vec::new(), ExtendedKeyUsagePurpose::ClientAuth))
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

    pub fn acceptor(&self, faults: &Faults) -> Result<Acceptor, StartError> {
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let mut roots = RootCertStore::empty();
        roots.add(self.ca.der().clone()).map_err(failed)?;
        let mut verifier =
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider.clone());
        if faults.has(Fault::CertificateOptional) {
            verifier = verifier.allow_unauthenticated();
        }
        let key = PrivatePkcs8KeyDer::from(self.server.key.serialize_der());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(failed)?
            .with_client_cert_verifier(verifier.build().map_err(failed)?)
            .with_single_cert(vec![self.server.certificate.der().clone()], key.into())
            .map_err(failed)?;
        let owners = self
            .registrars
            .iter()
            .map(|owner| (owner.certificate.der().clone(), owner.name.clone()));
        Ok(Acceptor {
            tls: TlsAcceptor::from(Arc::new(config)),
            owners: owners.collect(),
        })
    }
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
        let Some(shown) = stream
            .get_ref()
            .1
            .peer_certificates()
            .and_then(<[_]>::first)
        else {
            return Ok((stream, None));
        };
        let owner = self.owners.iter().find(|(issued, _)| issued == shown);
        let (_, owner) =
            owner.ok_or_else(|| io::Error::other("the certificate is no registrar's"))?;
        Ok((stream, Some(owner.clone())))
    }
}
