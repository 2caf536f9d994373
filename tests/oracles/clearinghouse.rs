//! Signed marks against ICANN's test files, xmlsec1 and OpenSSL.

use std::fs;
use std::path::Path;
use std::process::Command;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use libtest_mimic::Trial;
use tempfile::TempDir;

use crate::needs::{Need, shared, trial};
use crate::support::{Finished, Run, Server, eppspec, finish};

/// A time at which ICANN's marks and certificates are in date.
const IN_DATE: &str = "2026-01-01T00:00:00Z";
const XMLSEC: Need = Need::Program(&["xmlsec1", "--version"]);
const OPENSSL: Need = Need::Program(&["openssl", "version"]);

pub fn trials() -> Vec<Trial> {
    vec![
        trial(
            "clearinghouse::the_reference_passes_with_icanns_files_alone",
            &[Need::Shared],
            icanns_files_alone,
        ),
        trial(
            "clearinghouse::icann_marks_have_their_published_status",
            &[Need::Shared],
            icann_marks,
        ),
        trial(
            "clearinghouse::the_drafts_example_has_an_intact_signature",
            &[Need::Shared],
            drafts_example,
        ),
        trial(
            "clearinghouse::xmlsec_agrees_on_what_we_sign_and_break",
            &[XMLSEC],
            xmlsec_agrees,
        ),
        trial(
            "clearinghouse::openssl_agrees_on_the_kit",
            &[OPENSSL],
            openssl_agrees,
        ),
    ]
}

fn verify_with_icanns_trust(file: &str, at: &str) -> Finished {
    let trust = "--ca ca/icann-tmch-pilot.crt --crl ca/icann-tmch-pilot.crl \
                 --smdrl smd/smdrl.csv --smdrl smd/idn/idn_smdrl.csv";
    let mut command = eppspec();
    command.current_dir(shared().join("tmch"));
    finish(
        command
            .args(["smd", "verify", file, "--at", at])
            .args(trust.split(' ')),
    )
}

fn icann_marks() {
    let table = fs::read_to_string(shared().join("tmch/expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 69);
    for row in rows {
        let [file, published, not_before, not_after, labels] = row[..] else {
            panic!("{row:?}");
        };
        let (status, exit) = match published {
            "active" => ("valid", 0),
            "revoked" => ("revoked", 1),
            "tmv-cert-revoked" => ("certificate-revoked", 1),
            "badly-signed" => ("bad-signature", 1),
            other => panic!("{other}"),
        };
        let printed = verify_with_icanns_trust(file, IN_DATE).exits(exit).stdout;
        let lines: Vec<&str> = printed.lines().collect();
        assert_eq!(lines[0], status, "{file}");
        for line in [
            format!("not before: {not_before}"),
            format!("not after: {not_after}"),
            format!("labels: {}", labels.replace("(none)", "")),
        ] {
            assert!(
                lines.contains(&line.as_str()),
                "{file}: {line} is not in {printed}"
            );
        }
        assert!(printed.contains("the CRL lapsed"), "{printed}");
    }
}

fn drafts_example() {
    // An earlier pilot CA of the same name issued its certificate.
    let printed = verify_with_icanns_trust("draft-03-appendix-a.xml", "2015-01-01")
        .exits(1)
        .stdout;
    assert!(
        printed.starts_with("untrusted\n") && printed.contains("\nsignature: intact\n"),
        "{printed}"
    );
}

fn icanns_files_alone() {
    let at = |time| {
        let mut program = eppspec();
        program.env("EPPSPEC_SMD_TIME", time);
        program
    };
    let files = shared().join("tmch");
    let server = Server::start_with(at(IN_DATE), &["--tmch", files.to_str().unwrap()]);
    let target = server.target();
    let arguments = ["--target", target.to_str().unwrap()];

    let run = Run::with(at(IN_DATE), arguments).exits(0);
    assert!(run.finished.stderr.contains("the CRL lapsed"));
    let report = run.report();
    let cases = report["cases"].as_array().unwrap().iter();
    let rehearsals: Vec<_> = cases
        .filter(|case| case["rst"].to_string().contains("minimumRPMs"))
        .collect();
    assert!(rehearsals.len() > 40, "{}", rehearsals.len());
    // ICANN's own tests run on these files, so only the models with codes can be left out.
    for case in rehearsals {
        let id = case["id"].as_str().unwrap();
        assert!(case["status"] == "pass" || id.contains("/code"), "{id}");
    }
    let statuses = run.statuses();
    for (case, status) in [
        ("signature/altered-label", "pass"),
        ("trust/unknown-ca", "pass"),
        ("trust/expired", "skip"),
    ] {
        assert_eq!(
            statuses[&format!("sunrise/{case}/signed-mark@first-come.example")],
            status
        );
    }

    let lapsed = Run::with(at("2030-01-01T00:00:00Z"), arguments)
        .exits(2)
        .finished
        .stderr;
    assert!(
        lapsed.contains("none of its 69 signed marks is valid"),
        "{lapsed}"
    );
}

fn kit() -> TempDir {
    let dir = TempDir::new().unwrap();
    finish(
        eppspec()
            .args(["tmch", "init", "--labels", "100"])
            .arg(dir.path()),
    )
    .exits(0);
    dir
}

fn xmlsec_on_minted(kit: &Path, option: &str, value: &str) -> Finished {
    let file = finish(
        eppspec()
            .args(["tmch", "sign"])
            .arg(kit)
            .args(["brand", option, value]),
    )
    .exits(0)
    .stdout;
    let block: String = file
        .split("-----")
        .nth(2)
        .unwrap()
        .split_whitespace()
        .collect();
    fs::write(kit.join("mark.xml"), STANDARD.decode(block).unwrap()).unwrap();
    let arguments =
        "--verify --enabled-key-data x509 --trusted-pem ca.crt --id-attr:id signedMark mark.xml";
    finish(
        Command::new("xmlsec1")
            .current_dir(kit)
            .args(arguments.split(' ')),
    )
}

fn xmlsec_agrees() {
    let kit = kit();
    for shape in [
        "trademark",
        "treaty",
        "court",
        "minimal",
        "non-ascii",
        "combined",
        "indented",
    ] {
        let verified = xmlsec_on_minted(kit.path(), "--shape", shape).exits(0);
        assert!(
            verified.stderr.contains("References (ok/all): 2/2"),
            "{shape}: {verified:?}"
        );
    }
    let broken = [
        "signature-value",
        "altered-text",
        "altered-label",
        "unsigned",
        "unknown-ca",
        "forged-issuer",
        "certificate-expired",
        "certificate-not-yet-valid",
    ];
    // These are wrong for a registry although, as signatures, they must be sound.
    let sound = [
        "other-node",
        "other-label",
        "similar-label",
        "no-labels",
        "certificate-revoked",
        "revoked",
        "expired",
        "not-yet-valid",
    ];
    for (flaws, status) in [(broken, 1), (sound, 0)] {
        for flaw in flaws {
            let verdict = xmlsec_on_minted(kit.path(), "--flaw", flaw);
            assert_eq!(verdict.status, Some(status), "{flaw}: {verdict:?}");
        }
    }
}

fn openssl_agrees() {
    let kit = kit();
    for (standing, verdict) in [
        ("good", ": OK"),
        ("revoked", "certificate revoked"),
        ("expired", "certificate has expired"),
        ("not-yet-valid", "certificate is not yet valid"),
        ("unknown-ca", "unable to get local issuer certificate"),
        ("forged-issuer", "unable to get local issuer certificate"),
    ] {
        let mut openssl = Command::new("openssl");
        openssl.args("verify -x509_strict -crl_check -CAfile ca.crt -CRLfile ca.crl".split(' '));
        let said = finish(
            openssl
                .current_dir(kit.path())
                .arg(format!("private/validator-{standing}.crt")),
        );
        assert_eq!(said.status == Some(0), standing == "good", "{said:?}");
        assert!(
            format!("{}{}", said.stdout, said.stderr).contains(verdict),
            "{said:?}"
        );
    }
}
