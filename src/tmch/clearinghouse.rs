//! Where a run gets its labels, marks and codes: a kit, or ICANN's test files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jiff::Timestamp;

use super::fixtures::Fixtures;
use super::mint::{self, MarkFlaw, MarkShape, Order, Signer};
use super::smd::{SignedMark, decode_base64, wrapped_base64};
use super::trust::{DEFAULT_VALIDATOR, Trust};
use super::{days_from, kit, label};
use crate::input::InputError;
use crate::xml::{Document, ns};

/// Why these files cannot show something. The case is then "not tested".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unavailable(pub String);

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum LabelKind {
    /// Has a mark.
    Sunrise,
    SunriseIdn,
    /// On the default validator's DNL alone.
    Claims,
    ClaimsIdn,
    /// On the second validator's DNL alone.
    SecondValidator,
    BothValidators,
    /// Has a mark and is on the DNL.
    Mixed,
}

enum Marks {
    Minted(Box<Signer>),
    Found(Fixtures),
}

pub struct Clearinghouse {
    trust: Trust,
    marks: Marks,
    labels: BTreeMap<LabelKind, Vec<String>>,
}

impl Clearinghouse {
    /// Fails if no valid mark can be had at `now`: that is a fault of the set-up, not of a server.
    pub fn open(dir: &Path, now: Timestamp) -> Result<Self, InputError> {
        let trust = Trust::open(dir)?;
        let marks = if kit::is_kit(dir) {
            Marks::Minted(Box::new(Signer::open(dir)?))
        } else {
            Marks::Found(Fixtures::open(dir, &trust, now)?)
        };
        let labels = sort_labels(&trust, &marks, now);
        let opened = Self {
            trust,
            marks,
            labels,
        };
        if let Marks::Minted(_) = opened.marks {
            opened.check_kit(now).map_err(|cause| {
                InputError::new(
                    dir.display(),
                    format!("the kit cannot sign a valid mark: {cause}"),
                )
                .remedy("make a new kit with `eppspec tmch init`, and load it into the registry")
            })?;
        }
        Ok(opened)
    }

    fn check_kit(&self, now: Timestamp) -> Result<(), String> {
        let xml = self
            .signed_mark("eppspec", None, None, now)
            .map_err(|cause| cause.0)?;
        let signed = SignedMark::from_text(&xml).map_err(|cause| cause.to_string())?;
        let faults = self.trust.check_signed_mark(&signed, None, now);
        faults.into_values().next().map_or(Ok(()), Err)
    }

    pub fn trust(&self) -> &Trust {
        &self.trust
    }

    pub fn warnings(&self, now: Timestamp) -> Vec<String> {
        let mut warnings = self.trust.authorities.warnings(now);
        if self.labels.contains_key(&LabelKind::Sunrise) {
            let lists = [
                ("CRL", self.trust.authorities.has_crl()),
                ("SMD revocation list", self.trust.revoked_id().is_some()),
            ];
            let missing = lists.iter().filter(|(_, is_there)| !is_there);
            warnings.extend(missing.map(|(list, _)| {
                format!("`clearinghouse.dir` has no {list}, so a revoked mark may be sent as a valid one")
            }));
        }
        warnings
    }

    /// The labels of a kind, sorted; never none.
    pub fn labels(&self, kind: LabelKind) -> Result<&[String], Unavailable> {
        let labels = self.labels.get(&kind).map(Vec::as_slice);
        labels.ok_or_else(|| lacking(format!("`{kind}` label")))
    }

    pub fn code(&self, label: &str) -> Result<&str, Unavailable> {
        let code = self.trust.codes.get(label).map(String::as_str);
        code.ok_or_else(|| lacking("sunrise code"))
    }

    /// A `<mark:mark>`: the one that `signed_mark` would sign. Only flaws in the labels apply.
    pub fn mark(
        &self,
        label: &str,
        shape: Option<MarkShape>,
        flaw: Option<MarkFlaw>,
    ) -> Result<String, Unavailable> {
        match &self.marks {
            Marks::Minted(_) => Ok(mint::mark(
                label,
                shape.unwrap_or(MarkShape::Trademark),
                flaw,
            )),
            Marks::Found(fixtures) => {
                Ok(found(fixtures, label, shape, flaw)?.mark.element().to_xml())
            }
        }
    }

    /// An `<smd:signedMark>` that is valid for the label, but for its flaw.
    pub fn signed_mark(
        &self,
        label: &str,
        shape: Option<MarkShape>,
        flaw: Option<MarkFlaw>,
        now: Timestamp,
    ) -> Result<String, Unavailable> {
        let sound = || self.signed_mark(label, shape, None, now);
        match flaw {
            Some(MarkFlaw::Unsigned) => {
                edit(&sound()?, ns::DSIG, "Signature", |_, _| String::new())
            }
            Some(MarkFlaw::SignatureValue) => {
                edit(&sound()?, ns::DSIG, "SignatureValue", |source, text| {
                    with_content(
                        source,
                        &wrapped_base64(&with_last_bit_flipped(text), "&#13;\n"),
                    )
                })
            }
            Some(MarkFlaw::AlteredText) => {
                edit(&sound()?, ns::MARK, "goodsAndServices", |source, _| {
                    with_content(source, "Anything at all")
                })
            }
            Some(MarkFlaw::AlteredLabel) => {
                let foreign = self.signed_mark(label, shape, Some(MarkFlaw::OtherLabel), now)?;
                edit(&foreign, ns::MARK, "label", |source, _| {
                    with_content(source, label)
                })
            }
            _ => self.as_signed(label, shape, flaw, now),
        }
    }

    fn as_signed(
        &self,
        label: &str,
        shape: Option<MarkShape>,
        flaw: Option<MarkFlaw>,
        now: Timestamp,
    ) -> Result<String, Unavailable> {
        let mut order = Order {
            label,
            shape: shape.unwrap_or(MarkShape::Trademark),
            flaw,
            id: None,
            now,
        };
        match &self.marks {
            Marks::Minted(signer) => {
                if flaw == Some(MarkFlaw::Revoked) {
                    order.id = Some(
                        self.trust
                            .revoked_id()
                            .ok_or_else(|| lacking("revoked SMD id"))?,
                    );
                }
                signer.sign(&order).map_err(Unavailable)
            }
            Marks::Found(_) if flaw == Some(MarkFlaw::UnknownCa) => Signer::stranger(now)
                .and_then(|signer| signer.sign(&order))
                .map_err(Unavailable),
            Marks::Found(fixtures) => Ok(found(fixtures, label, shape, flaw)?.xml.clone()),
        }
    }
}

fn sort_labels(trust: &Trust, marks: &Marks, now: Timestamp) -> BTreeMap<LabelKind, Vec<String>> {
    let marked: BTreeSet<String> = match marks {
        Marks::Minted(_) => trust.sunrise.iter().cloned().collect(),
        Marks::Found(fixtures) => fixtures.labels(),
    };
    // ICANN's few labels have to serve for every kind that they fit.
    let is_scarce = matches!(marks, Marks::Found(_));
    let validators = trust.validators();
    let list = |validator: Option<&&str>| trust.claims.get(*validator?);
    let (default, second) = (list(Some(&DEFAULT_VALIDATOR)), list(validators.get(1)));
    let listed = [default, second]
        .into_iter()
        .flatten()
        .flat_map(|list| list.keys());
    let yesterday = days_from(now, -1);
    let mut sorted: BTreeMap<LabelKind, Vec<String>> = BTreeMap::new();
    for label in marked.iter().chain(listed).collect::<BTreeSet<_>>() {
        let listings = [default, second].map(|list| list?.get(label));
        // For a day after it is listed, a label may be created without a notice.
        if listings
            .iter()
            .flatten()
            .any(|listing| listing.since > yesterday)
        {
            continue;
        }
        let [on_default, on_second] = listings.map(|listing| listing.is_some());
        let kinds: &[LabelKind] = match (
            marked.contains(label),
            on_default,
            on_second,
            label::is_idn(label),
        ) {
            (_, true, true, _) => &[LabelKind::BothValidators],
            (_, false, true, _) => &[LabelKind::SecondValidator],
            (true, true, _, true) => &[LabelKind::SunriseIdn, LabelKind::ClaimsIdn],
            (true, true, ..) if is_scarce => {
                &[LabelKind::Sunrise, LabelKind::Claims, LabelKind::Mixed]
            }
            (true, true, ..) => &[LabelKind::Mixed],
            (true, false, _, true) => &[LabelKind::SunriseIdn],
            (true, false, _, false) => &[LabelKind::Sunrise],
            (false, _, _, true) => &[LabelKind::ClaimsIdn],
            (false, _, _, false) => &[LabelKind::Claims],
        };
        for kind in kinds {
            sorted.entry(*kind).or_default().push(label.clone());
        }
    }
    sorted
}

fn found<'a>(
    fixtures: &'a Fixtures,
    label: &str,
    shape: Option<MarkShape>,
    flaw: Option<MarkFlaw>,
) -> Result<&'a SignedMark, Unavailable> {
    fixtures
        .find(label, shape, flaw)
        .ok_or_else(|| match (flaw, shape) {
            (Some(flaw), _) => lacking(format!("signed mark with the flaw `{flaw}`")),
            (None, Some(shape)) => lacking(format!("valid `{shape}` mark")),
            (None, None) => lacking("valid signed mark"),
        })
}

fn lacking(what: impl std::fmt::Display) -> Unavailable {
    Unavailable(format!(
        "`clearinghouse.dir` has no {what}; a kit from `eppspec tmch init` has"
    ))
}

/// Rewrites the first such element from its source and its text, and leaves every other byte.
fn edit(
    xml: &str,
    namespace: &str,
    name: &str,
    change: impl Fn(&str, &str) -> String,
) -> Result<String, Unavailable> {
    let document = Document::parse_str(xml).map_err(|error| Unavailable(error.to_string()))?;
    let element = document.root().find(namespace, name);
    let element = element.ok_or_else(|| lacking(format!("signed mark with `{name}`")))?;
    let source = document.source(element);
    Ok(xml.replacen(source, &change(source, &element.text()), 1))
}

fn with_content(source: &str, content: &str) -> String {
    let start = source.split_inclusive('>').next().unwrap_or_default();
    let end = source.rsplit('<').next().unwrap_or_default();
    format!("{start}{content}<{end}")
}

fn with_last_bit_flipped(base64: &str) -> Vec<u8> {
    let mut bytes = decode_base64(base64).unwrap_or_default();
    if let Some(last) = bytes.last_mut() {
        *last ^= 1;
    }
    bytes
}
