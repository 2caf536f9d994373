//! Where a requirement is stated, and how strongly.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::xml::Edition;

/// Ordered from the most binding to the least.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Level {
    Must,
    Should,
    /// An ICANN rule, binding only where the target opts in.
    Policy,
    Note,
}

/// What in the cited section a requirement rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// MUST, SHOULD or another word of RFC 2119.
    #[strum(to_string = "keyword")]
    Keyword,
    /// Prose without such a word, a schema, or a condition of one of ICANN's tests.
    #[strum(to_string = "plain statement")]
    Statement,
    /// The section leaves it open, and we infer it.
    #[strum(to_string = "our reading")]
    Reading,
}

impl Level {
    /// What reports call it. They say "should" only of a section that does.
    pub fn word(self, basis: Option<Basis>) -> String {
        match (self, basis) {
            (Self::Should, Some(Basis::Statement | Basis::Reading)) => "advice".to_owned(),
            _ => self.to_string(),
        }
    }

    /// The word with its basis, as in "must by keyword".
    pub fn worded(self, basis: Option<Basis>) -> String {
        let by = basis.map_or_else(String::new, |basis| format!(" by {basis}"));
        self.word(basis) + &by
    }
}

/// A document that states requirements.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    #[strum(to_string = "RFC 5730")]
    Rfc5730,
    #[strum(to_string = "RFC 5731")]
    Rfc5731,
    #[strum(to_string = "RFC 5732")]
    Rfc5732,
    #[strum(to_string = "RFC 5733")]
    Rfc5733,
    #[strum(to_string = "RFC 5734")]
    Rfc5734,
    #[strum(to_string = "RFC 8334")]
    Rfc8334,
    #[strum(to_string = "RFC 7848")]
    Rfc7848,
    #[serde(rename = "draft-2014")]
    #[strum(to_string = "draft-ietf-eppext-launchphase-01")]
    Draft2014,
    #[serde(rename = "draft-smd")]
    #[strum(to_string = "draft-ietf-eppext-tmch-smd-03")]
    DraftSmd,
    #[serde(rename = "draft-2011")]
    #[strum(to_string = "draft-tan-epp-launchphase-01")]
    Draft2011,
    #[strum(to_string = "RFC 9361")]
    Rfc9361,
    #[strum(to_string = "RFC 5910")]
    Rfc5910,
    #[strum(to_string = "RFC 3915")]
    Rfc3915,
    #[strum(to_string = "RFC 8748")]
    Rfc8748,
    #[strum(to_string = "RFC 8495")]
    Rfc8495,
    #[strum(to_string = "ICANN RST")]
    Rst,
    /// For a user's own requirements.
    #[strum(to_string = "Local policy")]
    Local,
}

impl Source {
    pub fn binds(self, edition: Edition) -> bool {
        match self {
            Self::Rfc8334 | Self::Rfc7848 => edition == Edition::Rfc8334,
            Self::Draft2014 | Self::DraftSmd => edition == Edition::Draft2014,
            Self::Draft2011 => edition == Edition::Draft2011,
            Self::Rfc9361 => edition != Edition::Draft2011,
            Self::Rfc5730
            | Self::Rfc5731
            | Self::Rfc5732
            | Self::Rfc5733
            | Self::Rfc5734
            | Self::Rfc5910
            | Self::Rfc3915
            | Self::Rfc8748
            | Self::Rfc8495
            | Self::Rst
            | Self::Local => true,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Citation {
    pub document: Source,
    /// A section number, or the id of one of ICANN's test cases.
    pub section: String,
    pub level: Level,
    /// A user's own requirement may leave it out.
    pub basis: Option<Basis>,
}

impl Citation {
    /// Our reading alone never fails a run.
    pub(super) fn claims_too_much(&self) -> bool {
        self.basis == Some(Basis::Reading) && matches!(self.level, Level::Must | Level::Policy)
    }

    pub fn url(&self) -> String {
        match self.document {
            Source::Rst => return "https://github.com/icann/rst-test-specs".to_owned(),
            Source::Local => return String::new(),
            _ => {}
        }
        let name = self.document.to_string().replace("RFC ", "rfc");
        let section = &self.section;
        format!("https://datatracker.ietf.org/doc/html/{name}#section-{section}")
    }
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.document == Source::Rst {
            ""
        } else {
            "§"
        };
        write!(f, "{} {sign}{}", self.document, self.section)
    }
}
