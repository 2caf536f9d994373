//! Running the built program.
#![allow(dead_code, reason = "each test binary uses its own part")]

mod kit;
pub mod memory;
mod relay;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

#[allow(unused_imports, reason = "each test binary uses its own part")]
pub use relay::relay;

pub fn eppspec() -> Command {
    Command::new(env!("CARGO_BIN_EXE_eppspec"))
}

/// What a finished command printed.
#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            Some(status),
            "{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

pub fn finish(command: &mut Command) -> Finished {
    let output = command.stdin(Stdio::null()).output().unwrap();
    Finished {
        status: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// A finished `eppspec run` and its output folder.
pub struct Run {
    pub finished: Finished,
    pub out: TempDir,
}

impl Run {
    pub fn new(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        Self::with(eppspec(), arguments)
    }

    pub fn with(
        mut program: Command,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Self {
        let out = TempDir::new().unwrap();
        let finished = finish(
            program
                .arg("run")
                .args(arguments)
                .arg("--out")
                .arg(out.path()),
        );
        Self { finished, out }
    }

    pub fn against(target: &Path, arguments: &[&str]) -> Self {
        Self::new([&["--target", target.to_str().unwrap()], arguments].concat())
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        Self {
            finished: self.finished.exits(status),
            out: self.out,
        }
    }

    /// The status of each case, by id.
    pub fn statuses(&self) -> BTreeMap<String, String> {
        let text = |case: &Value, key| case[key].as_str().unwrap().to_owned();
        let report = self.report();
        let cases = report["cases"].as_array().unwrap().iter();
        cases
            .map(|case| (text(case, "id"), text(case, "status")))
            .collect()
    }

    /// The requirements that have findings, sorted.
    pub fn rules(&self) -> Vec<String> {
        let report = self.report();
        let cases = report["cases"].as_array().unwrap().iter();
        let findings = cases.flat_map(|case| case["findings"].as_array().unwrap());
        let rules: BTreeSet<_> = findings
            .map(|finding| finding["rule"].as_str().unwrap().to_owned())
            .collect();
        rules.into_iter().collect()
    }

    pub fn transcripts(&self) -> String {
        text_below(&self.out.path().join("transcripts"))
    }

    /// Every file of the report, joined.
    pub fn written(&self) -> String {
        text_below(self.out.path())
    }

    pub fn report(&self) -> Value {
        let text = std::fs::read_to_string(self.out.path().join("report.json"));
        serde_json::from_str(&text.unwrap_or_else(|_| panic!("no report: {:?}", self.finished)))
            .unwrap()
    }
}

fn text_below(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| text_below(&entry.unwrap().path()))
            .collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// Starts `eppspec serve`, and waits for the address that it listens on.
pub fn serve_from(mut program: Command, dir: &Path, arguments: &[&str]) -> (Child, String) {
    let mut process = program
        .args(["serve", "--listen", "127.0.0.1:0", "--dir"])
        .arg(dir)
        .args(arguments)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    let address = line
        .trim()
        .strip_prefix("listening on ")
        .expect("serve did not start");
    (process, address.to_owned())
}

/// An `eppspec serve` on a free loopback port, stopped when dropped.
pub struct Server {
    pub dir: TempDir,
    pub address: String,
    process: Child,
}

impl Server {
    pub fn start(arguments: &[&str]) -> Self {
        Self::start_with(eppspec(), arguments)
    }

    pub fn start_with(program: Command, arguments: &[&str]) -> Self {
        let dir = TempDir::new().unwrap();
        if !arguments.contains(&"--tmch") {
            kit::copy_kit(&dir.path().join("tmch"));
        }
        let (process, address) = serve_from(program, dir.path(), arguments);
        Self {
            dir,
            address,
            process,
        }
    }

    pub fn target(&self) -> PathBuf {
        self.dir.path().join("eppspec.toml")
    }

    /// A changed copy of the target file.
    pub fn edited_target(&self, edit: impl FnOnce(&mut toml::Table)) -> PathBuf {
        let mut settings = std::fs::read_to_string(self.target())
            .unwrap()
            .parse()
            .unwrap();
        edit(&mut settings);
        let copy = self.dir.path().join("edited.toml");
        std::fs::write(&copy, toml::to_string(&settings).unwrap()).unwrap();
        copy
    }

    /// Adds tables to the end of the target file.
    pub fn configure(&self, tables: &str) {
        let text = std::fs::read_to_string(self.target()).unwrap();
        std::fs::write(self.target(), format!("{text}\n{tables}\n")).unwrap();
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::against(&self.target(), arguments)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
