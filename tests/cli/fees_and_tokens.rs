//! Zones that need a fee or a token, and files that say nothing of either.

use std::fs;

use crate::support::{Run, Server, eppspec, finish};

const APPLICATIONS: [&str; 3] = [
    "launch/create/application/with-type@landrush.example",
    "launch/create/application/without-type@landrush.example",
    "launch/info/stored-data@landrush.example",
];

fn count(run: &Run, status: &str) -> usize {
    let statuses = run.statuses().into_values();
    statuses.filter(|each| each == status).count()
}

#[test]
fn tokens_are_used_once_over_several_runs_and_are_never_shown() {
    let server = Server::start(&["--variant=tokens-everywhere", "--variant=listed-tokens"]);
    let file = server.dir.path().join("tokens.txt");
    let all = fs::read_to_string(&file).unwrap();
    let tokens: Vec<_> = all.lines().take(4).collect();
    fs::write(&file, format!("\u{feff}{}\r\n\r\n", tokens.join(" \r\n"))).unwrap();

    let first = server.run(&APPLICATIONS[..1]).exits(0);
    assert!(first.transcripts().contains("allocationToken"));
    let second = server.run(&APPLICATIONS[..1]);
    let third = server.run(&APPLICATIONS);
    assert!(second.rules().is_empty() && third.rules().is_empty());
    assert!(count(&third, "skip") > 0 && count(&third, "error") == 0);
    assert!(third.written().contains("every token in `tokens`"));
    for run in [first, second, third] {
        let shown = run.written() + &run.finished.stdout;
        assert!(!tokens.iter().any(|token| shown.contains(token)));
    }
}

#[test]
fn a_reusable_token_is_masked_in_the_copy_of_the_target_file() {
    let server = Server::start(&["--variant=reusable-token"]);
    let text = fs::read_to_string(server.target()).unwrap();
    let (_, rest) = text.split_once("reusable_token = \"").unwrap();
    let (token, _) = rest.split_once('"').unwrap();
    let run = server.run(&["token/info/sponsor"]).exits(0);
    assert_eq!(count(&run, "pass"), 1);
    assert!(run.written().contains("reusable_token") && !run.written().contains(token));
}

#[test]
fn a_query_takes_no_token() {
    let server = Server::start(&["--variant=listed-tokens"]);
    let target = server.target();
    let dry_run = ["run", "token/", "--dry-run", "--target"];
    finish(eppspec().args(dry_run).arg(target)).exits(0);
    let read_only = server.run(&["token/", "--read-only"]);
    assert_eq!(count(&read_only, "pass"), 0);
    assert!(!server.dir.path().join("tokens.txt.used").exists());
}

#[test]
fn the_standard_price_is_asked_once_for_many_creates() {
    let server = Server::start(&["--variant=fees-everywhere", "--variant=exact-fees"]);
    let out = tempfile::tempdir().unwrap();
    let load = [
        "load",
        "--mix=launch",
        "--sessions=1",
        "--commands=30",
        "--target",
    ];
    let mut command = eppspec();
    command.args(load).arg(server.target());
    finish(command.arg("--out").arg(out.path())).exits(0);

    let run = server.run(&["contention/creates/one-name"]).exits(0);
    let sent = run.transcripts();
    let [checks, creates] = ["<fee:check ", "<fee:create "].map(|tag| sent.matches(tag).count());
    assert!(
        (1..=2).contains(&checks) && creates >= 12,
        "{checks} {creates}"
    );
}

#[test]
fn what_the_file_leaves_out_is_not_tested_and_what_is_not_offered_is_not_applicable() {
    let offering = Server::start(&["--variant=one-open-zone"]).run(&["fee/", "token/"]);
    assert!(offering.written().contains("need `fee` in a `[[zone]]`"));
    let server = Server::start(&["--variant=no-fees-or-tokens"]);
    let lacking = server.run(&["fee/", "token/"]);
    assert!(!lacking.written().contains("need `fee`"));
    for run in [offering, lacking] {
        assert_eq!(count(&run, "skip"), run.statuses().len());
    }

    server.configure("[[zone]]\nname = 'paid.example'\nphase = 'open'\nfee = 'required'");
    let refused = server.run(&["fee/"]).exits(2).finished.stderr;
    assert!(refused.contains("does not offer fee-1.0"), "{refused}");
}

#[test]
fn clean_up_reads_padded_statuses_and_sub_phases() {
    let suite = tempfile::tempdir().unwrap();
    let case = "[[case]]\nname = 'sub-phase'\ntitle = 'Padded'\nzone = { sub_phase = 'auction' }\n\
        given = ['contacts']\nlet.name = '{{ registrable() }}'\n\
        step = [{ send = 'launch/create', edit = [['\"auction\"', '\" auction \"']] }]";
    fs::write(suite.path().join("padded.toml"), case).unwrap();
    let server = Server::start(&["--variant=padded-tokens"]);
    let folder = suite.path().to_str().unwrap();
    let run = server.run(&[
        "--suite",
        folder,
        "padded/sub-phase",
        "token/transfer/not-required",
    ]);
    assert_eq!(count(&run, "pass"), 2);
    assert_eq!(run.report()["run"]["leftovers"], serde_json::json!([]));
}
