//! `eppspec serve` and `eppspec operate`.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::{Finished, Server, eppspec, finish, serve_from};

/// For starts that fail: one that succeeded would never end.
fn serve(dir: &Path, arguments: &[&str]) -> Finished {
    finish(eppspec().args(["serve", "--dir"]).arg(dir).args(arguments))
}

fn operate(dir: &Path, arguments: &[&str]) -> Finished {
    finish(
        eppspec()
            .args(["operate", "--dir"])
            .arg(dir)
            .args(arguments),
    )
}

fn start_and_stop(dir: &Path) {
    let (mut process, _) = serve_from(eppspec(), dir, &[]);
    process.kill().unwrap();
    process.wait().unwrap();
}

#[test]
fn a_second_start_keeps_the_kit_and_replaces_only_its_own_files() {
    let dir = TempDir::new().unwrap();
    let read = |name| fs::read_to_string(dir.path().join(name)).unwrap();
    start_and_stop(dir.path());
    let (kit, target) = (read("tmch/ca.crt"), read("eppspec.toml"));
    start_and_stop(dir.path());
    assert_eq!(read("tmch/ca.crt"), kit);
    assert_ne!(read("eppspec.toml"), target);

    let (edited, key) = (read("eppspec.toml") + "# mine\n", read("registrar-one.key"));
    fs::write(dir.path().join("eppspec.toml"), &edited).unwrap();
    let refused = serve(dir.path(), &["--listen", "127.0.0.1:0"]).exits(2);
    assert!(
        refused.stderr.contains("eppspec.toml: was not written by"),
        "{refused:?}"
    );
    assert_eq!(
        (read("eppspec.toml"), read("registrar-one.key")),
        (edited, key)
    );

    let stopped = operate(dir.path(), &["phase", "moving.example", "open"]).exits(3);
    assert!(stopped.stderr.contains("it has stopped"), "{stopped:?}");
}

#[test]
fn a_running_registry_keeps_its_folder_and_its_port() {
    let server = Server::start(&["--edition", "draft-2011"]);
    let same_folder = serve(server.dir.path(), &["--listen", "127.0.0.1:0"]).exits(2);
    assert!(same_folder.stderr.contains("is in use"), "{same_folder:?}");
    let same_port = serve(
        TempDir::new().unwrap().path(),
        &["--listen", &server.address],
    )
    .exits(3);
    assert!(
        same_port.stderr.contains("cannot listen on"),
        "{same_port:?}"
    );
}

#[cfg(unix)]
#[test]
fn secrets_are_readable_by_their_owner_only() {
    use std::os::unix::fs::PermissionsExt;

    let server = Server::start(&["--edition", "draft-2011"]);
    for name in [
        "eppspec.toml",
        "control.json",
        "registrar-one.key",
        "registrar-two.key",
    ] {
        let mode = fs::metadata(server.dir.path().join(name))
            .unwrap()
            .permissions()
            .mode();
        assert_eq!(mode & 0o077, 0, "{name}");
    }
}

#[test]
fn operate_tells_done_from_forbidden_from_wrong() {
    let server = Server::start(&["--plain"]);
    let dir = server.dir.path();
    operate(dir, &["phase", "moving.example", "claims", "--sub-phase="]).exits(0);
    operate(dir, &["phase", "claims.example", "open"]).exits(77);
    operate(
        dir,
        &[
            "status",
            "absent.landrush.example",
            "allocated",
            "--application=APP-0",
        ],
    )
    .exits(2);

    let control = fs::read_to_string(dir.join("control.json")).unwrap();
    fs::write(
        dir.join("control.json"),
        control.replace("\"token\":\"", "\"token\":\"0"),
    )
    .unwrap();
    let refused = operate(dir, &["phase", "moving.example", "open"]).exits(2);
    assert!(refused.stderr.contains("control token"), "{refused:?}");
}

#[test]
fn faults_are_listed_and_a_mistyped_one_is_refused() {
    let listed = finish(eppspec().args(["serve", "--list-faults"])).exits(0);
    assert!(
        listed
            .stdout
            .lines()
            .any(|line| line.starts_with("digest-ignored "))
    );
    let refused = serve(
        TempDir::new().unwrap().path(),
        &["--fault", "digest-ignore"],
    )
    .exits(2);
    assert!(
        refused.stderr.contains("did you mean `digest-ignored`?"),
        "{refused:?}"
    );
}

#[test]
fn variants_are_listed_and_documented_and_rivals_are_refused() {
    let listed = finish(eppspec().args(["serve", "--list-variants"])).exits(0);
    assert!(listed.stdout.contains("Frames are in UTF-16"), "{listed:?}");
    let manual = include_str!("../../docs/reference-registry.md");
    for line in listed.stdout.lines() {
        let (id, _) = line.split_once(' ').unwrap();
        assert!(manual.contains(&format!("`{id}`")), "{id}");
    }
    let rivals = ["--variant", "one-zone", "--variant", "one-open-zone"];
    let refused = serve(TempDir::new().unwrap().path(), &rivals).exits(2);
    assert!(
        refused.stderr.contains("cannot hold together"),
        "{refused:?}"
    );
}
