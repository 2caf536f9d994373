//! Imports point one way: between the modules, and between the files of the modules that a run uses.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The modules whose files must form no circle either.
const WITHOUT_CIRCLES: [&str; 6] = ["outcome", "session", "probe", "script", "load", "run"];

/// It shares no judgement with the code that tests it.
const OPEN_TO_REFERENCE: [&str; 6] = ["lock", "input", "xml", "wire", "tmch", "reference"];

/// A module's path from the root of the crate.
type Module = Vec<String>;

/// The modules in the order of the table in `docs/architecture.md`.
fn documented_order() -> Vec<&'static str> {
    let (_, table) = include_str!("../../docs/architecture.md")
        .split_once("| module |")
        .unwrap();
    let rows = table
        .lines()
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let names = rows.map(|row| row.split('|').nth(1).unwrap());
    names
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .collect()
}

/// The code of each module, without tests and comments.
fn sources() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut sources, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        let stem: PathBuf = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = stem.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Module = parts.filter(|part| part != "mod").collect();
        let is_test = |part: &String| ["tests", "fuzz", "sample"].contains(&part.as_str());
        let is_root = ["lib", "main", "build"].contains(&module[0].as_str());
        if path.extension().is_some_and(|ending| ending == "rs")
            && !is_root
            && !module.iter().any(is_test)
        {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            sources.insert(module, code.collect::<Vec<_>>().join("\n"));
        }
    }
    sources
}

/// Reads `a::{b, c::d}` as `a::b` and `a::c::d`, and gives the text after it.
fn read_paths<'a>(text: &'a str, prefix: &Module, paths: &mut Vec<Module>) -> &'a str {
    let mut text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = read_paths(rest, prefix, paths);
            rest = rest
                .trim_start_matches(|c| c != ',' && c != '}')
                .trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let end = text
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    let mut path = prefix.clone();
    match &text[..end] {
        "super" => drop(path.pop()),
        "crate" => path.clear(),
        "self" => {}
        name => path.push(name.to_owned()),
    }
    text = &text[end..];
    match text.strip_prefix("::") {
        Some(rest) => read_paths(rest, &path, paths),
        None => {
            paths.push(path);
            text
        }
    }
}

/// The paths that follow `start` in a module's code.
fn paths_after(start: &str, module: &Module, code: &str) -> Vec<Module> {
    let mut paths = Vec::new();
    for (offset, _) in code
        .match_indices(start)
        .filter(|(offset, _)| !code[..*offset].ends_with("::"))
    {
        read_paths(
            code[offset..].trim_start_matches("pub use "),
            module,
            &mut paths,
        );
    }
    paths
}

/// For each file, the files that define what it names.
fn imports(sources: &BTreeMap<Module, String>) -> BTreeMap<&Module, BTreeSet<Module>> {
    let file_of = |mut path: Module| loop {
        let length = (1..=path.len()).rfind(|length| sources.contains_key(&path[..*length]))?;
        let (module, item) = (path[..length].to_vec(), path.get(length));
        let exports = paths_after("pub use ", &module, &sources[&module]);
        match exports
            .into_iter()
            .find(|export| export.last() == item && *export != path)
        {
            Some(export) => path = export,
            None => return Some(module),
        }
    };
    let of_file = |module, code| {
        let paths = ["crate::", "super::"].map(|start| paths_after(start, module, code));
        let files = paths.into_iter().flatten().filter_map(file_of);
        files.filter(|file| file != module).collect()
    };
    sources
        .iter()
        .map(|(module, code)| (module, of_file(module, code)))
        .collect()
}

#[test]
fn a_module_imports_only_from_those_above_it_in_the_architecture() {
    let (order, sources) = (documented_order(), sources());
    let place = |module: &Module| {
        order
            .iter()
            .position(|name| *name == module[0])
            .expect(&module[0])
    };
    let mut wrong = Vec::new();
    for (file, imported) in imports(&sources) {
        for other in imported {
            let is_closed =
                file[0] == "reference" && !OPEN_TO_REFERENCE.contains(&other[0].as_str());
            if place(&other) > place(file) || is_closed {
                wrong.push(format!("{} imports {}", file.join("::"), other.join("::")));
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn the_files_of_a_module_form_no_circle() {
    let sources = sources();
    let mut left = imports(&sources);
    left.retain(|file, _| WITHOUT_CIRCLES.contains(&file[0].as_str()));
    let socket = ["session", "socket"].map(String::from).to_vec();
    assert!(left[&socket].iter().any(|file| file[1..] == ["guard"]));
    // What remains once every file without remaining imports is gone is in a circle, or uses one.
    while let Some(free) = left
        .iter()
        .find(|(_, imported)| !imported.iter().any(|file| left.contains_key(file)))
        .map(|(file, _)| *file)
    {
        left.remove(free);
    }
    assert_eq!(
        Vec::from_iter(left.keys().map(|file| file.join("::"))),
        [""; 0]
    );
}

#[test]
fn a_type_has_its_methods_in_one_file() {
    let mut files = BTreeMap::new();
    for (module, code) in sources() {
        let own = code
            .lines()
            .filter(|line| line.starts_with("impl") && !line.contains(" for "));
        for line in own.filter(|_| WITHOUT_CIRCLES.contains(&module[0].as_str())) {
            let name = line
                .split([' ', '<'])
                .find(|word| word.starts_with(char::is_uppercase));
            let earlier = files.insert(
                (module[0].clone(), name.unwrap().to_owned()),
                module.clone(),
            );
            assert!(
                earlier.is_none_or(|earlier| earlier == module),
                "{line} in {module:?}"
            );
        }
    }
}
