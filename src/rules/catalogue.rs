//! Every requirement that a finding can name.

use std::collections::BTreeMap;

use include_dir::{Dir, include_dir};
use serde::Deserialize;
use toml::Spanned;

use super::{Citation, RuleId};
use crate::input::{self, InputError, parse_toml};
use crate::xml::{Edition, value};

const FORMAT: u32 = 1;
static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/suites/requirements");

#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    requirements: BTreeMap<RuleId, Requirement>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requirement {
    pub id: RuleId,
    pub text: String,
    pub cite: Vec<Citation>,
    /// Why it cannot be seen over EPP, if it cannot.
    pub unobservable: Option<String>,
    /// The one profile that has cases for it, once the suites are loaded.
    #[serde(skip)]
    pub profile: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    #[serde(default)]
    requirement: Vec<Spanned<Requirement>>,
}

impl Catalogue {
    pub fn embedded() -> Result<Self, InputError> {
        let mut catalogue = Self::default();
        for file in FILES.files() {
            if file.path().extension().is_some_and(|kind| kind == "toml") {
                let name = format!("suites/requirements/{}", file.path().display());
                let text = String::from_utf8_lossy(file.contents());
                catalogue.extend(&input::Source::new(name, text))?;
            }
        }
        Ok(catalogue)
    }

    /// Adds the requirements of one file.
    pub fn extend(&mut self, source: &input::Source) -> Result<(), InputError> {
        let file: File = parse_toml(source, FORMAT)?;
        for entry in file.requirement {
            let span = entry.span();
            let mut requirement = entry.into_inner();
            requirement.text = value::collapse(&requirement.text);
            if let Some((mistake, remedy)) = self.mistake(&requirement) {
                let message = format!("the requirement `{}` {mistake}", requirement.id);
                return Err(source.error(span, message).remedy(remedy));
            }
            self.requirements
                .insert(requirement.id.clone(), requirement);
        }
        Ok(())
    }

    fn mistake(&self, new: &Requirement) -> Option<(&'static str, &'static str)> {
        let id = new.id.as_str();
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
        if id.is_empty() || !id.chars().all(is_allowed) {
            return Some((
                "has an unusable id",
                "use letters, digits, dots and hyphens",
            ));
        }
        if self.requirements.contains_key(id) {
            return Some(("is already defined", "give it another id, or remove it"));
        }
        if new.text.is_empty() {
            return Some(("has no text", "say in `text` what a server has to do"));
        }
        if new.cite.iter().any(Citation::claims_too_much) {
            return Some((
                "could fail a run on a reading alone",
                "with basis = \"reading\", use the level `should` for a warning, or `note`",
            ));
        }
        new.cite.is_empty().then_some((
            "cites nothing",
            "add { document = ..., section = ..., level = ... } to `cite`",
        ))
    }

    pub fn get(&self, id: &RuleId) -> Option<&Requirement> {
        self.requirements.get(id)
    }

    pub fn confine(&mut self, id: &RuleId, profile: Option<String>) {
        if let Some(requirement) = self.requirements.get_mut(id) {
            requirement.profile = profile;
        }
    }

    /// In the order of their ids.
    pub fn iter(&self) -> impl Iterator<Item = &Requirement> {
        self.requirements.values()
    }
}

impl Requirement {
    /// `None` when the requirement does not bind a server of this edition.
    pub fn citation(&self, edition: Edition) -> Option<&Citation> {
        self.cite.iter().find(|cited| cited.document.binds(edition))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::Level;

    const ENTRY: &str = "[[requirement]]\nid = 'a.b'\ntext = 'Do.'\ncite = [\
        { document = 'rfc8334', section = '3.1', level = 'must' },\
        { document = 'draft-2014', section = '3', level = 'should' }]\n";

    fn load(text: &str) -> Result<Catalogue, String> {
        let mut catalogue = Catalogue::default();
        let loaded = catalogue.extend(&input::Source::new("own.toml", text));
        loaded
            .map(|()| catalogue)
            .map_err(|error| error.to_string())
    }

    #[test]
    fn every_built_in_citation_has_a_basis() {
        let catalogue = Catalogue::embedded().unwrap();
        let lacking: Vec<_> = catalogue
            .iter()
            .filter(|each| each.cite.iter().any(|cited| cited.basis.is_none()))
            .map(|each| each.id.as_str())
            .collect();
        assert_eq!(lacking, [""; 0]);
    }

    #[test]
    fn only_the_keyword_is_worded_as_should() {
        for (level, expected) in [
            ("'should'", "should"),
            ("'should', basis = 'keyword'", "should by keyword"),
            ("'should', basis = 'statement'", "advice by plain statement"),
            ("'should', basis = 'reading'", "advice by our reading"),
            ("'must', basis = 'statement'", "must by plain statement"),
            ("'note', basis = 'reading'", "note by our reading"),
        ] {
            let catalogue = load(&ENTRY.replace("'must'", level)).unwrap();
            let cited = &catalogue.get(&"a.b".into()).unwrap().cite[0];
            assert_eq!(cited.level.worded(cited.basis), expected);
        }
    }

    #[test]
    fn each_edition_has_its_own_citation() {
        let catalogue = load(ENTRY).unwrap();
        let requirement = catalogue.get(&"a.b".into()).unwrap();
        let current = requirement.citation(Edition::Rfc8334).unwrap();
        assert_eq!(current.to_string(), "RFC 8334 §3.1");
        assert!(current.url().ends_with("/rfc8334#section-3.1"));
        let earlier = requirement.citation(Edition::Draft2014).unwrap();
        assert_eq!(earlier.level, Level::Should);
        assert_eq!(requirement.citation(Edition::Draft2011), None);
    }

    #[test]
    fn a_mistake_is_shown_with_its_line() {
        for (text, expected) in [
            (
                ENTRY.repeat(2),
                "own.toml:5:1: the requirement `a.b` is already",
            ),
            (ENTRY.replace("a.b", "a b"), "unusable id"),
            (ENTRY.replace("Do.", " "), "has no text"),
            (
                ENTRY.replace("'must'", "'must', basis = 'reading'"),
                "could fail a run on a reading alone",
            ),
            (
                ENTRY.replace("'should'", "'policy', basis = 'reading'"),
                "could fail a run on a reading alone",
            ),
            (
                ENTRY.replace("rfc8334", "rfc8343"),
                "did you mean `rfc8334`?",
            ),
            (
                "[[requirement]]\nid='a'\ntext='b'\ncite=[]".to_owned(),
                "cites nothing",
            ),
        ] {
            let error = load(&text).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
