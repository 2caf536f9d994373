//! Reading signed mark data (RFC 7848 §2.3 and §2.4) in each form that it travels in.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jiff::Timestamp;

use super::mark::Mark;
use super::signature::Signature;
use crate::input::{InputError, read_text};
use crate::xml::{Document, Edition, Element, Schemas, ns, value};

const BEGIN: &str = "-----BEGIN ENCODED SMD-----";
const END: &str = "-----END ENCODED SMD-----";

/// Why something is not signed mark data at all.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SmdError {
    #[error("the encoding `{0}` is not base64")]
    UnknownEncoding(String),
    #[error("the base64 is broken: {0}")]
    Base64(String),
    #[error("the signed mark is not well-formed XML: {0}")]
    Xml(String),
    #[error("{0}")]
    Malformed(String),
}

/// A signed mark as read. Nothing in it is to be believed until `Trust` has checked it.
#[derive(Clone, Debug)]
pub struct SignedMark {
    pub id: String,
    pub issuer_id: String,
    pub issuer: String,
    pub not_before: Timestamp,
    pub not_after: Timestamp,
    pub mark: Mark,
    pub signature: Signature,
    /// The element as it was written, with the namespace declarations that it inherits.
    /// Serialising it again could break the signature.
    pub xml: String,
}

impl SignedMark {
    /// Reads an `.smd` file, bare base64, or XML that is or holds a signed mark.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::from_text(&read_text(path)?).map_err(|error| InputError::new(path.display(), error))
    }

    pub fn from_text(text: &str) -> Result<Self, SmdError> {
        let text = text.trim();
        if text.is_empty() {
            return Err(malformed("the file is empty"));
        }
        if text.starts_with('<') {
            return Self::within(&Document::parse_str(text).map_err(not_xml)?);
        }
        // The header above the block is not signed, so it is not read.
        match text.split_once(BEGIN).map(|(_, rest)| rest.split_once(END)) {
            Some(Some((block, _))) => Self::decode(block),
            Some(None) => Err(malformed(format!(
                "the file is cut short: `{END}` is missing"
            ))),
            None if text.contains([':', '-']) => Err(malformed(format!(
                "the file is neither XML nor base64, and has no line `{BEGIN}`"
            ))),
            None => Self::decode(text),
        }
    }

    /// Reads an `<smd:signedMark>` or `<smd:encodedSignedMark>` where it stands in `document`.
    pub fn from_element(document: &Document, element: &Element) -> Result<Self, SmdError> {
        if !element.is(ns::SMD, "encodedSignedMark") {
            return Self::inline(document, element);
        }
        match element.attribute("encoding").map(str::trim) {
            None | Some("base64") => Self::decode(&element.text()),
            Some(other) => Err(SmdError::UnknownEncoding(other.to_owned())),
        }
    }

    pub fn decode(base64: &str) -> Result<Self, SmdError> {
        let document = decode_document(base64)?;
        Self::inline(&document, document.root())
    }

    /// The text of an `.smd` file.
    pub fn to_file(&self) -> String {
        let Self {
            id,
            not_before,
            not_after,
            mark,
            xml,
            ..
        } = self;
        let names = mark
            .element()
            .descendants()
            .filter(|part| part.is(ns::MARK, "markName"));
        let names: Vec<String> = names.map(Element::token).collect();
        let labels: Vec<String> = mark
            .labels()
            .map(|label| idna::domain_to_unicode(&label).0)
            .collect();
        format!(
            "Marks: {}\nsmdID: {id}\nU-labels: {}\nnotBefore: {not_before:.3}\nnotAfter: {not_after:.3}\n\
             {BEGIN}\n{}\n{END}\n",
            names.join(", "),
            labels.join(", "),
            encode(xml, "\n")
        )
    }

    /// What breaks the schema or the prose of RFC 7848. None of it affects the signature.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = self.mark.problems();
        if let Ok(document) = Document::parse_str(&self.xml) {
            let violations = Schemas::embedded(Edition::Rfc8334)
                .validate(&document)
                .violations;
            problems.extend(violations.into_iter().map(|violation| violation.message));
        }
        problems
    }

    fn within(document: &Document) -> Result<Self, SmdError> {
        let is_mark = |element: &&Element| {
            element.is(ns::SMD, "signedMark") || element.is(ns::SMD, "encodedSignedMark")
        };
        let root = document.root();
        if is_mark(&root) {
            return Self::from_element(document, root);
        }
        match root.descendants().filter(is_mark).collect::<Vec<_>>()[..] {
            [element] => Self::from_element(document, element),
            [] => Err(malformed(
                "the XML holds no smd:signedMark or smd:encodedSignedMark",
            )),
            _ => Err(malformed(
                "the XML holds several signed marks; give each its own file",
            )),
        }
    }

    fn inline(document: &Document, element: &Element) -> Result<Self, SmdError> {
        if !element.is(ns::SMD, "signedMark") {
            let name = element.name();
            return Err(malformed(format!("`{name}` is not an smd:signedMark")));
        }
        let xml = document.standalone_source(element);
        let issuer = only(element, ns::SMD, "issuerInfo")?;
        let mark = Mark::new(only(element, ns::MARK, "mark")?);
        Ok(Self {
            id: only(element, ns::SMD, "id")?.token(),
            issuer_id: issuer.attribute("issuerID").unwrap_or_default().to_owned(),
            issuer: only(issuer, ns::SMD, "org")?.token(),
            not_before: time(element, "notBefore")?,
            not_after: time(element, "notAfter")?,
            mark: mark.ok_or_else(|| malformed("the signed mark has no mark"))?,
            signature: Signature::verify(&xml).map_err(SmdError::Xml)?,
            xml,
        })
    }
}

/// With two of a kind, readers could disagree about which one counts.
fn only<'a>(parent: &'a Element, namespace: &str, name: &str) -> Result<&'a Element, SmdError> {
    let mut found = parent.elements().filter(|child| child.is(namespace, name));
    match (found.next(), found.next()) {
        (Some(child), None) => Ok(child),
        (None, _) => Err(malformed(format!("`{}` has no `{name}`", parent.name()))),
        _ => Err(malformed(format!(
            "`{}` has more than one `{name}`",
            parent.name()
        ))),
    }
}

fn time(parent: &Element, name: &str) -> Result<Timestamp, SmdError> {
    let text = only(parent, ns::SMD, name)?.token();
    value::date_time(&text)
        .ok_or_else(|| malformed(format!("{name} `{text}` is not a date and time")))
}

fn malformed(cause: impl Into<String>) -> SmdError {
    SmdError::Malformed(cause.into())
}

fn not_xml(error: impl ToString) -> SmdError {
    SmdError::Xml(error.to_string())
}

/// The XML of an encoded signed mark, with no check of its signature.
pub fn decode_document(base64: &str) -> Result<Document, SmdError> {
    let bytes = decode_base64(base64).map_err(SmdError::Base64)?;
    Document::parse(&bytes).map_err(not_xml)
}

/// Decodes base64 that may be wrapped and indented.
pub(super) fn decode_base64(text: &str) -> Result<Vec<u8>, String> {
    let packed: String = text.split_whitespace().collect();
    STANDARD.decode(packed).map_err(|error| error.to_string())
}

/// A signed mark as a document in base64, each line ended with `line_end`.
pub fn encode(xml: &str, line_end: &str) -> String {
    let document = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{xml}");
    wrapped_base64(document.as_bytes(), line_end)
}

/// Base64 in lines of 76 characters, as RFC 2045 has it.
pub fn wrapped_base64(bytes: &[u8], line_end: &str) -> String {
    let lines: Vec<String> = bytes.chunks(57).map(|line| STANDARD.encode(line)).collect();
    lines.join(line_end)
}
