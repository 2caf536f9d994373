//! Which of the files in a user's suite folder are loaded, and which are named as left out.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::SuiteFile;
use crate::input::{FolderFile, InputError, Source, files_below, read_start};

/// How much of a file is read to see whether it is meant as a scenario.
const GLANCE_BYTES: u64 = 16 * 1024;

#[derive(Default)]
pub struct Suite {
    pub files: Vec<SuiteFile>,
    /// For each file that looks like a part of the suite and is not loaded, the reason.
    pub passed_over: Vec<String>,
}

pub fn read(location: &Path) -> Result<Suite, InputError> {
    let mut suite = Suite::default();
    if location.is_file() {
        let stem = location.file_stem().unwrap_or_default().to_string_lossy();
        suite.add(format!("{stem}.toml"), location)?;
        return Ok(suite);
    }
    let (mut loaded, mut others) = (BTreeSet::new(), Vec::new());
    for file in files_below(location)? {
        match usual_path(&file.path).filter(|_| !file.is_hidden) {
            Some(path) => {
                suite.add(path, &file.location)?;
                loaded.extend(file.location.canonicalize());
            }
            None => others.push(file),
        }
    }
    // A mounted volume shows each file twice: in a hidden folder, and by a link.
    others.retain(|file| !(file.location.canonicalize()).is_ok_and(|it| loaded.contains(&it)));
    suite.passed_over = others.iter().filter_map(why_passed_over).collect();
    if suite.files.is_empty() {
        let causes = suite.passed_over.iter().map(|cause| format!("\n{cause}"));
        let message = format!("holds no scenario{}", causes.collect::<String>());
        return Err(InputError::new(location.display(), message)
            .remedy("a suite is a folder of .toml files"));
    }
    Ok(suite)
}

impl Suite {
    fn add(&mut self, path: String, location: &Path) -> Result<(), InputError> {
        let source = Arc::new(Source::read(location)?);
        self.files.push(SuiteFile { path, source });
        Ok(())
    }
}

/// The path of a file to load, with its extension and a special folder's name in lower case.
fn usual_path(path: &str) -> Option<String> {
    let (stem, extension) = path.rsplit_once('.')?;
    let extension = extension.to_lowercase();
    let path = match stem
        .split_once('/')
        .map(|(top, rest)| (top.to_lowercase(), rest))
    {
        Some((top, rest)) if top == "templates" || top == "requirements" => {
            format!("{top}/{rest}.{extension}")
        }
        _ => format!("{stem}.{extension}"),
    };
    // People keep their target file beside their suite.
    let is_scenario = extension == "toml" && path.rsplit('/').next() != Some("eppspec.toml");
    (is_scenario || (extension == "xml" && path.starts_with("templates/"))).then_some(path)
}

fn why_passed_over(file: &FolderFile) -> Option<String> {
    let path = format!("/{}", file.path.to_lowercase());
    let is_template = path.contains("/templates/") && path.contains(".xml") && !file.is_hidden;
    let cause = if is_template {
        "a template ends in .xml, and stands below the folder `templates` at the top of the suite"
    } else if !has_scenario_table(&file.location) {
        return None;
    } else if file.is_hidden {
        "its name, or the name of its folder, starts with a dot"
    } else if path.ends_with("/eppspec.toml") {
        "that name is kept for the target file"
    } else {
        "its name does not end in .toml"
    };
    Some(format!(
        "{} is not loaded: {cause}",
        file.location.display()
    ))
}

fn has_scenario_table(location: &Path) -> bool {
    let start = read_start(location, GLANCE_BYTES).unwrap_or_default();
    start.lines().any(|line| {
        let line = line.replace([' ', '\t'], "");
        let tables = ["[[case]]", "[[fixture]]", "[[requirement]]"];
        tables.iter().any(|table| line.starts_with(table))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_scenario_is_loaded_or_named() {
        let folder = tempfile::tempdir().unwrap();
        let loaded = ["A.TOML", "Templates/b.XML", "deep/er/c.toml"];
        let named = [
            ".d.toml",
            ".old/e.toml",
            "deep/templates/f.xml",
            "eppspec.toml",
            "g.toml.txt",
            "h",
        ];
        for name in loaded.iter().chain(&named) {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "# mine\n[[ case ]]\n").unwrap();
        }
        std::fs::write(folder.path().join("notes.txt"), "about a [[case]]").unwrap();
        #[cfg(unix)]
        for (link, target) in [("deep/up", ".."), (".#A.TOML", "nowhere")] {
            std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
        }

        let suite = read(folder.path()).unwrap();
        let paths: Vec<_> = suite.files.iter().map(|file| &file.path).collect();
        assert_eq!(paths, ["A.toml", "templates/b.xml", "deep/er/c.toml"]);
        assert_eq!(suite.passed_over.len(), named.len());
        for (cause, name) in suite.passed_over.iter().zip(named) {
            let last = name.rsplit('/').next().unwrap();
            assert!(
                cause.contains(&format!("{last} is not loaded: ")),
                "{cause}"
            );
        }
        assert_eq!(
            read(&folder.path().join("h")).unwrap().files[0].path,
            "h.toml"
        );
    }
}
