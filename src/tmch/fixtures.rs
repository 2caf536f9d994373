//! Signed marks that someone else made, such as ICANN's, classified by verifying them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jiff::Timestamp;

use super::folder::Folder;
use super::label;
use super::mark::MarkKind;
use super::mint::{MarkFlaw, MarkShape};
use super::smd::SignedMark;
use super::trust::{MarkFault, Trust};
use crate::input::InputError;

struct Fixture {
    signed: SignedMark,
    labels: BTreeSet<String>,
    faults: BTreeMap<MarkFault, String>,
}

pub struct Fixtures(Vec<Fixture>);

impl Fixtures {
    pub fn open(dir: &Path, trust: &Trust, now: Timestamp) -> Result<Self, InputError> {
        let mut fixtures = Vec::new();
        for path in Folder::scan(dir)?.signed_marks {
            let signed = SignedMark::read(&path)?;
            fixtures.push(Fixture {
                labels: signed
                    .mark
                    .labels()
                    .map(|label| label.to_ascii_lowercase())
                    .collect(),
                faults: trust.check_signed_mark(&signed, None, now),
                signed,
            });
        }
        // With no sound mark to be the control, the server would be blamed for our files.
        let best = fixtures.iter().min_by_key(|fixture| fixture.faults.len());
        if let Some(cause) = best.and_then(|fixture| fixture.faults.values().last()) {
            let message = format!(
                "none of its {} signed marks is valid: {cause}",
                fixtures.len()
            );
            return Err(InputError::new(dir.display(), message)
                .remedy("get ICANN's current test files, or make a kit with `eppspec tmch init`"));
        }
        Ok(Self(fixtures))
    }

    /// The labels of valid marks. Of the ASCII ones, which most cases use, only those with the
    /// widest choice of marks, so that what a case can test does not depend on the label it gets.
    pub fn labels(&self) -> BTreeSet<String> {
        let valid = self.0.iter().filter(|fixture| fixture.faults.is_empty());
        let mut labels: BTreeSet<String> =
            valid.flat_map(|fixture| fixture.labels.clone()).collect();
        let choice = |label: &String| {
            let own = self
                .0
                .iter()
                .filter(|fixture| fixture.labels.contains(label));
            own.map(Fixture::class).collect::<BTreeSet<_>>().len()
        };
        let widest = labels
            .iter()
            .filter(|label| !label::is_idn(label))
            .map(choice)
            .max();
        labels.retain(|label| label::is_idn(label) || Some(choice(label)) == widest);
        labels
    }

    /// A mark that fails only the check that the flaw stands for.
    pub fn find(
        &self,
        label: &str,
        shape: Option<MarkShape>,
        flaw: Option<MarkFlaw>,
    ) -> Option<&SignedMark> {
        let fault = match flaw {
            None | Some(MarkFlaw::OtherLabel | MarkFlaw::NoLabels) => None,
            Some(MarkFlaw::CertificateRevoked) => Some(MarkFault::CertificateRevoked),
            Some(MarkFlaw::CertificateExpired) => Some(MarkFault::CertificateExpired),
            Some(MarkFlaw::Revoked) => Some(MarkFault::Revoked),
            Some(MarkFlaw::Expired) => Some(MarkFault::Expired),
            Some(MarkFlaw::NotYetValid) => Some(MarkFault::NotYetValid),
            Some(_) => return None,
        };
        let has_labels = |fixture: &&Fixture| match flaw {
            Some(MarkFlaw::NoLabels) => fixture.labels.is_empty(),
            Some(MarkFlaw::OtherLabel) => {
                !fixture.labels.is_empty() && !fixture.labels.contains(label)
            }
            _ => fixture.labels.contains(label),
        };
        self.0
            .iter()
            .filter(has_labels)
            .filter(|fixture| fixture.faults.keys().eq(&fault))
            .find(|fixture| shape.is_none_or(|shape| fixture.has(shape)))
            .map(|fixture| &fixture.signed)
    }
}

impl Fixture {
    /// A valid mark is of use for its kind, and an invalid one for its fault.
    fn class(&self) -> (Vec<MarkFault>, Vec<MarkKind>) {
        let kinds = self.faults.is_empty().then(|| self.signed.mark.kinds());
        (
            self.faults.keys().copied().collect(),
            kinds.unwrap_or_default(),
        )
    }

    fn has(&self, shape: MarkShape) -> bool {
        let kinds = self.signed.mark.kinds();
        match shape {
            MarkShape::Trademark => kinds == [MarkKind::Trademark],
            MarkShape::Treaty => kinds == [MarkKind::TreatyOrStatute],
            MarkShape::Court => kinds == [MarkKind::Court],
            MarkShape::NonAscii => self
                .signed
                .mark
                .fields()
                .iter()
                .any(|(_, value)| !value.is_ascii()),
            MarkShape::Minimal | MarkShape::Combined | MarkShape::Indented => false,
        }
    }
}
