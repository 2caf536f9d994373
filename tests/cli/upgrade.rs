//! A baseline after the suites have changed. Users' scenarios stand in for a new release.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Run, Server, relay};

const CASE: &str = "mine/case@landrush.example";

const CREATE: &str = r#"
title = "create"
send = "launch/create"
capture = { application = "string(//launch:creData/launch:applicationID)" }
expect = [{ code = "success", rule = "core.atomic" }]
"#;
const READ: &str = r#"
title = "read"
send = "launch/info"
"#;
const CREATE_ANOTHER: &str = r#"
title = "create another"
send = "launch/create"
with = { name = "{{ domain() }}" }
"#;
const ADD_HOSTS: &str = r#"
title = "add name servers"
send = "launch/update"
with = { add = "{{ spare_hosts }}" }
"#;
const VALIDATE: &str = r#"
hook = "set_status"
with = { status = "validated" }
"#;
/// With one more name before it, the numbers of these pass ten, and so sort in another order.
const CHECK_MANY: &str = r#"
title = "check many"
xml = '''<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><check>
<check xmlns="urn:ietf:params:xml:ns:domain-1.0">
{% for each in domains(8) + [name] %}<name>{{ each }}</name>{% endfor %}
</check></check><clTRID>{{ trid }}</clTRID></command></epp>'''
"#;

fn case(name: &str, keys: &str, steps: &[&str]) -> String {
    let steps: String = steps
        .iter()
        .map(|step| format!("[[case.step]]{step}"))
        .collect();
    format!(
        "[[case]]\nname = '{name}'\ntitle = 'A case'\nzone = {{ id = 'landrush.example' }}\n\
         given = ['contacts', 'hosts']\nlet.name = '{{{{ domain() }}}}'\n{keys}\n{steps}"
    )
}

/// A server, with a suite and a baseline in its folder.
struct Gate(Server);

impl Gate {
    fn recorded(cases: &str) -> Self {
        let gate = Self(Server::start(&["--plain"]));
        fs::create_dir(gate.path("suite")).unwrap();
        gate.write(cases);
        gate.run(&["--bless"]).exits(0);
        gate
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.dir.path().join(name)
    }

    fn write(&self, cases: &str) {
        fs::write(self.path("suite/mine.toml"), format!("format = 1\n{cases}")).unwrap();
    }

    fn run(&self, more: &[&str]) -> Run {
        let [suite, golden] = ["suite", "golden"].map(|name| self.path(name).display().to_string());
        let arguments = ["mine/", "--suite", &suite, "--golden", &golden];
        self.0.run(&[&arguments, more].concat())
    }

    fn run_with(&self, rewrite: fn(&str) -> String) -> Run {
        self.run(&["--address", &relay(&self.0.address, rewrite)])
    }
}

/// The kind and the case of each entry of one of the comparison's lists.
fn listed(run: &Run, list: &str) -> Vec<String> {
    let report = run.report();
    let entries = report["golden"][list].as_array().unwrap().iter();
    let text = |entry: &Value, key| {
        entry[key]
            .as_str()
            .unwrap()
            .replace("@landrush.example", "")
    };
    entries
        .map(|entry| format!("{} {}", text(entry, "kind"), text(entry, "case")))
        .collect()
}

fn with_another_sponsor(frame: &str) -> String {
    frame.replace("<domain:crID>registrar-one", "<domain:crID>somebody")
}

#[test]
fn steps_that_are_the_same_are_compared_around_those_that_are_not() {
    let gate = Gate::recorded(&case("case", "", &[CREATE, CHECK_MANY, READ]));
    let retitled = READ.replace("\"read\"", "\"read it back\"");
    gate.write(&case(
        "case",
        "",
        &[CREATE_ANOTHER, CREATE, CHECK_MANY, &retitled],
    ));

    let run = gate.run(&[]).exits(0);
    let change = json!({
        "kind": "changed", "case": CASE, "new_steps": ["create another"], "removed_steps": [],
    });
    assert_eq!(run.report()["golden"]["suite_changes"], json!([change]));
    let read = |name| fs::read_to_string(run.out.path().join(name)).unwrap();
    let files = ["summary.md", "report.html", "junit.xml"].map(read);
    for text in files.iter().chain([&run.finished.stdout]) {
        assert!(text.contains("1 step not in this baseline yet"), "{text}");
    }
    assert!(!read("junit.xml").contains("<failure"));

    let drifted = gate.run_with(with_another_sponsor).exits(1);
    assert_eq!(listed(&drifted, "changes"), ["drift mine/case"]);
    assert!(drifted.finished.stdout.contains("## read it back"));

    gate.run(&["--bless"]).exits(0);
    assert_eq!(gate.run(&[]).exits(0).report()["golden"]["matched"], 1);
}

#[test]
fn an_answer_about_another_object_is_drift_whatever_the_numbers() {
    let gate = Gate::recorded(&case("case", "", &[CREATE, READ]));
    gate.write(&case("case", "", &[CREATE_ANOTHER, CREATE, READ]));
    let run = gate.run_with(|frame| match frame.contains("<launch:infData") {
        true => frame.replace("<launch:applicationID>", "<launch:applicationID>other-"),
        false => frame.to_owned(),
    });
    assert_eq!(listed(&run.exits(1), "changes"), ["drift mine/case"]);
}

#[test]
fn what_a_new_or_changed_step_does_to_an_object_is_no_drift() {
    let gate = Gate::recorded(&case("case", "", &[CREATE, READ]));
    let with_hosts = format!("{CREATE}with = {{ name_servers = '{{{{ spare_hosts }}}}' }}\n");
    for (steps, expected) in [
        (
            vec![CREATE, ADD_HOSTS, READ],
            vec!["add name servers", "read"],
        ),
        (vec![&with_hosts, READ], vec!["create", "read"]),
        (vec![CREATE, VALIDATE, READ], vec!["read"]),
    ] {
        gate.write(&case("case", "", &steps));
        let golden = &gate.run(&[]).exits(0).report()["golden"];
        assert_eq!(golden["suite_changes"][0]["new_steps"], json!(expected));
    }
}

#[test]
fn a_template_counts_by_what_it_sends() {
    let gate = Gate::recorded(&case("case", "", &[CREATE, READ]));
    let built_in = include_str!("../../suites/templates/launch/info.xml");
    fs::create_dir_all(gate.path("suite/templates/launch")).unwrap();
    let replace =
        |text: String| fs::write(gate.path("suite/templates/launch/info.xml"), text).unwrap();

    replace(built_in.replace("</launch:info>", "<!-- the end --></launch:info>"));
    gate.run_with(with_another_sponsor).exits(1);
    replace(built_in.replace("<launch:info ", "<launch:info includeMark='0' "));
    let run = gate.run_with(with_another_sponsor).exits(0);
    assert_eq!(listed(&run, "suite_changes"), ["changed mine/case"]);
}

#[test]
fn cases_may_come_and_go_but_a_deleted_snapshot_still_fails() {
    let plain = |name| case(name, "", &[CREATE]);
    let gate = Gate::recorded(&["kept", "old", "skipped"].map(plain).concat());
    let skipped = case(
        "skipped",
        "needs = [{ when = 'false', otherwise = 'a key' }]",
        &[CREATE],
    );
    gate.write(&[plain("kept"), plain("renamed"), skipped].concat());
    let run = gate.run(&[]).exits(0);
    let expected = [
        "new mine/renamed",
        "removed mine/old",
        "removed mine/skipped",
    ];
    assert_eq!(listed(&run, "suite_changes"), expected);
    assert_eq!(run.report()["golden"]["matched"], 1);

    fs::remove_file(gate.path("golden/mine__kept@landrush.example.snap")).unwrap();
    assert_eq!(
        listed(&gate.run(&[]).exits(1), "changes"),
        ["missing mine/kept"]
    );
}

#[test]
fn with_the_same_suites_a_case_that_the_target_file_skips_is_stale() {
    let needs = "needs = [{ when = 'target.has_set_status', otherwise = 'a hook' }]";
    let gate = Gate::recorded(&(case("case", needs, &[CREATE]) + &case("other", "", &[CREATE])));
    let without_hooks = gate
        .0
        .edited_target(|settings| drop(settings.remove("hooks")));
    fs::rename(without_hooks, gate.0.target()).unwrap();
    assert_eq!(
        listed(&gate.run(&[]).exits(1), "changes"),
        ["stale mine/case"]
    );
}

#[test]
fn an_index_opens_however_it_was_saved_and_a_damaged_one_is_refused() {
    let gate = Gate::recorded(&case("case", "", &[CREATE]));
    gate.write(&case("case", "", &[CREATE, READ]));
    let file = gate.path("golden/index.txt");
    let index = fs::read_to_string(&file).unwrap();
    fs::write(
        &file,
        format!("\u{feff}{}", index.replace('\n', " \r\n\r\n")),
    )
    .unwrap();
    gate.run(&[]).exits(0);
    for (text, cause) in [
        (format!("{index}<<<<<<< HEAD\n"), "line 3 is not"),
        (index.replace("baseline 1", "baseline 9"), "format 9"),
    ] {
        fs::write(&file, text).unwrap();
        assert!(gate.run(&[]).exits(2).finished.stderr.contains(cause));
    }
}
