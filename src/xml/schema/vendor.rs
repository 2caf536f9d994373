//! A vendor's schema files as they are shipped: in subfolders, and with copies of other schemas.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::path::{Path, PathBuf};

use roxmltree::{Node, ParsingOptions};

use super::SchemaError;
use super::kind::XS;
use crate::input::{files_below, read_bytes};
use crate::xml::decode_saved;

/// What a schema defines or refers to: its kind, its namespace and its name.
type Name = (String, String, String);

pub struct SchemaFile {
    pub location: PathBuf,
    pub namespace: String,
    pub text: String,
    definitions: Vec<Definition>,
    /// The namespace and the location of each import and include.
    links: Vec<(Option<String>, String)>,
    includes: Vec<Range<usize>>,
}

struct Definition {
    name: Name,
    range: Range<usize>,
    uses: Vec<Name>,
}

/// The files to compile beside the built-in ones, with each name defined once.
///
/// A vendor's copy of a built-in schema may be loosened to suit the vendor's server. So it gives
/// only the definitions that ours lacks and that the vendor's own schemas use.
pub fn files(paths: &[PathBuf], built_in: &[&str]) -> Result<Vec<SchemaFile>, SchemaError> {
    let ours = built_in
        .iter()
        .map(|text| SchemaFile::parse(PathBuf::new(), (*text).to_owned()));
    let ours: Vec<_> = ours.collect::<Result<_, _>>().map_err(SchemaError)?;
    let is_copy = |file: &SchemaFile| ours.iter().any(|it| it.namespace == file.namespace);

    let (mut copies, named): (Vec<_>, Vec<_>) = named_files(paths)?.into_iter().partition(is_copy);
    let mut own = without_repeats(named)?;
    let (linked_copies, linked): (Vec<_>, Vec<_>) =
        linked_files(&own, &copies).into_iter().partition(is_copy);
    copies.extend(linked_copies);

    let mut defined: BTreeSet<_> = definitions(&ours).map(|it| &it.name).collect();
    let used = definitions(&own).chain(definitions(&linked));
    let mut wanted: Vec<_> = used.flat_map(|it| &it.uses).collect();
    let mut taken = BTreeSet::new();
    while let Some(name) = wanted.pop() {
        let offered = definitions(&copies).find(|it| it.name == *name);
        if let Some(definition) = offered.filter(|_| defined.insert(name)) {
            taken.insert(name.clone());
            wanted.extend(&definition.uses);
        }
    }
    for mut copy in copies {
        copy.keep(|name| taken.remove(name));
        for include in std::mem::take(&mut copy.includes) {
            copy.blank(include);
        }
        own.extend((!copy.definitions.is_empty()).then_some(copy));
    }
    Ok(own)
}

fn definitions(files: &[SchemaFile]) -> impl Iterator<Item = &Definition> {
    files.iter().flat_map(|file| &file.definitions)
}

/// A folder stands for the `.xsd` files in it and below it. Those nearer to the top come first.
fn named_files(paths: &[PathBuf]) -> Result<Vec<SchemaFile>, SchemaError> {
    let mut locations = Vec::new();
    for path in paths {
        if !path.is_dir() {
            locations.push(path.clone());
            continue;
        }
        let mut inside = files_below(path).map_err(|error| SchemaError(error.to_string()))?;
        inside.retain(|file| !file.is_hidden && file.path.to_lowercase().ends_with(".xsd"));
        if inside.is_empty() {
            let folder = path.display();
            return Err(SchemaError(format!("{folder}: holds no .xsd file")));
        }
        inside.sort_by_key(|file| file.path.matches('/').count());
        locations.extend(inside.into_iter().map(|file| file.location));
    }
    let mut seen = BTreeSet::new();
    let mut files = Vec::new();
    for location in locations {
        let file = SchemaFile::read(&location).map_err(SchemaError)?;
        files.extend(seen.insert(file.location.clone()).then_some(file));
    }
    Ok(files)
}

/// The files that only an import or an include names. The compiler reports those that are missing.
fn linked_files(own: &[SchemaFile], copies: &[SchemaFile]) -> Vec<SchemaFile> {
    let targets = |file: &SchemaFile| -> Vec<PathBuf> {
        let is_named = |namespace| own.iter().any(|it| Some(&it.namespace) == namespace);
        let links = file
            .links
            .iter()
            .filter(|(namespace, _)| !is_named(namespace.as_ref()));
        let paths = links.map(|(_, location)| file.location.with_file_name(location));
        paths
            .flat_map(|path| path.canonicalize())
            .filter(|path| path.is_file())
            .collect()
    };
    let named = own.iter().chain(copies);
    let mut seen: BTreeSet<_> = named.clone().map(|file| file.location.clone()).collect();
    let mut pending: VecDeque<_> = named.flat_map(targets).collect();
    let mut linked = Vec::new();
    while let Some(path) = pending.pop_front() {
        if seen.insert(path.clone())
            && let Ok(file) = SchemaFile::read(&path)
        {
            pending.extend(targets(&file));
            linked.push(file);
        }
    }
    linked
}

/// Each extension's folder may have its own copy of a schema that they share.
fn without_repeats(mut files: Vec<SchemaFile>) -> Result<Vec<SchemaFile>, SchemaError> {
    let mut first: BTreeMap<Name, (PathBuf, String)> = BTreeMap::new();
    // A schema without a namespace takes that of each schema that includes it.
    for file in files.iter_mut().filter(|file| !file.namespace.is_empty()) {
        let clash = file.definitions.iter().find_map(|definition| {
            let (other, text) = first.get(&definition.name)?;
            (*text != file.unspaced(definition)).then_some((other, &definition.name.2))
        });
        if let Some((other, name)) = clash {
            // Such as an earlier version in a subfolder.
            let below = other
                .parent()
                .filter(|folder| file.location.parent() != Some(folder));
            if !below.is_some_and(|folder| file.location.starts_with(folder)) {
                return Err(SchemaError(format!(
                    "{} and {} define `{name}` of {} in different ways\n\
                     help: name only the file or the folder that the server uses",
                    other.display(),
                    file.location.display(),
                    file.namespace
                )));
            }
            file.keep(|_| false);
        }
        file.keep(|name| !first.contains_key(name));
        for definition in &file.definitions {
            let written = (file.location.clone(), file.unspaced(definition));
            first.insert(definition.name.clone(), written);
        }
    }
    Ok(files)
}

impl SchemaFile {
    fn read(path: &Path) -> Result<Self, String> {
        let text = read(path)?;
        let location = path.canonicalize().map_err(|error| error.to_string());
        (location.and_then(|location| Self::parse(location, text)))
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }

    fn parse(location: PathBuf, text: String) -> Result<Self, String> {
        let options = ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        };
        let document = roxmltree::Document::parse_with_options(&text, options)
            .map_err(|error| format!("is not well-formed XML: {error}"))?;
        let root = document.root_element();
        if !root.has_tag_name((XS, "schema")) {
            return Err("is not an XML Schema: its root element is not <xs:schema>".to_owned());
        }
        let namespace = root.attribute("targetNamespace").unwrap_or("").to_owned();
        let definitions = root.children().filter_map(|node| {
            Some(Definition {
                name: (
                    kind(node),
                    namespace.clone(),
                    node.attribute("name")?.to_owned(),
                ),
                range: node.range(),
                uses: node.descendants().flat_map(references).collect(),
            })
        });
        let links = root.children().filter_map(|node| {
            let location = node.attribute("schemaLocation")?.to_owned();
            Some((node.attribute("namespace").map(str::to_owned), location))
        });
        let includes = root
            .children()
            .filter(|node| node.has_tag_name((XS, "include")));
        Ok(Self {
            definitions: definitions.collect(),
            links: links.collect(),
            includes: includes.map(|node| node.range()).collect(),
            location,
            namespace,
            text,
        })
    }

    fn unspaced(&self, definition: &Definition) -> String {
        let text = self.text.get(definition.range.clone()).unwrap_or_default();
        text.split_whitespace().collect()
    }

    fn keep(&mut self, mut is_wanted: impl FnMut(&Name) -> bool) {
        for definition in std::mem::take(&mut self.definitions) {
            match is_wanted(&definition.name) {
                true => self.definitions.push(definition),
                false => self.blank(definition.range),
            }
        }
    }

    /// Lines and offsets stay as they are, for the compiler's messages.
    fn blank(&mut self, range: Range<usize>) {
        if let Some(text) = self.text.get(range.clone()) {
            let spaces = text
                .bytes()
                .map(|byte| if byte == b'\n' { '\n' } else { ' ' });
            let spaces: String = spaces.collect();
            self.text.replace_range(range, &spaces);
        }
    }
}

/// Simple and complex types share their names.
fn kind(node: Node) -> String {
    match node.tag_name().name() {
        "simpleType" | "complexType" => "type",
        other => other,
    }
    .to_owned()
}

fn references(node: Node) -> Vec<Name> {
    let mut names = Vec::new();
    for attribute in node.attributes() {
        let kind = match attribute.name() {
            "type" | "base" | "itemType" | "memberTypes" => "type".to_owned(),
            "ref" | "substitutionGroup" => kind(node),
            _ => continue,
        };
        for written in attribute.value().split_whitespace() {
            let (prefix, name) = (written.split_once(':'))
                .map_or((None, written), |(prefix, name)| (Some(prefix), name));
            let namespace = node.lookup_namespace_uri(prefix).unwrap_or_default();
            names.push((kind.clone(), namespace.to_owned(), name.to_owned()));
        }
    }
    names
}

pub fn read(path: &Path) -> Result<String, String> {
    let bytes = read_bytes(path).map_err(|error| error.to_string())?;
    let text = decode_saved(&bytes).map_err(|error| {
        let (file, line) = (path.display(), error.line);
        format!("{file}:{line}: {}", error.message)
    })?;
    // The declaration may name an encoding that the text no longer has.
    let text = text.trim_start();
    let declared = text
        .strip_prefix("<?xml ")
        .and_then(|rest| rest.split_once("?>"));
    Ok(declared.map_or(text, |(_, body)| body).to_owned())
}
