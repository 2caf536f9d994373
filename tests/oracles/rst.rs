//! The profile `rst` against ICANN's published specification, and its TLS probes against OpenSSL.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::Trial;
use serde_json::Value;
use tempfile::TempDir;

use crate::needs::{Need, shared, trial};
use crate::support::{Run, eppspec, finish};

const OPENSSL: Need = Need::Program(&["openssl", "version"]);

pub fn trials() -> Vec<Trial> {
    vec![
        trial(
            "rst::case_ids_codes_and_severities_are_icanns",
            &[Need::Shared],
            identifiers,
        ),
        trial(
            "rst::the_registered_namespaces_are_icanns",
            &[Need::Shared],
            namespaces,
        ),
        trial(
            "rst::each_data_row_has_a_case_with_its_code",
            &[Need::Shared],
            data_rows,
        ),
        trial("rst::openssl_with_old_tls_is_caught", &[OPENSSL], || {
            let run = against_openssl("TLSv1", "DEFAULT:@SECLEVEL=0");
            assert_eq!(accepted(&run), ["TLS 1.1", "TLS 1.0", "TLS 1.2"]);
            assert_eq!(run.rules(), ["rst.tls.old-versions"]);
            assert!(
                run.exits(1)
                    .finished
                    .stdout
                    .contains("ERROR EPP_TLS_FORBIDDEN_PROTOCOL_SUPPORTED")
            );
        }),
        trial("rst::openssl_without_old_tls_passes", &[OPENSSL], || {
            let run = against_openssl("TLSv1.2", "DEFAULT");
            assert_eq!(accepted(&run), ["TLS 1.2"]);
            assert_eq!(run.statuses()["rst/service/old-tls"], "pass");
            assert_eq!(run.rules(), [""; 0]);
        }),
    ]
}

fn published(files: &[&str]) -> String {
    let read = |file| std::fs::read_to_string(shared().join("specs/rst").join(file)).unwrap();
    files.iter().map(read).collect::<Vec<_>>().join("\n")
}

fn ours(path: &str) -> toml::Table {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::read_to_string(path).unwrap().parse().unwrap()
}

/// The top-level keys of a YAML file, each with the trimmed lines below it.
fn entries(yaml: &str) -> Vec<(&str, Vec<&str>)> {
    let mut entries: Vec<(_, Vec<_>)> = Vec::new();
    for line in yaml.lines().filter(|line| !line.starts_with('#')) {
        match (
            line.strip_suffix(':').filter(|key| !key.starts_with(' ')),
            entries.last_mut(),
        ) {
            (Some(key), _) => entries.push((key, Vec::new())),
            (None, Some((_, lines))) => lines.push(line.trim()),
            (None, None) => {}
        }
    }
    entries
}

fn identifiers() {
    let yaml = published(&["epp-cases.yaml", "minimum-rpms-cases.yaml"]);
    let is_code = |item: &&str| item.starts_with("EPP_") || item.starts_with("RPMS_");
    let theirs: Vec<(&str, BTreeSet<&str>)> = entries(&yaml)
        .into_iter()
        .map(|(id, lines)| {
            (
                id,
                lines
                    .into_iter()
                    .filter_map(|line| line.strip_prefix("- "))
                    .filter(is_code)
                    .collect(),
            )
        })
        .collect();
    assert_eq!(theirs.len(), 29);

    let report = Run::new(["--reference", "--profile", "rst", "rst/login/right"])
        .exits(0)
        .report();
    let cases = report["rst"]["cases"].as_array().unwrap().iter();
    let listed = cases.map(|case| {
        let codes = case["codes"].as_array().unwrap().iter();
        (
            case["id"].as_str().unwrap(),
            codes.filter_map(Value::as_str).collect(),
        )
    });
    assert_eq!(listed.collect::<Vec<_>>(), theirs);

    let yaml = published(&["epp-errors.yaml", "minimum-rpms-errors.yaml"]);
    let table = ours("src/outcome/rehearsal.toml");
    for (key, severity) in [
        ("warnings", "Severity: WARNING"),
        ("critical", "Severity: CRITICAL"),
    ] {
        let errors = entries(&yaml)
            .into_iter()
            .filter(|(_, lines)| lines.contains(&severity));
        let codes: BTreeSet<_> = errors.map(|(code, _)| code.to_owned()).collect();
        assert_eq!(table[key].clone().try_into(), Ok(codes));
    }
}

fn namespaces() {
    let yaml = published(&["epp-extensions.yaml"]);
    let (objects, extensions) = yaml.split_once("\n  extensions:").unwrap();
    let fixtures = ours("suites/rst/fixtures.toml");
    let known = &named(&fixtures["fixture"], "rst-registered-services").unwrap()["step"][0]["let"];
    for (variable, text) in [("known_objects", objects), ("known_extensions", extensions)] {
        let theirs = text
            .lines()
            .filter_map(|line| Some(line.trim().strip_prefix("uri:")?.trim()));
        let listed = known[variable].as_str().unwrap().split_whitespace();
        assert_eq!(BTreeSet::from_iter(listed), BTreeSet::from_iter(theirs));
    }
}

fn named<'a>(tables: &'a toml::Value, name: &str) -> Option<&'a toml::Value> {
    let mut tables = tables.as_array()?.iter();
    tables.find(|table| table["name"].as_str() == Some(name))
}

/// For each of ICANN's tables, the case that has the condition of each row.
fn row_cases() -> BTreeMap<&'static str, Vec<String>> {
    let mut tables: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for line in include_str!("rst_rows.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        if let [table, case, ref rows @ ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
            let ids = rows.iter().map(|row| format!("{case}/{row}"));
            tables.entry(table).or_default().extend(ids);
        }
    }
    tables
}

fn data_rows() {
    let mut count = 0;
    let defaults = ours("src/outcome/rehearsal.toml");
    let mut files = BTreeMap::new();
    for (table, cases) in row_cases() {
        let text = published(&[&format!("tables/{table}-data.csv")]);
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        // Two further lines describe the columns, and an empty cell repeats the one above it.
        let rows: Vec<_> = reader.records().skip(2).map(Result::unwrap).collect();
        assert_eq!(cases.len(), rows.len(), "{table}");
        let mut code = "";
        for (number, (row, case)) in rows.iter().zip(&cases).enumerate() {
            code = row
                .iter()
                .next_back()
                .filter(|cell| !cell.is_empty())
                .unwrap_or(code);
            let raised = codes_of(case.trim_end_matches('~'), &mut files, &defaults);
            assert_eq!(
                raised.contains(code),
                !case.ends_with('~'),
                "{table} row {}: {code} and {case}: {raised:?}",
                number + 1
            );
        }
        count += rows.len();
    }
    assert_eq!(count, 290);
}

/// The codes that the expectations of `file/case/row` give, with those of the fixtures in its file.
fn codes_of(
    id: &str,
    files: &mut BTreeMap<String, toml::Table>,
    defaults: &toml::Table,
) -> BTreeSet<String> {
    let [file, name, row] = id.split('/').collect::<Vec<_>>()[..] else {
        panic!("{id} is not file/case/row");
    };
    let file = &*files
        .entry(format!("suites/rst/{file}.toml"))
        .or_insert_with_key(|path| ours(path));
    let case = named(&file["case"], name).unwrap_or_else(|| panic!("no case {id}"));
    let row = case
        .get("rows")
        .map(|rows| named(rows, row).unwrap_or_else(|| panic!("no row {id}")));
    let error = row
        .and_then(|row| row.get("error")?.as_str())
        .unwrap_or_default();

    let steps = case["step"].as_array().unwrap();
    let used = steps
        .iter()
        .filter_map(|step| named(file.get("fixture")?, step.get("use")?.as_str()?));
    let steps = steps
        .iter()
        .chain(used.flat_map(|fixture| fixture["step"].as_array().unwrap()));
    let code = |expectation: &toml::Value| {
        let by_rule = || {
            defaults["rules"]
                .get(expectation.get("rule")?.as_str()?)?
                .get(0)
        };
        Some(
            expectation
                .get("rst")
                .or_else(by_rule)?
                .as_str()?
                .replace("{{ row.error }}", error),
        )
    };
    steps
        .filter_map(|step| step.get("expect")?.as_array())
        .flatten()
        .filter_map(code)
        .collect()
}

/// `s_server` speaks no EPP, so the run gets no session and only its probes are judged.
fn against_openssl(oldest: &str, ciphers: &str) -> Run {
    let dir = TempDir::new().unwrap();
    let openssl = |words: &str| {
        let mut command = Command::new("openssl");
        command.current_dir(dir.path()).args(words.split(' '));
        command
    };
    finish(&mut openssl(
        "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out server.pem -subj /CN=localhost",
    ))
    .exits(0);
    let mut server = openssl("s_server -accept 127.0.0.1:0 -cert server.pem -key key.pem")
        .args(["-min_protocol", oldest, "-cipher", ciphers])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
    let address = lines
        .find_map(|line| Some(line.ok()?.strip_prefix("ACCEPT ")?.to_owned()))
        .unwrap();

    let target = dir.path().join("eppspec.toml");
    let settings = format!(
        "address = '{address}'\ntls.verify = false\nlimits.connect_timeout = '2s'\n\
         registrar = [{{ id = 'nobody', password = 'no-password' }}]\nzone = [{{ name = 'example', phase = 'open' }}]"
    );
    std::fs::write(&target, settings).unwrap();
    let mut program = eppspec();
    program.current_dir(dir.path());
    let run = Run::with(
        program,
        [
            "--profile",
            "rst",
            "old-tls",
            "required-tls",
            "service/ciphers",
        ],
    );
    server.kill().unwrap();
    server.wait().unwrap();
    run
}

/// The versions that the server took.
fn accepted(run: &Run) -> Vec<String> {
    let report = run.report();
    let cases = report["cases"].as_array().unwrap().iter();
    let steps = cases.flat_map(|case| case["steps"].as_array().unwrap());
    let titles = steps
        .filter(|step| step["remark"] == "accepted")
        .filter_map(|step| step["title"].as_str());
    let versions = titles.filter_map(|title| Some(title.split_once(" at ")?.0));
    versions
        .filter(|version| !version.starts_with("the"))
        .map(str::to_owned)
        .collect()
}
