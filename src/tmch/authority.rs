//! Certificates, the authorities that a registry trusts, and their revocation lists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use jiff::Timestamp;
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, CertificateRevocationListDer, UnixTime};
use webpki::{ALL_VERIFICATION_ALGS, EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter};
use x509_parser::time::ASN1Time;

use super::trust::MarkFault;
use crate::input::{InputError, read_bytes, read_text};

#[derive(Clone, Debug)]
pub struct Certificate {
    pub subject: String,
    pub issuer: String,
    pub not_before: Timestamp,
    pub not_after: Timestamp,
    pub(super) der: CertificateDer<'static>,
    pub(super) public_key: Vec<u8>,
    serial: String,
    is_authority: bool,
    may_sign: bool,
}

impl Certificate {
    pub(super) fn from_der(der: &[u8]) -> Result<Self, String> {
        let (_, parsed) = x509_parser::parse_x509_certificate(der)
            .map_err(|error| format!("the certificate is not valid X.509: {error}"))?;
        Ok(Self {
            subject: parsed.subject().to_string(),
            issuer: parsed.issuer().to_string(),
            not_before: timestamp(parsed.validity().not_before),
            not_after: timestamp(parsed.validity().not_after),
            der: der.to_vec().into(),
            public_key: parsed.public_key().subject_public_key.data.to_vec(),
            serial: parsed.serial.to_string(),
            is_authority: parsed.is_ca(),
            may_sign: parsed.key_usage().is_ok_and(|usage| {
                usage.is_none_or(|usage| {
                    usage.value.digital_signature() || usage.value.non_repudiation()
                })
            }),
        })
    }

    /// Every certificate in a PEM file, or the one in a DER file.
    pub(super) fn read(path: &Path) -> Result<Vec<Self>, InputError> {
        read_der::<CertificateDer>(path, "CERTIFICATE")?
            .iter()
            .map(|der| Self::from_der(der).map_err(|cause| InputError::new(path.display(), cause)))
            .collect()
    }

    fn signed(&self, message: &[u8], signature: &[u8]) -> bool {
        ALL_VERIFICATION_ALGS.iter().any(|algorithm| {
            algorithm
                .verify_signature(&self.public_key, message, signature)
                .is_ok()
        })
    }
}

#[derive(Debug)]
struct RevocationList {
    file: String,
    issuer: String,
    next_update: Option<Timestamp>,
    serials: BTreeSet<String>,
}

#[derive(Debug, Default)]
pub struct Authorities {
    roots: Vec<Certificate>,
    lists: Vec<RevocationList>,
}

impl Authorities {
    /// Trusts the CA certificates in a file. Validators' own certificates are passed over.
    pub fn add_certificates(&mut self, path: &Path) -> Result<(), InputError> {
        let certificates = Certificate::read(path)?.into_iter();
        self.roots
            .extend(certificates.filter(|certificate| certificate.is_authority));
        Ok(())
    }

    /// Adds the CRLs in a file, each of which a trusted CA must have signed.
    pub fn add_revocations(&mut self, path: &Path) -> Result<(), InputError> {
        let error = |cause: String| InputError::new(path.display(), cause);
        for der in read_der::<CertificateRevocationListDer>(path, "X509 CRL")? {
            let (_, list) = x509_parser::parse_x509_crl(&der)
                .map_err(|cause| error(format!("the CRL is not valid X.509: {cause}")))?;
            let issuer = list.issuer().to_string();
            let mut named = self.roots.iter().filter(|root| root.subject == issuer);
            if !named
                .any(|root| root.signed(list.tbs_cert_list.as_ref(), &list.signature_value.data))
            {
                return Err(error(format!(
                    "the CRL is not signed by the CA; it names `{issuer}`"
                ))
                .remedy("use the CRL that belongs to this CA certificate"));
            }
            self.lists.push(RevocationList {
                file: path.display().to_string(),
                issuer,
                next_update: list.next_update().map(timestamp),
                serials: list
                    .iter_revoked_certificates()
                    .map(|entry| entry.serial().to_string())
                    .collect(),
            });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    pub fn has_crl(&self) -> bool {
        !self.lists.is_empty()
    }

    /// A lapsed CRL is still used: ICANN's pilot CRL lapsed years before its marks.
    pub fn warnings(&self, now: Timestamp) -> Vec<String> {
        let lapsed = |list: &RevocationList| {
            let due = list.next_update.filter(|due| *due < now)?;
            Some(format!(
                "{}: the CRL lapsed at {due}; it is still used",
                list.file
            ))
        };
        self.lists.iter().filter_map(lapsed).collect()
    }

    /// Everything wrong with a signer's certificate, which comes first in `chain`.
    pub(super) fn check(
        &self,
        chain: &[Certificate],
        now: Timestamp,
    ) -> BTreeMap<MarkFault, String> {
        let mut faults = BTreeMap::new();
        let Some((signer, others)) = chain.split_first() else {
            return faults;
        };
        let path = self.path(signer, others, now).unwrap_or_else(|| {
            let cause = format!(
                "the certificate does not chain to a trusted CA; it names `{}`",
                signer.issuer
            );
            faults.insert(MarkFault::Untrusted, cause);
            vec![signer]
        });
        if !signer.may_sign {
            let cause = "the certificate's key usage does not allow signatures";
            faults.insert(MarkFault::Untrusted, cause.to_owned());
        }
        for certificate in path {
            let Certificate {
                subject,
                not_before,
                not_after,
                ..
            } = certificate;
            if self.is_revoked(certificate) {
                faults.insert(
                    MarkFault::CertificateRevoked,
                    format!("`{subject}` is on the CRL"),
                );
            }
            if now > *not_after {
                faults.insert(
                    MarkFault::CertificateExpired,
                    format!("`{subject}` expired at {not_after}"),
                );
            }
            if now < *not_before {
                let cause = format!("`{subject}` is not valid before {not_before}");
                faults.insert(MarkFault::CertificateNotYetValid, cause);
            }
        }
        faults
    }

    /// The certificates from a trusted root down to the signer. The path is built at a time when
    /// the signer is in date, so that an expired certificate is not also called untrusted.
    fn path<'a>(
        &'a self,
        signer: &'a Certificate,
        others: &'a [Certificate],
        now: Timestamp,
    ) -> Option<Vec<&'a Certificate>> {
        let in_date = now.min(signer.not_after).max(signer.not_before);
        let time =
            UnixTime::since_unix_epoch(Duration::from_secs(in_date.as_second().try_into().ok()?));
        let leaf = EndEntityCert::try_from(&signer.der).ok()?;
        let intermediates: Vec<_> = others.iter().map(|other| other.der.clone()).collect();
        self.roots.iter().find_map(|root| {
            let anchors = [webpki::anchor_from_trusted_cert(&root.der).ok()?];
            let verified = leaf
                .verify_for_usage(
                    ALL_VERIFICATION_ALGS,
                    &anchors,
                    &intermediates,
                    time,
                    AnyPurpose,
                    None,
                    None,
                )
                .ok()?;
            let used = others.iter().filter(|other| {
                verified
                    .intermediate_certificates()
                    .any(|link| link.der() == other.der)
            });
            Some([root].into_iter().chain(used).chain([signer]).collect())
        })
    }

    fn is_revoked(&self, certificate: &Certificate) -> bool {
        self.lists.iter().any(|list| {
            list.issuer == certificate.issuer && list.serials.contains(&certificate.serial)
        })
    }
}

/// No extended key usage is defined for signing marks.
struct AnyPurpose;

impl ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, _: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        Ok(())
    }
}

fn read_der<T: PemObject + From<Vec<u8>>>(path: &Path, kind: &str) -> Result<Vec<T>, InputError> {
    let bytes = read_bytes(path)?;
    // A DER sequence with a long length; no text starts like this.
    if let [0x30, 0x81..=0x84, ..] = bytes[..] {
        return Ok(vec![bytes.into()]);
    }
    let text = read_text(path)?;
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let found = T::pem_slice_iter(lines.join("\n").as_bytes())
        .collect::<Result<Vec<T>, _>>()
        .map_err(|error| InputError::new(path.display(), pem_cause(&error)))?;
    if found.is_empty() {
        let cause = format!("is not DER, and has no `-----BEGIN {kind}-----` block");
        return Err(InputError::new(path.display(), cause));
    }
    Ok(found)
}

fn pem_cause(error: &rustls_pki_types::pem::Error) -> &'static str {
    match error {
        rustls_pki_types::pem::Error::MissingSectionEnd { .. } => {
            "the PEM block is cut short: its END line is missing"
        }
        rustls_pki_types::pem::Error::Base64Decode(_) => "the base64 in the PEM block is broken",
        _ => "the PEM block cannot be read",
    }
}

fn timestamp(time: ASN1Time) -> Timestamp {
    Timestamp::from_second(time.timestamp()).unwrap_or(Timestamp::MAX)
}
