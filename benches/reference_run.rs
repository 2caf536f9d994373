//! A default `run --reference`, against starting `xmllint --schema` once for each response.

use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

use tempfile::TempDir;

use crate::support::{Server, eppspec, relay};
use crate::usage::{Usage, compare, median, published_schemas};

const ROUNDS: usize = 5;

/// `xmllint` is timed on one response in this many.
const SAMPLE_EVERY: usize = 10;

/// Only what a launch needs, since `xmllint` compiles its schemas at every start.
const MAPPINGS: [&str; 8] = [
    "eppcom",
    "epp",
    "host",
    "domain",
    "contact",
    "mark",
    "signedMark",
    "launch",
];

static RESPONSES: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub fn measure() {
    let run = |_| {
        let out = TempDir::new().unwrap();
        Usage::of(
            eppspec()
                .args(["run", "--reference", "--out"])
                .arg(out.path()),
        )
    };
    let runs: Vec<_> = (0..ROUNDS).map(run).collect();
    let wall = median(runs.iter().map(|run| run.wall.as_secs_f64()).collect());
    let cpu = median(runs.iter().map(|run| run.cpu.as_secs_f64()).collect());
    println!("  {cpu:.2} s of CPU, the registry's included");
    compare("seconds", wall, 4.0);

    let responses = responses();
    compare("exchanges", responses.len() as f64, 9000.0);

    if let Some(schemas) = published_schemas("xmllint", Command::new("xmllint").arg("--version")) {
        let each = seconds_each(&schemas, &responses);
        let all = each * responses.len() as f64;
        println!(
            "  xmllint: {} responses at {:.2} ms, {all:.1} s",
            responses.len(),
            each * 1e3
        );
        compare("ratio", wall / all, 0.1);
    }
}

fn responses() -> Vec<String> {
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        RESPONSES.lock().unwrap().push(response.to_owned());
        response.to_owned()
    });
    server.run(&["--address", &address]).exits(0);
    std::mem::take(&mut RESPONSES.lock().unwrap())
}

fn seconds_each(schemas: &Path, responses: &[String]) -> f64 {
    let folder = TempDir::new().unwrap();
    let (schema, file) = (
        folder.path().join("launch.xsd"),
        folder.path().join("response.xml"),
    );
    std::fs::write(&schema, importing(schemas)).unwrap();
    let time = |response: &String| {
        std::fs::write(&file, response).unwrap();
        let mut xmllint = Command::new("xmllint");
        xmllint
            .args(["--noout", "--nonet", "--schema"])
            .args([&schema, &file]);
        let started = Instant::now();
        let output = xmllint.output().unwrap();
        // 3 is a document that is not valid; anything else means that nothing was validated.
        assert!(matches!(output.status.code(), Some(0 | 3)), "{output:?}");
        started.elapsed().as_secs_f64()
    };
    let times: Vec<_> = responses.iter().step_by(SAMPLE_EVERY).map(time).collect();
    times.iter().sum::<f64>() / times.len() as f64
}

fn importing(schemas: &Path) -> String {
    let import = |namespace: &str, file: &str| {
        let path = schemas.canonicalize().unwrap().join(file);
        format!(
            r#"<import namespace="{namespace}" schemaLocation="{}"/>"#,
            path.display()
        )
    };
    let signature = import(
        "http://www.w3.org/2000/09/xmldsig#",
        "xmldsig-core-schema.xsd",
    );
    let mappings = MAPPINGS.map(|name| {
        import(
            &format!("urn:ietf:params:xml:ns:{name}-1.0"),
            &format!("{name}-1.0.xsd"),
        )
    });
    format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{signature}{}</schema>"#,
        mappings.concat()
    )
}
