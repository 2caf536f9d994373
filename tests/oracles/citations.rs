//! The catalogue's citations against the texts that they cite.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use toml::{Table, Value};

use crate::needs::{Need, shared, trial};

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "citations::a_cited_section_exists_and_has_the_keyword_that_is_claimed",
        &[Need::Shared],
        sections_and_keywords,
    )]
}

fn sections_and_keywords() {
    let (mut compared, mut wrong) = (0, Vec::new());
    for requirement in requirements() {
        for cited in requirement["cite"].as_array().unwrap() {
            let field = |key| cited.get(key).and_then(Value::as_str).unwrap_or_default();
            let Some(text) = specification(field("document")) else {
                continue;
            };
            let words: &[&str] = match (field("basis"), field("level")) {
                ("keyword", "should") => &["SHOULD", "RECOMMENDED"],
                ("keyword", "must" | "policy") => &["MUST", "REQUIRED", "SHALL"],
                _ => &[" "],
            };
            let section = section(&text, field("section"));
            compared += 1;
            if !words.iter().any(|word| section.contains(word)) {
                wrong.push(format!("{}: {cited}", requirement["id"]));
            }
        }
    }
    assert!(compared > 300, "only {compared} citations were compared");
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn requirements() -> Vec<Value> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("suites/requirements");
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        let file: Table = text.parse().unwrap();
        file["requirement"].as_array().unwrap().clone()
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

/// `None` for a document of which there is no copy with its headings intact.
fn specification(document: &str) -> Option<String> {
    let name = match document {
        "draft-2014" => "draft-ietf-eppext-launchphase-01",
        "draft-2011" => "draft-tan-epp-launchphase-01",
        other => other,
    };
    fs::read_to_string(shared().join(format!("specs/{name}.txt"))).ok()
}

/// The section with its subsections. Only headings start a line with a digit.
fn section(text: &str, number: &str) -> String {
    let heading = format!("{number}.");
    let is_other_heading =
        |line: &str| line.starts_with(|c: char| c.is_ascii_digit()) && !line.starts_with(&heading);
    text.lines()
        .skip_while(|line| !line.starts_with(&format!("{heading} ")))
        .take_while(|line| !is_other_heading(line))
        .collect()
}
