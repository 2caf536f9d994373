//! What a registry knows from the clearinghouse, and the checks that it makes with it.
//!
//! Each check gives every failure, not the first, so that a faulty registry can overlook one.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use jiff::Timestamp;

use super::authority::Authorities;
use super::folder::Folder;
use super::kit;
use super::lists::{List, Listing};
use super::smd::SignedMark;
use crate::input::{InputError, Source};

pub const DEFAULT_VALIDATOR: &str = "tmch";

/// Fixes the time at which ICANN's signed marks are judged, so that they stay usable once lapsed.
const TIME_VARIABLE: &str = "EPPSPEC_SMD_TIME";

/// A check that a signed mark failed, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum MarkFault {
    Unsigned,
    SignatureValue,
    Digest,
    OtherNodeSigned,
    Untrusted,
    CertificateRevoked,
    CertificateExpired,
    Revoked,
    Expired,
    NotYetValid,
    CertificateNotYetValid,
    Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodeFault {
    Unknown,
    OtherLabel,
}

/// One validator's claim on a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim<'a> {
    pub validator: &'a str,
    pub key: &'a str,
    pub listed: Timestamp,
}

#[derive(Debug, Default)]
pub struct Trust {
    pub(super) authorities: Authorities,
    revoked: HashSet<String>,
    /// Each validator's DNL.
    pub(super) claims: BTreeMap<String, HashMap<String, Listing>>,
    pub(super) sunrise: HashSet<String>,
    /// The code of each label.
    pub(super) codes: HashMap<String, String>,
    fixed_time: Option<Timestamp>,
}

impl Trust {
    /// Enough to check signed marks, and no labels.
    pub fn new(authorities: Authorities, revoked: HashSet<String>) -> Self {
        Self {
            authorities,
            revoked,
            ..Self::default()
        }
    }

    /// Opens a kit, or a folder of ICANN's files.
    pub fn open(dir: &Path) -> Result<Self, InputError> {
        let mut trust = Self::default();
        if kit::is_kit(dir) {
            kit::check_format(dir)?;
        } else {
            trust.fixed_time = fixed_time()?;
        }
        let folder = Folder::scan(dir)?;
        for path in &folder.certificates {
            trust.authorities.add_certificates(path)?;
        }
        for path in &folder.revocations {
            trust.authorities.add_revocations(path)?;
        }
        for path in &folder.lists {
            trust.add_list(path, &validator_of(dir, path))?;
        }
        if trust.authorities.is_empty() && trust.claims.is_empty() {
            return Err(
                InputError::new(dir.display(), "holds neither a CA certificate nor a DNL").remedy(
                    "name a kit made by `eppspec tmch init`, or a folder of ICANN's test files",
                ),
            );
        }
        Ok(trust)
    }

    fn add_list(&mut self, path: &Path, validator: &str) -> Result<(), InputError> {
        match List::parse(&Source::read(path)?)? {
            List::Revoked(ids) => self.revoked.extend(ids),
            List::Sunrise(labels) => self.sunrise.extend(labels),
            List::Codes(codes) => self.codes.extend(codes),
            List::Claims(listings) => match self.claims.get(validator) {
                Some(earlier) if *earlier != listings => {
                    return Err(
                        InputError::new(path.display(), "is a second, different DNL")
                            .remedy("keep only the list that the registry has loaded"),
                    );
                }
                _ => drop(self.claims.insert(validator.to_owned(), listings)),
            },
        }
        Ok(())
    }

    /// Every check that a signed mark fails, with its cause. Without a label, none is compared.
    pub fn check_signed_mark(
        &self,
        signed: &SignedMark,
        label: Option<&str>,
        now: Timestamp,
    ) -> BTreeMap<MarkFault, String> {
        let now = self.fixed_time.unwrap_or(now);
        let SignedMark {
            id,
            not_before,
            not_after,
            signature,
            mark,
            ..
        } = signed;
        let mut faults = signature.faults.clone();
        faults.extend(self.authorities.check(&signature.certificates, now));
        if self.revoked.contains(id) {
            faults.insert(
                MarkFault::Revoked,
                format!("{id} is on the SMD revocation list"),
            );
        }
        if now > *not_after {
            faults.insert(
                MarkFault::Expired,
                format!("the signed mark expired at {not_after}"),
            );
        }
        if now < *not_before {
            faults.insert(
                MarkFault::NotYetValid,
                format!("the signed mark is not valid before {not_before}"),
            );
        }
        if let Some(label) = label.filter(|label| !mark.has_label(label)) {
            faults.insert(
                MarkFault::Label,
                format!("`{label}` is not one of the mark's labels"),
            );
        }
        faults
    }

    /// What is wrong with a sunrise code for a label, if anything.
    pub fn check_code(&self, code: &str, label: &str) -> Option<CodeFault> {
        if self
            .codes
            .get(&label.to_ascii_lowercase())
            .is_some_and(|own| own == code)
        {
            None
        } else if self.codes.values().any(|other| other == code) {
            Some(CodeFault::OtherLabel)
        } else {
            Some(CodeFault::Unknown)
        }
    }

    /// The claims on a label, the default validator's first.
    pub fn claims(&self, label: &str) -> Vec<Claim<'_>> {
        let label = label.to_ascii_lowercase();
        let claim = |validator| {
            let Listing { key, since } = self.claims.get(validator)?.get(&label)?;
            Some(Claim {
                validator,
                key,
                listed: *since,
            })
        };
        self.validators().into_iter().filter_map(claim).collect()
    }

    /// The default validator, and then each other one that has a DNL.
    pub fn validators(&self) -> Vec<&str> {
        let others = self
            .claims
            .keys()
            .map(String::as_str)
            .filter(|id| *id != DEFAULT_VALIDATOR);
        [DEFAULT_VALIDATOR].into_iter().chain(others).collect()
    }

    /// Whether sunrise codes are known, as they are in a kit.
    pub fn has_codes(&self) -> bool {
        !self.codes.is_empty()
    }

    pub(super) fn revoked_id(&self) -> Option<&str> {
        self.revoked.iter().map(String::as_str).min()
    }
}

/// A list in `validators/ID/` is that validator's; any other is the default validator's.
pub(super) fn validator_of(dir: &Path, list: &Path) -> String {
    let inside = list
        .parent()
        .and_then(|parent| parent.strip_prefix(dir.join(kit::VALIDATORS)).ok());
    let id = inside.and_then(|path| path.iter().next());
    id.map_or(DEFAULT_VALIDATOR.into(), |id| {
        id.to_string_lossy().into_owned()
    })
}

fn fixed_time() -> Result<Option<Timestamp>, InputError> {
    let parse = |text: String| {
        text.parse().map_err(|_| {
            InputError::new(
                TIME_VARIABLE,
                format!("`{text}` is not a time like 2026-01-01T00:00:00Z"),
            )
        })
    };
    std::env::var(TIME_VARIABLE).ok().map(parse).transpose()
}
