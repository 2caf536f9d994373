//! Holds the embedded schemas to the published ones: by their components, and by what they accept.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use roxmltree::{Document, Node, ParsingOptions};

use crate::lint::{BUILT_IN, Verdict, XMLLINT, corpus, files, lint, verdict, xmllint};
use crate::needs::{Need, shared, trial};

const MUTANTS: usize = 3000;

pub fn trials() -> Vec<Trial> {
    vec![
        trial(
            "schemas::have_the_published_components",
            &[Need::Shared],
            same_components,
        ),
        trial(
            "schemas::judge_mutants_as_xmllint_does",
            &[Need::Shared, XMLLINT],
            same_verdicts,
        ),
    ]
}

fn same_components() {
    let embedded = files(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src/xml/schemas"),
        "xsd",
    );
    for (launch, without) in [
        ("launch-1.0.xsd", "launch-draft"),
        ("draft-2014/launch-1.0.xsd", "launch-rfc8334"),
    ] {
        let is_in_edition = |path: &&PathBuf| {
            let name = path.file_name().unwrap().to_str().unwrap();
            !name.starts_with(without) && name != "launch-draft-2011.xsd"
        };
        let ours = components(embedded.iter().filter(is_in_edition).cloned());
        let names = BUILT_IN.map(|name| {
            if name == "launch-1.0.xsd" {
                launch
            } else {
                name
            }
        });
        let published = components(names.iter().map(|name| shared().join("xsd").join(name)));

        assert!(published.len() > 250, "{}", published.len());
        for name in published.keys().chain(ours.keys()) {
            assert_eq!(ours.get(name), published.get(name), "{name} with {launch}");
        }
    }
}

/// Each global type and element, in a form that leaves out what has no meaning.
fn components(paths: impl Iterator<Item = PathBuf>) -> BTreeMap<String, String> {
    let mut components = BTreeMap::new();
    for path in paths {
        let text = fs::read_to_string(path).unwrap();
        let options = ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        };
        let document = Document::parse_with_options(&text, options).unwrap();
        let schema = document.root_element();
        assert_eq!(schema.attribute("elementFormDefault"), Some("qualified"));
        let namespace = schema.attribute("targetNamespace").unwrap();
        for node in schema.children() {
            if let Some(name) = node.attribute("name") {
                let key = format!("{} {{{namespace}}}{name}", node.tag_name().name());
                components.insert(key, canonical(node));
            }
        }
    }
    components
}

fn canonical(node: Node) -> String {
    const DEFAULTS: [(&str, &str); 4] = [
        ("minOccurs", "1"),
        ("maxOccurs", "1"),
        ("use", "optional"),
        ("namespace", "##any"),
    ];
    let mut attributes = BTreeSet::new();
    let mut content = node;
    // Restricting anyType is the long way to write a complex type (XML Schema 1, §3.4.2).
    if let Some(restriction) = node
        .children()
        .flat_map(|content| content.children())
        .find(|n| n.attribute("base") == Some("anyType"))
    {
        attributes.extend(
            restriction
                .parent()
                .unwrap()
                .attribute("mixed")
                .map(|v| format!("mixed={v}")),
        );
        content = restriction;
    }
    for attribute in node.attributes() {
        let (name, value) = (attribute.name(), attribute.value());
        if matches!(name, "type" | "base" | "ref" | "substitutionGroup") {
            let (prefix, local) = value
                .split_once(':')
                .map_or((None, value), |(p, l)| (Some(p), l));
            let namespace = node.lookup_namespace_uri(prefix).unwrap();
            attributes.insert(format!("{name}={{{namespace}}}{local}"));
        } else if !DEFAULTS.contains(&(name, value)) {
            attributes.insert(format!("{name}={value}"));
        }
    }
    let kind = node.tag_name().name();
    let has_meaning = |child: &Node| child.is_element() && child.tag_name().name() != "annotation";
    let mut children: Vec<String> = content
        .children()
        .filter(has_meaning)
        .map(canonical)
        .collect();
    if kind != "sequence" {
        children.sort();
    }
    format!(
        "{kind}({} | {})",
        Vec::from_iter(attributes).join(" "),
        children.join(", ")
    )
}

fn same_verdicts() {
    let schema = shared().join("xsd/all.xsd");
    let paths = corpus();
    let originals: Vec<String> = (paths.iter().zip(lint(&paths, &[])))
        .filter(|(_, rules)| verdict(rules) == Verdict::Valid)
        .filter_map(|(path, _)| fs::read_to_string(path).ok())
        .collect();

    let folder = tempfile::tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(8334);
    let mut mutants = Vec::new();
    while mutants.len() < MUTANTS {
        let original = &originals[random.usize(..originals.len())];
        if let Some(mutant) = mutate(original, &mut random) {
            mutants.push(folder.path().join(format!("{}.xml", mutants.len())));
            fs::write(mutants.last().unwrap(), mutant).unwrap();
        }
    }

    let judged = lint(&mutants, &[])
        .into_iter()
        .zip(xmllint(&mutants, &schema));
    let mut valid = 0;
    for (path, (rules, (theirs, complaint))) in mutants.iter().zip(judged) {
        // Processors need not check the syntax of a URI (XML Schema Part 2, §3.2.17). Ours does not.
        if complaint.contains("'xs:anyURI'") {
            continue;
        }
        let text = || fs::read_to_string(path).unwrap();
        assert_eq!(verdict(&rules), theirs, "{complaint}\n{}", text());
        valid += usize::from(theirs == Verdict::Valid);
    }
    assert!(
        (MUTANTS / 10..MUTANTS * 9 / 10).contains(&valid),
        "{valid} are valid"
    );
}

/// Values on both sides of the schemas' types and limits. None has white space around it, which
/// xmllint wrongly refuses on dates and numbers.
const VALUES: &[&str] = &[
    "",
    "0",
    "1",
    "-1",
    "true",
    "TRUE",
    "99",
    "100",
    "1000",
    "65536",
    "1.0",
    "ab",
    "abc",
    "a b",
    "é",
    "12345",
    "123456",
    "sixteen-letters-",
    "seventeen-letters",
    "1-2",
    "A_1-B",
    "A-1-B",
    "+1.5",
    "+1234.5",
    "2024-02-29",
    "2024-02-29T00:00:00Z",
    "2023-02-29T00:00:00Z",
    "2024-02-29T24:00:00+14:00",
    "2024-02-29T00:00Z",
    "P1Y",
    "ok",
    "custom",
    "int",
    "v6",
    "en-GB",
];

fn mutate(text: &str, random: &mut fastrand::Rng) -> Option<String> {
    let document = Document::parse(text).ok()?;
    let elements: Vec<Node> = document
        .descendants()
        .filter(Node::is_element)
        .skip(1)
        .collect();
    let element = random.choice(elements)?;
    let source = &text[element.range()];
    let value = random.choice(VALUES)?;
    let name_end = source.find([' ', '\n', '\r', '\t', '/', '>'])?;

    let (range, replacement) = match random.u8(..8) {
        0 => (element.range(), String::new()),
        1 => (element.range(), source.repeat(2)),
        2 => {
            let next = element.next_sibling_element()?.range();
            (
                element.range().start..next.end,
                format!("{}{source}", &text[next]),
            )
        }
        3 => (element.range(), format!("{value}{source}")),
        4 => (
            element.range(),
            format!("{} stray='1'{}", &source[..name_end], &source[name_end..]),
        ),
        5 => {
            let start = random
                .choice(element.attributes().collect::<Vec<_>>())?
                .position();
            let (name, rest) = text[start..].split_once('=')?;
            let (quote, rest) = rest.split_at(1);
            let end = text.len() - rest.split_once(quote)?.1.len();
            let changed = format!("{name}='{value}'");
            (
                start..end,
                if random.bool() {
                    changed
                } else {
                    String::new()
                },
            )
        }
        _ => {
            // xmllint lets any junk pass as base64.
            let is_base64 = element.tag_name().namespace()?.contains("xmldsig")
                || element.tag_name().name() == "pubKey";
            let is_leaf = element.first_element_child().is_none() && !source.ends_with("/>");
            if is_base64 || !is_leaf {
                return None;
            }
            let start = element.range().start;
            (
                start + source.find('>')? + 1..start + source.rfind('<')?,
                (*value).to_owned(),
            )
        }
    };
    let mut mutant = text.to_owned();
    mutant.replace_range(range, &replacement);
    Some(mutant)
}
