//! Which servers to believe.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use aws_lc_rs::digest::{SHA256, digest};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, DigitallySignedStruct, Error, OtherError, RootCertStore, SignatureScheme,
};
use rustls_pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};

#[derive(Clone, Debug)]
pub enum Trust {
    /// A server that shows a pinned certificate, or else one that a root vouches for.
    Known {
        roots: Arc<RootCertStore>,
        pinned: Vec<Fingerprint>,
    },
    Anyone,
}

impl Trust {
    pub fn system() -> Self {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        Self::Known {
            roots: Arc::new(roots),
            pinned: Vec::new(),
        }
    }

    /// Each certificate is both an authority and a pin: a self-signed one often claims to be an
    /// authority and names no host, so that no chain could end in it.
    pub fn only(certificates: Vec<CertificateDer<'static>>) -> Self {
        let pinned = certificates.iter().map(Fingerprint::of).collect();
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates);
        Self::Known {
            roots: Arc::new(roots),
            pinned,
        }
    }

    pub fn pinned(fingerprint: Fingerprint) -> Self {
        Self::Known {
            roots: Arc::new(RootCertStore::empty()),
            pinned: vec![fingerprint],
        }
    }
}

/// The SHA-256 digest of a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fingerprint(String);

impl Fingerprint {
    pub fn of(certificate: &CertificateDer<'_>) -> Self {
        Self(hex::encode(digest(&SHA256, certificate)))
    }
}

impl FromStr for Fingerprint {
    type Err = &'static str;

    /// Also as OpenSSL prints it: `sha256 Fingerprint=AB:CD:…`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let value = text
            .rsplit('=')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let digits = value
            .trim()
            .trim_start_matches("sha256")
            .replace([':', ' '], "");
        if digits.len() != 64 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err("a SHA-256 fingerprint has 64 hexadecimal digits");
        }
        Ok(Self(digits))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A server's certificate that was not believed.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub(super) struct Rejected {
    pub cause: Error,
    pub fingerprint: Fingerprint,
    /// Whether a pin was all that could have matched.
    pub by_pin: bool,
}

/// Whatever the trust, the server must prove that it holds the certificate's key.
#[derive(Debug)]
pub(super) struct Verifier {
    pub trust: Trust,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let fingerprint = Fingerprint::of(certificate);
        let (roots, pinned) = match &self.trust {
            Trust::Known { roots, pinned } if !pinned.contains(&fingerprint) => (roots, pinned),
            _ => return Ok(ServerCertVerified::assertion()),
        };
        let verified = ParsedCertificate::try_from(certificate).and_then(|parsed| {
            let algorithms = self.algorithms.all;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                roots,
                intermediates,
                now,
                algorithms,
            )?;
            verify_server_name(&parsed, name)
        });
        verified
            .map(|()| ServerCertVerified::assertion())
            .map_err(|cause| {
                let by_pin = roots.is_empty() && !pinned.is_empty();
                let rejected = Rejected {
                    cause,
                    fingerprint,
                    by_pin,
                };
                CertificateError::Other(OtherError(Arc::new(rejected))).into()
            })
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        let key = webpki::RawPublicKeyEntity::try_from(&key)
            .map_err(|_| CertificateError::BadEncoding)?;
        // In TLS 1.2 a scheme does not name the curve, so it may stand for several algorithms.
        self.algorithms
            .mapping
            .iter()
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| {
                key.verify_signature(*algorithm, message, signed.signature())
                    .is_ok()
            })
            .then(HandshakeSignatureValid::assertion)
            .ok_or_else(|| CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Unlike rustls's own reader, this one takes X.509 version 1.
pub(super) fn public_key<'a>(
    certificate: &'a CertificateDer<'_>,
) -> Result<SubjectPublicKeyInfoDer<'a>, Error> {
    let (_, parsed) = x509_parser::parse_x509_certificate(certificate)
        .map_err(|_| CertificateError::BadEncoding)?;
    Ok(parsed.tbs_certificate.subject_pki.raw.into())
}
