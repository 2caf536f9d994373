//! Digests of the suites that a run uses.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::fingerprint::digest;
use crate::scenario::SuiteFile;

/// Keys that say how a response is judged or shown. They change nothing that is sent.
const NOT_SENT: [&str; 6] = ["title", "what", "expect", "covers", "rst", "otherwise"];

/// Of all the files, and of the release, since defaults in the program also decide what runs.
pub(super) fn suites_digest(files: &[SuiteFile]) -> String {
    let texts = files
        .iter()
        .flat_map(|file| [&file.path, &file.source.text]);
    digest(texts.map(String::as_str).chain([env!("CARGO_PKG_VERSION")]))
}

/// Digests of how one case is written.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Definition {
    /// Of its own conditions, rows and steps.
    pub own: String,
    /// Of those, and of the fixtures and templates that it uses.
    pub whole: String,
}

/// By the id of the case, without a row or a zone.
pub(super) fn definitions(files: &[SuiteFile]) -> BTreeMap<String, Definition> {
    let (mut cases, mut parts) = (Vec::new(), BTreeMap::<String, String>::new());
    for SuiteFile { path, source } in files {
        if let Some(template) = path.strip_prefix("templates/") {
            let name = template.trim_end_matches(".xml");
            parts.entry(name.into()).or_default().push_str(&source.text);
        } else if let Ok(mut file) = toml::from_str::<Value>(&source.text) {
            keep_what_is_sent(&mut file);
            for (name, text) in take_tables(&mut file, "fixture") {
                parts.entry(name).or_default().push_str(&text);
            }
            for (name, text) in take_tables(&mut file, "case") {
                let id = format!("{}/{name}", path.trim_end_matches(".toml"));
                cases.push((id, format!("{file}{text}")));
            }
        }
    }
    let definition = |text: &str| Definition {
        own: digest([text]),
        whole: digest(with_parts(text, &parts)),
    };
    let cases = cases.into_iter();
    cases.map(|(id, text)| (id, definition(&text))).collect()
}

fn keep_what_is_sent(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(keep_what_is_sent),
        Value::Object(table) => {
            table.retain(|key, _| !NOT_SENT.contains(&key.as_str()));
            table.sort_keys();
            table.values_mut().for_each(keep_what_is_sent);
        }
        _ => {}
    }
}

/// The name and the text of each table of an array, which is left empty.
fn take_tables(file: &mut Value, key: &str) -> Vec<(String, String)> {
    let tables = file.get_mut(key).and_then(Value::as_array_mut);
    let tables = tables.map(std::mem::take).unwrap_or_default();
    let named = |table: &Value| Some((table.get("name")?.as_str()?.to_owned(), table.to_string()));
    tables.iter().filter_map(named).collect()
}

/// A text, and every fixture and template whose name stands in quotes in it or in one of those.
fn with_parts<'a>(text: &'a str, parts: &'a BTreeMap<String, String>) -> BTreeSet<&'a str> {
    let (mut found, mut waiting) = (BTreeSet::new(), vec![text]);
    while let Some(text) = waiting.pop() {
        if found.insert(text) {
            let used = text.split('"').filter_map(|name| parts.get(name));
            waiting.extend(used.map(String::as_str));
        }
    }
    found
}
