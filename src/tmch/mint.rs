//! Making marks and signed marks, sound or with one flaw.

use std::collections::BTreeMap;
use std::path::Path;

use jiff::{SignedDuration, Timestamp};
use rcgen::{KeyPair, PublicKeyData};

use super::authority::Certificate;
use super::issuer::{Pki, Standing};
use super::kit::{self, ISSUER_ID};
use super::sign::{Covered, signature};
use super::{days_from, label};
use crate::input::{InputError, read_text};
use crate::xml::{escape, ns};

/// On no list, and on every minted mark, so that the label that matters is neither first nor last.
const FIRST_LABEL: &str = "eppspec-example";
const LAST_LABEL: &str = "eppspec-rehearsal";

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
    clap::ValueEnum,
)]
#[strum(serialize_all = "kebab-case")]
pub enum MarkShape {
    /// With every optional field, as are the next two.
    Trademark,
    Treaty,
    Court,
    /// A trademark with no optional field but its labels.
    Minimal,
    NonAscii,
    /// All three kinds in one mark; only the last has the label.
    Combined,
    /// White space between the elements, which the signature covers.
    Indented,
}

/// The one thing to get wrong in a signed mark.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
    clap::ValueEnum,
)]
#[strum(serialize_all = "kebab-case")]
pub enum MarkFlaw {
    OtherLabel,
    SimilarLabel,
    NoLabels,
    SignatureValue,
    AlteredText,
    AlteredLabel,
    OtherNode,
    Unsigned,
    UnknownCa,
    ForgedIssuer,
    CertificateRevoked,
    CertificateExpired,
    CertificateNotYetValid,
    Revoked,
    Expired,
    NotYetValid,
}

/// A `<mark:mark>` for a label. Only flaws in the labels apply to a mark that is not signed.
pub fn mark(label: &str, shape: MarkShape, flaw: Option<MarkFlaw>) -> String {
    let others = vec![FIRST_LABEL.to_owned(), LAST_LABEL.to_owned()];
    let labels = match flaw {
        Some(MarkFlaw::NoLabels) => Vec::new(),
        Some(MarkFlaw::OtherLabel) => others.clone(),
        Some(MarkFlaw::SimilarLabel) => similar_labels(label),
        _ => [FIRST_LABEL, label, LAST_LABEL].map(String::from).to_vec(),
    };
    let [trademark, treaty, court] = [
        include_str!("marks/trademark.xml"),
        include_str!("marks/treaty.xml"),
        include_str!("marks/court.xml"),
    ];
    let entries = match shape {
        MarkShape::Trademark | MarkShape::Indented => vec![(trademark, &labels)],
        MarkShape::Treaty => vec![(treaty, &labels)],
        MarkShape::Court => vec![(court, &labels)],
        MarkShape::Minimal => vec![(include_str!("marks/minimal.xml"), &labels)],
        MarkShape::NonAscii => vec![(include_str!("marks/non-ascii.xml"), &labels)],
        MarkShape::Combined => vec![(trademark, &others), (treaty, &others), (court, &labels)],
    };
    let content: String = entries
        .iter()
        .map(|(template, labels)| entry(template, labels, shape))
        .collect();
    format!(
        r#"<mark:mark xmlns:mark="{}">{content}</mark:mark>"#,
        ns::MARK
    )
}

fn entry(template: &str, labels: &[String], shape: MarkShape) -> String {
    let labels: String = labels
        .iter()
        .map(|label| format!("<mark:label>{}</mark:label>", escape(label)))
        .collect();
    let text = template.replace("{labels}", &labels);
    // The same content always has the same id, and other content another.
    let text = text.replace(
        "{id}",
        &format!("{:010}-{ISSUER_ID}", crc32fast::hash(text.as_bytes())),
    );
    match shape {
        MarkShape::Indented => text,
        _ => text.lines().map(str::trim).collect(),
    }
}

/// What a careless comparison would take for the label.
fn similar_labels(label: &str) -> Vec<String> {
    let shorter = label
        .get(..label.len().saturating_sub(1))
        .unwrap_or_default();
    let mut similar = vec![
        format!("{label}s"),
        format!("my{label}"),
        shorter.to_owned(),
        label.chars().skip(1).collect(),
        label.replace('-', ""),
    ];
    similar.retain(|other| other != label && label::to_ascii(other).is_some());
    similar
}

/// A validator's key with its certificates.
pub struct Signer {
    key: KeyPair,
    certificates: BTreeMap<Standing, Vec<u8>>,
}

impl Signer {
    pub fn open(dir: &Path) -> Result<Self, InputError> {
        let path = kit::key_path(dir);
        let key = KeyPair::from_pem(&read_text(&path)?)
            .map_err(|_| InputError::new(path.display(), "is not a private key in PEM"))?;
        let mut certificates = BTreeMap::new();
        for standing in <Standing as strum::IntoEnumIterator>::iter() {
            let path = kit::certificate_path(dir, standing);
            let own = Certificate::read(&path)?
                .into_iter()
                .find(|found| found.public_key == key.der_bytes());
            let own = own.ok_or_else(|| {
                InputError::new(path.display(), "does not belong to the kit's key")
            })?;
            certificates.insert(standing, own.der.to_vec());
        }
        Ok(Self { key, certificates })
    }

    /// A signer that no registry has heard of.
    pub fn stranger(now: Timestamp) -> Result<Self, String> {
        let Pki {
            key, validators, ..
        } = Pki::generate(now).map_err(|error| error.to_string())?;
        let certificates = validators
            .iter()
            .map(|(standing, issued)| (*standing, issued.der().to_vec()));
        Ok(Self {
            key,
            certificates: certificates.collect(),
        })
    }

    /// An `<smd:signedMark>`. Flaws that come after signing are not made here.
    pub fn sign(&self, order: &Order) -> Result<String, String> {
        let Order {
            label,
            shape,
            flaw,
            now,
            ..
        } = *order;
        let standing = match flaw {
            Some(MarkFlaw::UnknownCa) => Standing::UnknownCa,
            Some(MarkFlaw::ForgedIssuer) => Standing::ForgedIssuer,
            Some(MarkFlaw::CertificateRevoked) => Standing::Revoked,
            Some(MarkFlaw::CertificateExpired) => Standing::Expired,
            Some(MarkFlaw::CertificateNotYetValid) => Standing::NotYetValid,
            _ => Standing::Good,
        };
        // Beyond any clock skew, and near enough to show a comparison of whole days.
        let hours = |count| {
            now.saturating_add(SignedDuration::from_hours(count))
                .unwrap_or(now)
        };
        let (from, until) = match flaw {
            Some(MarkFlaw::Expired) => (days_from(now, -60), hours(-3)),
            Some(MarkFlaw::NotYetValid) => (hours(3), days_from(now, 60)),
            _ => (days_from(now, -60), days_from(now, 60)),
        };
        let number = fastrand::u64(10_u64.pow(18)..);
        let id = order
            .id
            .map_or_else(|| format!("{number:022}-{ISSUER_ID}"), str::to_owned);
        let anchor = format!("_{number:x}");
        let start = format!(
            "<smd:signedMark xmlns:smd=\"{}\" id=\"{anchor}\"><smd:id>{id}</smd:id>\
             <smd:issuerInfo issuerID=\"{ISSUER_ID}\"><smd:org>eppspec Test Validator</smd:org>\
             <smd:email>validator@example.com</smd:email><smd:url>https://www.example.com</smd:url>\
             <smd:voice>+1.7035550199</smd:voice></smd:issuerInfo>\
             <smd:notBefore>{:.3}</smd:notBefore><smd:notAfter>{:.3}</smd:notAfter>{}",
            ns::SMD,
            from,
            until,
            mark(label, shape, flaw),
        );
        let unsigned = format!("{start}</smd:signedMark>");
        let covered = match flaw {
            Some(MarkFlaw::OtherNode) => {
                Covered::Object(&mark(label, shape, Some(MarkFlaw::OtherLabel)))
            }
            _ => Covered::Mark(&unsigned),
        };
        let certificate = self
            .certificates
            .get(&standing)
            .ok_or("a certificate is missing")?;
        let signature = signature(&anchor, &covered, &self.key, certificate)?;
        Ok(format!("{start}{signature}</smd:signedMark>"))
    }
}

/// What to sign.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub label: &'a str,
    pub shape: MarkShape,
    pub flaw: Option<MarkFlaw>,
    /// The SMD id, where it is not to be a fresh one.
    pub id: Option<&'a str>,
    pub now: Timestamp,
}
