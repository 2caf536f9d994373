//! Requirements arranged as the contents pages of their documents.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::outcome::{Outcome, RequirementResult, RequirementStatus};

#[derive(Debug, Serialize)]
pub struct Chapter<'a> {
    pub name: &'a str,
    pub title: String,
    pub sections: Vec<Section<'a>>,
}

#[derive(Debug, Serialize)]
pub struct Section<'a> {
    pub number: &'a str,
    pub title: String,
    /// Worst first.
    pub requirements: Vec<&'a RequirementResult>,
}

#[derive(Default, Deserialize)]
struct Titles {
    document: Vec<DocumentTitles>,
}

#[derive(Deserialize)]
struct DocumentTitles {
    name: String,
    title: String,
    /// A document whose sections it shares, but for those listed.
    like: Option<String>,
    #[serde(default)]
    sections: BTreeMap<String, String>,
}

impl Titles {
    fn embedded() -> Self {
        toml::from_str(include_str!("contents.toml")).unwrap_or_default()
    }

    fn get(&self, name: &str) -> Option<&DocumentTitles> {
        self.document.iter().find(|document| document.name == name)
    }

    fn section(&self, document: &str, number: &str) -> Option<&str> {
        let own = self.get(document)?;
        let shared = || self.get(own.like.as_deref()?)?.sections.get(number);
        let title = own.sections.get(number).or_else(shared).map(String::as_str);
        title.or_else(|| self.section(document, number.rsplit_once('.')?.0))
    }
}

pub fn chapters(outcome: &Outcome) -> Vec<Chapter<'_>> {
    let titles = Titles::embedded();
    let mut documents: BTreeMap<_, BTreeMap<_, Vec<_>>> = BTreeMap::new();
    for requirement in &outcome.requirements {
        let name = requirement.document.as_str();
        let rank = titles
            .document
            .iter()
            .position(|document| document.name == name);
        let sections = documents
            .entry((rank.unwrap_or(usize::MAX), name))
            .or_default();
        let number = requirement.section.as_str();
        let parts: Vec<u32> = number
            .split('.')
            .map(|part| part.parse().unwrap_or(u32::MAX))
            .collect();
        sections
            .entry((parts, number))
            .or_default()
            .push(requirement);
    }
    let mut chapters = Vec::new();
    for ((_, name), sections) in documents {
        let sections = sections.into_iter().map(|((_, number), mut requirements)| {
            requirements.sort_by_key(|requirement| requirement.status);
            let title = titles.section(name, number).unwrap_or_default().to_owned();
            Section {
                number,
                title,
                requirements,
            }
        });
        let known = titles.get(name);
        chapters.push(Chapter {
            name,
            title: known
                .map(|document| document.title.clone())
                .unwrap_or_default(),
            sections: sections.collect(),
        });
    }
    chapters
}

/// How many requirements have each status that occurs, worst first.
pub fn tally<'a>(
    requirements: impl IntoIterator<Item = &'a RequirementResult>,
) -> BTreeMap<RequirementStatus, usize> {
    let mut counts = BTreeMap::new();
    for requirement in requirements {
        *counts.entry(requirement.status).or_default() += 1;
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::Catalogue;

    #[test]
    fn a_section_takes_its_title_from_its_document_its_model_or_its_parent() {
        let titles = Titles::embedded();
        assert_eq!(titles.section("RFC 5732", "2.5"), Some("IP addresses"));
        assert_eq!(titles.section("RFC 5732", "3.2.1"), Some("Create"));
        assert_eq!(
            titles.section("draft-ietf-eppext-launchphase-01", "2.6.3.1"),
            Some("Digital signature")
        );
        assert_eq!(titles.section("ICANN RST", "epp-14"), None);
    }

    #[test]
    fn every_cited_document_has_a_name() {
        let titles = Titles::embedded();
        for requirement in Catalogue::embedded().unwrap().iter() {
            for citation in &requirement.cite {
                assert!(
                    titles.get(&citation.document.to_string()).is_some(),
                    "{citation}"
                );
            }
        }
    }
}
