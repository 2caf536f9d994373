//! Domain and host names (RFC 952 and RFC 1123), which compare without case.

use std::fmt;

use crate::reference::protocol::{Code, Refusal};
use crate::tmch::is_host_label;
use crate::xml::Element;

const MAX_NAME_BYTES: usize = 253;

/// A well-formed name of two or more labels, in lower case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(String);

impl Name {
    pub fn parse(text: &str) -> Option<Self> {
        let well_formed = text.len() <= MAX_NAME_BYTES
            && text.contains('.')
            && text.split('.').all(is_host_label);
        well_formed.then(|| Self(text.to_ascii_lowercase()))
    }

    pub fn read(element: &Element) -> Result<Self, Refusal> {
        Self::parse(&element.token())
            .ok_or_else(|| Code::ValueSyntax.because("not a host name").about(element))
    }

    /// The leftmost label.
    pub fn label(&self) -> &str {
        self.0.split_once('.').map_or("", |(label, _)| label)
    }

    /// All but the leftmost label.
    pub fn parent(&self) -> &str {
        self.0.split_once('.').map_or("", |(_, parent)| parent)
    }

    /// This name, and each shorter one that it ends in.
    pub fn lineage(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.clone()), |name| Self::parse(name.parent()))
    }

    pub fn is_internationalised(&self) -> bool {
        self.label().starts_with("xn--")
    }

    /// Whether the leftmost label has hyphens in third and fourth place and is no A-label.
    pub fn is_reserved(&self) -> bool {
        let is_a_label =
            self.is_internationalised() && idna::domain_to_unicode(self.label()).1.is_ok();
        self.label().get(2..4) == Some("--") && !is_a_label
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_letters_digits_and_inner_hyphens_make_a_name() {
        let long = format!("{}.example", "a".repeat(64));
        for text in [
            "example",
            "a..example",
            "a.example.",
            "-a.example",
            "a_b.example",
            "é.example",
            &long,
        ] {
            assert_eq!(Name::parse(text), None, "{text}");
        }
        assert_eq!(
            Name::parse("A-1.Example").unwrap().to_string(),
            "a-1.example"
        );
    }

    #[test]
    fn hyphens_in_third_and_fourth_place_need_an_a_label() {
        let reserved = |text| Name::parse(text).unwrap().is_reserved();
        assert!(reserved("ab--c.example"));
        assert!(reserved("xn--0.example"));
        assert!(!reserved("xn--bcher-kva.example"));
        assert!(!reserved("plain.zz--test"));
    }
}
