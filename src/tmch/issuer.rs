//! The test PKI: a CA, its CRL, and a validator certificate for each way to go wrong.
//!
//! RSA keys are slow to make, so there are two. The CA's is dropped once everything is issued, and
//! all validator certificates share the other.

use jiff::Timestamp;
use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationListParams, CrlDistributionPoint,
    DistinguishedName, DnType, IsCa, Issuer, KeyIdMethod, KeyPair, KeyUsagePurpose,
    PKCS_RSA_SHA256, RevokedCertParams, SerialNumber,
};
use strum::IntoEnumIterator;
use time::OffsetDateTime;

use super::days_from;

const CA_NAME: &str = "eppspec Test Clearinghouse CA";
/// Where a registry looks for the CRL (RFC 9361 §5.2.3.2). The name is reserved, so it is no one's.
const CRL_URL: &str = "http://crl.eppspec.example/ca.crl";
const YEAR: i32 = 365;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Standing {
    Good,
    Revoked,
    Expired,
    NotYetValid,
    UnknownCa,
    /// Names the real CA as its issuer, which did not sign it.
    ForgedIssuer,
}

pub struct Pki {
    pub ca: String,
    pub crl: String,
    pub key: KeyPair,
    pub validators: Vec<(Standing, rcgen::Certificate)>,
}

impl Pki {
    pub fn generate(now: Timestamp) -> Result<Self, rcgen::Error> {
        let generate = || KeyPair::generate_for(&PKCS_RSA_SHA256);
        let (ca_key, key) = std::thread::scope(|scope| {
            let other = scope.spawn(generate);
            (generate(), other.join().unwrap_or_else(|_| generate()))
        });
        let (ca_key, key) = (ca_key?, key?);
        let ca = authority(CA_NAME, now);
        let issuer = Issuer::from_params(&ca, &ca_key);
        let issue = |standing| {
            let impostor = |name| Issuer::new(authority(name, now), &key);
            let params = validator(standing, now);
            let certificate = match standing {
                Standing::UnknownCa => params.signed_by(&key, &impostor("eppspec Unknown CA")),
                Standing::ForgedIssuer => params.signed_by(&key, &impostor(CA_NAME)),
                _ => params.signed_by(&key, &issuer),
            };
            Ok((standing, certificate?))
        };
        Ok(Self {
            ca: ca.self_signed(&ca_key)?.pem(),
            crl: revocation_list(now).signed_by(&issuer)?.pem()?,
            validators: Standing::iter()
                .map(issue)
                .collect::<Result<_, rcgen::Error>>()?,
            key,
        })
    }
}

fn authority(name: &str, now: Timestamp) -> CertificateParams {
    let mut params = certificate(name, date(now, -3 * YEAR), date(now, 20 * YEAR));
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    params
}

fn validator(standing: Standing, now: Timestamp) -> CertificateParams {
    let (from, until) = match standing {
        Standing::Expired => (-2 * YEAR, -30),
        Standing::NotYetValid => (11 * YEAR, 12 * YEAR),
        _ => (-2 * YEAR, 10 * YEAR),
    };
    let name = format!("eppspec Test Validator ({standing})");
    let mut params = certificate(&name, date(now, from), date(now, until));
    params.serial_number = Some(serial(standing));
    params.is_ca = IsCa::ExplicitNoCa;
    params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
    params.use_authority_key_identifier_extension = true;
    params.crl_distribution_points = vec![CrlDistributionPoint {
        uris: vec![CRL_URL.to_owned()],
    }];
    params
}

fn certificate(
    name: &str,
    not_before: OffsetDateTime,
    not_after: OffsetDateTime,
) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params
        .distinguished_name
        .push(DnType::OrganizationName, "eppspec");
    params.distinguished_name.push(DnType::CommonName, name);
    params.not_before = not_before;
    params.not_after = not_after;
    params
}

fn revocation_list(now: Timestamp) -> CertificateRevocationListParams {
    CertificateRevocationListParams {
        this_update: date(now, -1),
        next_update: date(now, 10 * YEAR),
        crl_number: 1.into(),
        issuing_distribution_point: None,
        revoked_certs: vec![RevokedCertParams {
            serial_number: serial(Standing::Revoked),
            revocation_time: date(now, -30),
            reason_code: None,
            invalidity_date: None,
        }],
        key_identifier_method: KeyIdMethod::Sha256,
    }
}

fn serial(standing: Standing) -> SerialNumber {
    (0x1000 + standing as u64).into()
}

fn date(now: Timestamp, days: i32) -> OffsetDateTime {
    OffsetDateTime::from_unix_timestamp(days_from(now, days).as_second())
        .unwrap_or(OffsetDateTime::UNIX_EPOCH)
}
