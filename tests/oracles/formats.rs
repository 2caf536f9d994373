//! Python's `jsonschema` holds our own files to the schemas that `eppspec schema` prints.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::support::{Finished, Server, eppspec, finish};

/// Debian's, which is the one that sees `python3-jsonschema`.
const PYTHON: &str = "/usr/bin/python3";
const JSONSCHEMA: Need = Need::Program(&[PYTHON, "-c", "import jsonschema"]);

pub fn trials() -> Vec<Trial> {
    vec![
        trial("formats::suites_follow_their_schema", &[JSONSCHEMA], suites),
        trial(
            "formats::target_files_follow_their_schema",
            &[JSONSCHEMA],
            target_files,
        ),
    ]
}

fn validate(kind: &str, texts: &[String]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let schema = finish(eppspec().args(["schema", kind])).exits(0).stdout;
    fs::write(folder.path().join("schema.json"), schema).unwrap();
    let mut validator = Command::new(PYTHON);
    validator.current_dir(&folder).args(["-m", "jsonschema"]);
    for (index, text) in texts.iter().enumerate() {
        let json = serde_json::to_string(&text.parse::<toml::Table>().unwrap());
        fs::write(folder.path().join(index.to_string()), json.unwrap()).unwrap();
        validator.arg("-i").arg(index.to_string());
    }
    finish(validator.arg("schema.json"))
}

fn scenarios_below(path: PathBuf) -> Vec<String> {
    match fs::read_dir(&path) {
        _ if path.ends_with("requirements") || path.ends_with("templates") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| scenarios_below(entry.unwrap().path()))
            .collect(),
        Err(_) => vec![fs::read_to_string(path).unwrap()],
    }
}

fn suites() {
    let texts = scenarios_below(Path::new(env!("CARGO_MANIFEST_DIR")).join("suites"));
    assert!(texts.len() > 20);
    validate("scenario", &texts).exits(0);
    let wrong = "[[case]]\nname = 'a'\ntitle = 'b'\nstep = [{ expect = [{ code = 'fine' }] }]";
    validate("scenario", &[wrong.to_owned()]).exits(1);
}

fn target_files() {
    let texts = ["rfc8334", "draft-2014", "draft-2011"].map(|edition| {
        fs::read_to_string(Server::start(&["--edition", edition]).target()).unwrap()
    });
    validate("target", &texts).exits(0);
    validate("target", &[texts[0].replace("password", "pasword")]).exits(1);
}
