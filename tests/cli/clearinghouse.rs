//! `tmch init`, and what `smd` says about broken files.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::{Finished, eppspec, finish};

fn run_in(dir: &Path, arguments: &str) -> Finished {
    finish(eppspec().current_dir(dir).args(arguments.split(' ')))
}

/// A folder with a kit in `kit` and one of its marks in `good.smd`.
fn workspace() -> TempDir {
    let dir = TempDir::new().unwrap();
    run_in(dir.path(), "tmch init kit --labels 100").exits(0);
    let signed = run_in(dir.path(), "tmch sign kit bücher").exits(0);
    fs::write(dir.path().join("good.smd"), signed.stdout).unwrap();
    dir
}

const TRUST: &str = "--ca kit/ca.crt --crl kit/ca.crl --smdrl kit/smdrl.csv";

#[test]
fn a_kit_has_thousands_of_labels_and_is_never_overwritten() {
    let dir = TempDir::new().unwrap();
    run_in(dir.path(), "tmch init .").exits(0);
    let list = fs::read_to_string(dir.path().join("dnl.csv")).unwrap();
    assert!(list.lines().count() > 2000);
    assert_eq!(
        list.lines().nth(1),
        Some("DNL,lookup-key,insertion-datetime")
    );

    let again = run_in(dir.path(), "tmch init .").exits(2);
    assert!(again.stderr.contains("already holds a kit"), "{again:?}");
    assert_eq!(
        fs::read_to_string(dir.path().join("dnl.csv")).unwrap(),
        list
    );
    assert!(
        run_in(dir.path(), "tmch init private")
            .exits(2)
            .stderr
            .contains("is not empty")
    );

    #[cfg(unix)]
    for secret in ["private/validator.key", "codes.csv"] {
        use std::os::unix::fs::PermissionsExt;
        let mode = fs::metadata(dir.path().join(secret))
            .unwrap()
            .permissions()
            .mode();
        assert_eq!(mode & 0o777, 0o600, "{secret}");
    }

    fs::write(dir.path().join("kit.toml"), "format = 2").unwrap();
    assert!(
        run_in(dir.path(), "tmch sign . a")
            .exits(2)
            .stderr
            .contains("format 2 is not one")
    );
}

#[test]
fn verify_prints_the_status_first() {
    let dir = workspace();
    let dir = dir.path();
    let valid = run_in(
        dir,
        &format!("smd verify good.smd {TRUST} --label Bücher.example"),
    )
    .exits(0);
    assert!(
        valid.stdout.starts_with("valid\n") && !valid.stdout.contains("warning"),
        "{valid:?}"
    );
    for (flaw, status) in [
        ("signature-value", "bad-signature"),
        ("altered-label", "bad-signature"),
        ("other-node", "bad-signature"),
        ("unsigned", "bad-signature"),
        ("forged-issuer", "untrusted"),
        ("certificate-revoked", "certificate-revoked"),
        ("certificate-expired", "certificate-expired"),
        ("certificate-not-yet-valid", "not-yet-valid"),
        ("revoked", "revoked"),
        ("expired", "expired"),
        ("not-yet-valid", "not-yet-valid"),
        ("similar-label", "label-mismatch"),
    ] {
        let signed = run_in(dir, &format!("tmch sign kit brand --flaw {flaw}")).exits(0);
        fs::write(dir.join("flawed.smd"), signed.stdout).unwrap();
        let verdict = run_in(dir, &format!("smd verify flawed.smd {TRUST} --label brand")).exits(1);
        assert_eq!(verdict.stdout.lines().next(), Some(status), "{flaw}");
    }
}

#[test]
fn inspect_shows_the_signed_fields_and_not_the_header() {
    let dir = workspace();
    let path = dir.path().join("good.smd");
    let text = fs::read_to_string(&path).unwrap();
    let resaved = format!("\u{feff}Marks: Forged Header\n{text}").replace('\n', "\r\n");
    fs::write(
        &path,
        resaved
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    )
    .unwrap();
    let shown = run_in(dir.path(), "smd inspect good.smd").exits(0).stdout;
    for line in [
        "signature: intact",
        "trademark/label: xn--bcher-kva",
        "trademark/holder/voice/@x: 11",
    ] {
        assert!(
            shown.lines().any(|own| own == line),
            "{line} is not in {shown}"
        );
    }
    assert!(!shown.contains("Forged"));
}

#[test]
fn a_broken_file_is_named_with_its_cause() {
    let dir = workspace();
    let dir = dir.path();
    run_in(dir, "tmch init other --labels 100").exits(0);
    let read = |name| fs::read_to_string(dir.join(name)).unwrap();
    let (smd, certificate) = (read("good.smd"), read("kit/ca.crt"));
    let mark = "broken --ca kit/ca.crt";
    let ca = "good.smd --ca broken";
    let crl = "good.smd --ca kit/ca.crt --crl broken";
    let smdrl = "good.smd --ca kit/ca.crt --smdrl broken";
    for (arguments, content, cause) in [
        (mark, "", "the file is empty"),
        (mark, &smd[..2000], "cut short"),
        (
            mark,
            &smd.replace("\nPD94", "\n*D94"),
            "the base64 is broken",
        ),
        (mark, "bm90IFhNTA==", "not well-formed XML"),
        (mark, "<a><b></a>", "not well-formed XML"),
        (mark, "<a/>", "holds no smd:signedMark"),
        (
            mark,
            "<signedMark xmlns='urn:ietf:params:xml:ns:signedMark-1.0'/>",
            "has no `issuerInfo`",
        ),
        (mark, &certificate, "neither XML nor base64"),
        (ca, "", "BEGIN CERTIFICATE"),
        (ca, &certificate[..300], "cut short"),
        (ca, &certificate.replacen("\nMII", "\n*II", 1), "base64"),
        (
            ca,
            &certificate.replacen("\nMII", "\nAII", 1),
            "not valid X.509",
        ),
        (crl, &certificate, "BEGIN X509 CRL"),
        (crl, &read("other/ca.crl"), "not signed by the CA"),
        (smdrl, &read("kit/dnl.csv"), "not an SMD revocation list"),
        (
            smdrl,
            "smd-id,insertion-datetime\nnone,2026-01-01",
            "is not an SMD id",
        ),
        (smdrl, &smd, "has no header"),
    ] {
        fs::write(dir.join("broken"), content).unwrap();
        let stderr = run_in(dir, &format!("smd verify {arguments}"))
            .exits(2)
            .stderr;
        assert!(
            stderr.starts_with("error: broken:") && stderr.contains(cause),
            "{cause}: {stderr}"
        );
    }
}
