//! Properties: budgets, seeds, saved failures and `replay`.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Finished, Run, Server, eppspec, finish, relay};

fn generations(run: &Run, key: &str) -> Vec<Value> {
    let report = run.report();
    let cases = report["cases"].as_array().unwrap().iter();
    cases.map(|case| case["generation"][key].clone()).collect()
}

fn replay(file: &Path, server: &Server) -> Finished {
    let out = TempDir::new().unwrap();
    let mut program = eppspec();
    program.arg("replay").arg(file);
    program.arg("--target").arg(server.target());
    finish(program.arg("--out").arg(out.path()))
}

/// `EPPSPEC_SEEDS=100` tries more.
#[test]
fn the_default_budget_is_small_and_finds_nothing_in_the_correct_registry() {
    let seeds = std::env::var("EPPSPEC_SEEDS").map_or(1, |count| count.parse().unwrap());
    let server = Server::start(&["--plain"]);
    for seed in 1..=seeds {
        let run = server.run(&["generated/", "--seed", &seed.to_string()]);
        let run = run.exits(0);
        assert_eq!(run.rules(), [""; 0], "seed {seed}");
        assert!(run.statuses().values().all(|status| status == "pass"));
        assert_eq!(run.report()["run"]["leftovers"], serde_json::json!([]));
        let total = |key| -> u64 {
            generations(&run, key)
                .iter()
                .filter_map(Value::as_u64)
                .sum()
        };
        let [exchanges, reached, extent] = ["exchanges", "reached", "extent"].map(total);
        assert!((1000..=1300).contains(&exchanges), "{exchanges}");
        assert!(reached * 100 >= extent * 45, "{reached} of {extent}");
    }
}

#[test]
fn the_seed_in_the_rerun_command_gives_the_same_cases() {
    let server = Server::start(&["--plain"]);
    let run = |more: &[&str]| {
        let arguments = [&["generated/spelling/check", "--cases", "6"], more].concat();
        server.run(&arguments).exits(0)
    };
    let first = run(&[]);
    let seed = first.report()["run"]["seed"].to_string();
    let rerun = first.report()["run"]["rerun"].to_string();
    assert!(rerun.contains(&format!(r#""--cases","6","--seed","{seed}""#)));
    assert!(first.finished.stdout.contains(&format!("seed {seed}")));
    let digest = generations(&first, "digest");
    assert_eq!(digest, generations(&run(&["--seed", &seed]), "digest"));
    assert_ne!(digest, generations(&run(&[]), "digest"));
}

#[test]
fn a_failure_is_shrunk_saved_and_replayed() {
    let faults = ["instruction-refused", "prefix-taken-for-namespace"];
    let faulty = Server::start(&["--plain", "--fault", faults[0], "--fault", faults[1]]);
    let run = faulty.run(&["generated/spelling/check", "--seed", "1"]);
    let run = run.exits(1);
    assert_eq!(run.rules(), ["core.xml.any-prefix", "core.xml.equivalent"]);
    let page = std::fs::read_to_string(run.out.path().join("report.html")).unwrap();
    for shown in [&run.finished.stdout, &page] {
        assert!(shown.contains("fails when the command holds a processing instruction"));
        assert!(shown.contains("mutations of the grammar"));
    }

    let correct = Server::start(&["--plain"]);
    for name in ["spelling-check-1.toml", "spelling-check-2.toml"] {
        let file = run.out.path().join("failures").join(name);
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(!text.contains("eppspec"), "a run-specific name in {text}");
        assert!(replay(&file, &faulty).exits(1).stdout.contains("1 failed"));
        assert!(replay(&file, &correct).exits(0).stdout.contains("1 passed"));
    }
}

#[test]
fn a_long_run_takes_the_messages_of_its_transfers_as_it_goes() {
    static MOST_WAITING: AtomicUsize = AtomicUsize::new(0);
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        let queue = response.split_once("<msgQ").map(|(_, rest)| rest);
        let count = queue.and_then(|rest| rest.split_once("count=\"")?.1.split('"').next());
        MOST_WAITING.fetch_max(count.map_or(0, |it| it.parse().unwrap()), Ordering::Relaxed);
        response.to_owned()
    });
    let arguments = ["generated/valid/transfer", "--cases", "75", "--seed", "1"];
    server
        .run(&[&arguments[..], &["--address", &address]].concat())
        .exits(0);
    let most = MOST_WAITING.load(Ordering::Relaxed);
    assert!((1..=40).contains(&most), "{most}");
}

#[test]
fn sequences_go_on_without_an_operator_who_declines() {
    let server = Server::start(&["--plain"]);
    let text = std::fs::read_to_string(server.target()).unwrap();
    let declining = "set_status = ['sh', '-c', 'exit 77'] # ";
    let file = server.dir.path().join("declining.toml");
    std::fs::write(&file, text.replace("set_status = ", declining)).unwrap();
    let arguments = [
        "generated/sequence/applications",
        "--cases",
        "1",
        "--seed",
        "1",
    ];
    let run = Run::against(&file, &arguments).exits(0);
    assert_eq!(generations(&run, "cases"), [1]);
    let left_out = generations(&run, "left_out")[0].to_string();
    assert!(left_out.contains("policy forbids"), "{left_out}");
}

#[test]
fn a_failure_that_does_not_repeat_is_reported_as_such() {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        // First contact sends plain checks only.
        if response.contains("launch:chkData") && !HAS_FAILED.swap(true, Ordering::Relaxed) {
            return response.replace("<trID>", "<trID><surplus/>");
        }
        response.to_owned()
    });
    let run = server.run(&["generated/valid/check", "--address", &address]);
    let run = run.exits(1);
    let found = &generations(&run, "counterexamples")[0][0];
    assert_eq!(found["repetition"], "does-not-repeat");
    assert!(run.finished.stdout.contains("did not repeat"));
}

#[test]
fn a_time_limit_replaces_the_budget_and_no_cases_turns_properties_off() {
    let server = Server::start(&["--plain"]);
    let endless = ["generated/valid/check", "--time-limit", "200ms"];
    let cases = generations(&server.run(&endless).exits(0), "cases");
    assert!(cases[0].as_u64().unwrap() > 0);

    let run = server.run(&["core/greeting", "generated/", "--cases", "0"]);
    let statuses = run.exits(0).statuses();
    assert!(statuses.keys().all(|id| id.starts_with("core/greeting")));
    let nothing = server.run(&["generated/", "--cases", "0"]).exits(2);
    assert!(nothing.finished.stderr.contains("--cases"));
}

#[test]
fn replay_never_passes_without_judging() {
    let server = Server::start(&["--plain"]);
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("saved.toml");
    replay(&file, &server).exits(2);
    replay(folder.path(), &server).exits(2);
    std::fs::write(&file, "format = 1\n").unwrap();
    replay(&file, &server).exits(2);
    let elsewhere =
        "[[case]]\nname = 'a'\ntitle = 'A'\nzone = { id = 'absent' }\nstep = [{ send = 'hello' }]";
    std::fs::write(&file, elsewhere).unwrap();
    replay(&file, &server).exits(3);
}
