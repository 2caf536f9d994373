//! What a reviewer needs to repeat a run.

use std::collections::BTreeSet;
use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use x509_parser::time::ASN1Time;

use super::Shard;
use crate::wire::Security;
use crate::xml::Edition;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RunInfo {
    pub tool_version: String,
    pub address: String,
    pub edition: Edition,
    pub profile: String,
    pub seed: u64,
    pub filters: Vec<String>,
    pub shard: Option<Shard>,
    pub started: Timestamp,
    #[serde(rename = "duration_ms", with = "super::millis")]
    pub duration: Duration,
    /// Of the suites and schemas.
    pub digest: String,
    /// The target file, masked.
    pub configuration: String,
    pub greeting: Option<String>,
    pub tls: Option<Tls>,
    /// The words of a command that reruns a case once the case's id is added.
    pub rerun: Vec<String>,
    /// Why the run is incomplete.
    pub problems: Vec<String>,
    /// Objects that clean-up could not remove.
    pub leftovers: Vec<String>,
    /// Objects that stay with good reason: a hook decided them, or they wait to be purged.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub retained: Vec<String>,
    /// Where the target file is silent, and the server was found to differ from the default.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub learned: BTreeSet<String>,
    pub binding: Binding,
}

/// Which of ICANN's rules (level `policy`) the target opted in to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    /// RFC 9361. Without it, findings warn.
    pub clearinghouse: bool,
    /// Registry System Testing. Without it, findings are notes.
    pub rst: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tls {
    pub version: String,
    pub cipher: String,
    /// Whether the chain and the name were checked.
    pub verified: bool,
    /// The server's own first.
    pub certificates: Vec<Certificate>,
}

impl Tls {
    pub fn new(security: &Security, verified: bool) -> Self {
        let certificates = security.certificates.iter();
        Self {
            version: security.version.clone(),
            cipher: security.cipher.clone(),
            verified,
            certificates: certificates.map(|der| Certificate::new(der)).collect(),
        }
    }
}

/// Of a certificate that cannot be parsed, only the fingerprint is known.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Certificate {
    pub sha256: String,
    pub subject: Option<String>,
    pub issuer: Option<String>,
    pub not_before: Option<Timestamp>,
    pub not_after: Option<Timestamp>,
}

impl Certificate {
    fn new(der: &[u8]) -> Self {
        let sha256 = hex::encode(digest(&SHA256, der));
        let Ok((_, parsed)) = x509_parser::parse_x509_certificate(der) else {
            return Self {
                sha256,
                ..Self::default()
            };
        };
        let instant = |time: ASN1Time| Timestamp::from_second(time.timestamp()).ok();
        Self {
            sha256,
            subject: Some(parsed.subject().to_string()),
            issuer: Some(parsed.issuer().to_string()),
            not_before: instant(parsed.validity().not_before),
            not_after: instant(parsed.validity().not_after),
        }
    }
}
