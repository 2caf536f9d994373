//! The catalogue as a Markdown page, which is `docs/requirements.md`.

use std::collections::BTreeMap;

use crate::generate::Property;
use crate::rules::{Citation, Requirement, Source, ids};
use crate::scenario::Library;
use crate::xml::Edition;

/// How many of a requirement's cases a row names. `explain` names them all.
const NAMED_CASES: usize = 2;

const INTRODUCTION: &str = "\
# Requirements

Every finding names one of these. In each edition that it binds, it has a section, and a
[level and basis](reports.md#findings). The bases are model-labelled. Each requirement is tested,
and is seen to catch a fault of the [reference registry](reference-registry.md), or is marked
unobservable with the reason. `eppspec explain RULE` gives the links and all the cases.

This page is the output of `eppspec list --requirements --markdown`.
";

pub fn render(library: &Library) -> String {
    let mut by_document: BTreeMap<Source, Vec<&Requirement>> = BTreeMap::new();
    for requirement in library.catalogue.iter() {
        if let Some(first) = requirement.cite.first() {
            by_document
                .entry(first.document)
                .or_default()
                .push(requirement);
        }
    }
    let mut page =
        format!("{INTRODUCTION}\n| first stated in | tested | unobservable |\n|---|---|---|\n");
    for (document, requirements) in &by_document {
        let unobservable = requirements
            .iter()
            .filter(|each| each.unobservable.is_some())
            .count();
        page += &format!(
            "| {document} | {} | {unobservable} |\n",
            requirements.len() - unobservable
        );
    }
    for (document, mut requirements) in by_document {
        requirements.sort_by_key(|requirement| requirement.cite.first().map(section_order));
        page += &format!(
            "\n## {document}\n\n| id | requirement | rfc8334 | draft-2014 | draft-2011 | tested by |\n|---|---|---|---|---|---|\n"
        );
        page.extend(
            requirements
                .iter()
                .map(|requirement| row(requirement, library)),
        );
    }
    page
}

fn section_order(citation: &Citation) -> (Vec<u32>, String) {
    let numbers = citation
        .section
        .split('.')
        .map_while(|number| number.parse().ok());
    (numbers.collect(), citation.section.clone())
}

fn row(requirement: &Requirement, library: &Library) -> String {
    let cited = |edition| {
        requirement
            .citation(edition)
            .map_or_else(String::new, |at| {
                format!("{} {}", at.section, at.level.worded(at.basis))
            })
    };
    let (id, text) = (&requirement.id, plain(&requirement.text));
    format!(
        "| `{id}` | {text} | {} | {} |\n",
        Edition::ALL.map(cited).join(" | "),
        tested_by(requirement, library)
    )
}

fn tested_by(requirement: &Requirement, library: &Library) -> String {
    if let Some(reason) = &requirement.unobservable {
        return format!("*Unobservable.* {}", plain(reason));
    }
    if is_for_every_exchange(requirement) {
        return "every exchange".into();
    }
    let cases: Vec<_> = cases(requirement, library)
        .map(|id| format!("`{id}`"))
        .collect();
    match cases.split_at_checked(NAMED_CASES) {
        Some((named, rest @ [_, ..])) => format!("{} and {} more", named.join(", "), rest.len()),
        _ => cases.join(", "),
    }
}

pub fn is_for_every_exchange(requirement: &Requirement) -> bool {
    let id = requirement.id.as_str();
    ids::for_every_exchange().any(|rule| rule == id)
}

/// The ids of the cases that are written to test a requirement.
pub fn cases(requirement: &Requirement, library: &Library) -> impl Iterator<Item = String> {
    let properties =
        Property::all().filter(|property| property.covers().contains(&requirement.id.as_str()));
    let covering = library
        .cases
        .iter()
        .filter(|case| case.covers.contains(&requirement.id));
    covering
        .map(|case| case.id.clone())
        .chain(properties.map(Property::id))
}

fn plain(text: &str) -> String {
    text.replace('<', "&lt;").replace('|', "\\|")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_requirement_is_tested_or_unobservable_and_never_both() {
        let library = crate::setup::library(&[]).unwrap();
        let is_tested = |each: &Requirement| {
            is_for_every_exchange(each) || cases(each, &library).next().is_some()
        };
        let wrong = library
            .catalogue
            .iter()
            .filter(|each| is_tested(each) == each.unobservable.is_some());
        assert_eq!(
            wrong.map(|each| each.id.as_str()).collect::<Vec<_>>(),
            [""; 0]
        );
    }

    #[test]
    fn the_page_in_the_docs_is_current() {
        let page = render(&crate::setup::library(&[]).unwrap());
        let is_current = page == include_str!("../../docs/requirements.md").replace("\r\n", "\n");
        assert!(
            is_current,
            "run: cargo run -- list --requirements --markdown > docs/requirements.md"
        );
    }
}
