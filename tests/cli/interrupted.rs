//! Runs that are stopped part of the way through.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::fs;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, mpsc};

use tempfile::TempDir;

use crate::relay::{Relay, Verdict};
use crate::support::{Finished, Run, Server, eppspec, finish};

const DOMAIN_NAME: &str = "<domain:name>";

/// A run that is held at its first launch update, with objects on the server.
struct Held {
    server: Server,
    relay: Relay,
    process: Child,
    out: TempDir,
    commands: Arc<Mutex<Vec<String>>>,
    release: mpsc::Sender<()>,
}

impl Held {
    fn start() -> Self {
        let server = Server::start(&["--plain"]);
        let commands = Arc::new(Mutex::new(Vec::new()));
        let (reached, wait_for_reach) = mpsc::channel();
        let (release, released) = mpsc::channel::<()>();
        let (seen, released) = (commands.clone(), Mutex::new(released));
        let relay = Relay::start(&server.address, move |_, command| {
            seen.lock().unwrap().push(command.to_owned());
            if command.contains("<launch:update") {
                let _ = reached.send(());
                let _ = released.lock().unwrap().recv();
            }
            Verdict::Forward
        });
        let out = TempDir::new().unwrap();
        let process = eppspec()
            .args([
                "run",
                "launch/update/name-servers",
                "--sessions",
                "1",
                "--address",
                &relay.address,
            ])
            .args([
                "--target".as_ref(),
                server.target().as_os_str(),
                "--out".as_ref(),
                out.path().as_os_str(),
            ])
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        wait_for_reach.recv().unwrap();
        Self {
            server,
            relay,
            process,
            out,
            commands,
            release,
        }
    }
}

/// The domain and contact names in the commands of one kind.
fn subjects(commands: &Mutex<Vec<String>>, verb: &str) -> BTreeSet<String> {
    let commands = commands.lock().unwrap();
    let name = |command: &String| {
        let (_, rest) = [DOMAIN_NAME, "<contact:id>", "<host:name>"]
            .iter()
            .find_map(|tag| command.split_once(tag))?;
        Some(rest.split('<').next()?.to_owned())
    };
    commands
        .iter()
        .filter(|command| command.contains(verb))
        .filter_map(name)
        .collect()
}

#[test]
fn a_signal_cleans_up_and_leaves_a_report_marked_incomplete() {
    for signal in ["-INT", "-TERM"] {
        let Held {
            server: _server,
            mut process,
            out,
            commands,
            release,
            ..
        } = Held::start();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", process.id())])
                .status()
                .unwrap()
                .success()
        );
        // The run says something once it has the signal.
        std::io::Read::read_exact(process.stderr.as_mut().unwrap(), &mut [0]).unwrap();
        drop(release);

        let finished = Finished {
            status: process.wait().unwrap().code(),
            stdout: String::new(),
            stderr: String::new(),
        };
        let report = Run { finished, out }.exits(3).report();
        assert_eq!(report["verdict"], "incomplete");
        assert_eq!(report["run"]["problems"][0], "the run was interrupted");
        assert_eq!(
            subjects(&commands, "<create>"),
            subjects(&commands, "<delete>")
        );
    }
}

#[test]
fn after_a_kill_cleanup_removes_what_the_run_made_and_nothing_else() {
    let Held {
        server,
        relay,
        mut process,
        out,
        commands,
        release,
    } = Held::start();
    process.kill().unwrap();
    process.wait().unwrap();
    drop(release);
    // First contact has removed its own objects.
    let gone = subjects(&commands, "<delete>").len();
    // As a kill in the middle of a write leaves it.
    let journal = out.path().join("journal.jsonl");
    fs::write(
        &journal,
        fs::read_to_string(&journal).unwrap() + r#"{"gone":{"regis"#,
    )
    .unwrap();

    let cleanup = |address: &str| {
        finish(
            eppspec()
                .arg("cleanup")
                .arg(out.path())
                .arg("--target")
                .arg(server.target())
                .args(["--address", address]),
        )
    };
    let elsewhere = cleanup(&server.address).exits(2);
    assert!(
        elsewhere
            .stderr
            .contains(&format!("is of a run against {}", relay.address))
    );

    let created = subjects(&commands, "<create>");
    let said = cleanup(&relay.address).exits(0).stdout;
    assert_eq!(
        said,
        format!("removed {0} of {0} objects\n", created.len() - gone)
    );
    assert!(created.len() > gone);
    assert_eq!(subjects(&commands, "<delete>"), created);
    assert_eq!(
        cleanup(&relay.address).exits(0).stdout,
        "removed 0 of 0 objects\n"
    );
}

#[test]
fn an_output_folder_that_cannot_be_made_stops_the_run_before_it_starts() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let finished = finish(
        eppspec()
            .args(["run", "--reference", "--out"])
            .arg(file.path().join("out")),
    )
    .exits(2);
    assert!(
        finished.stderr.contains("cannot write to"),
        "{}",
        finished.stderr
    );
}

/// A limit on the size of files stands in for the disk.
#[test]
fn a_full_disk_damages_no_earlier_report() {
    let server = Server::start(&["--plain"]);
    let earlier = server.run(&["core/greeting"]).exits(0);
    let before = earlier.report();
    let finished = finish(
        Command::new("sh")
            .args([
                "-c",
                r#"trap "" XFSZ; ulimit -f 16; exec "$@""#,
                "sh",
                env!("CARGO_BIN_EXE_eppspec"),
            ])
            .args(["run", "core/poll", "--target"])
            .arg(server.target())
            .arg("--out")
            .arg(earlier.out.path()),
    )
    .exits(3);
    assert!(
        finished.stderr.contains("File too large"),
        "{}",
        finished.stderr
    );
    assert_eq!(earlier.report(), before);
    assert!(
        earlier.transcripts().contains("core/greeting")
            && !earlier.transcripts().contains("core/poll")
    );
}
