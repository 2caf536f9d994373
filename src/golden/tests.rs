use std::collections::BTreeMap;
use std::fs;

use super::*;
use crate::xml::{Edition, XPath, ns};

const CASE: &str = "create/general@open.example";

fn normaliser() -> Normaliser {
    Normaliser {
        name_prefix: "eppspec".to_owned(),
        zones: vec!["example".to_owned(), "open.example".to_owned()],
        ..Normaliser::default()
    }
}

fn frame(body: &str) -> String {
    let (epp, domain, launch) = (ns::EPP, ns::DOMAIN, ns::LAUNCH);
    format!("<epp xmlns='{epp}' xmlns:d='{domain}' xmlns:l='{launch}'>{body}</epp>")
}

fn response(data: &str) -> String {
    frame(&format!(
        "<response><result code='1000'><msg>Done</msg></result>{data}</response>"
    ))
}

fn check(names: &[&str]) -> String {
    let names: String = names
        .iter()
        .map(|name| format!("<d:name>{name}</d:name>"))
        .collect();
    frame(&format!(
        "<command><check><d:check>{names}</d:check></check></command>"
    ))
}

fn snapshot_with(normaliser: &Normaliser, steps: &[(&str, &str)]) -> Snapshot {
    let exchanges = steps.iter().map(|(command, response)| Exchange {
        title: "Step",
        registrar: None,
        hook_calls: Vec::new(),
        command: Some(command),
        response: Some(response),
    });
    normaliser.snapshot(CASE, exchanges)
}

fn snapshot(steps: &[(&str, &str)]) -> Snapshot {
    snapshot_with(&normaliser(), steps)
}

fn created(label: &str, id: &str, date: &str) -> String {
    response(&format!(
        "<resData><d:creData><d:name>{label}.open.example</d:name><d:crDate>{date}</d:crDate>\
         </d:creData></resData><extension><l:creData><l:phase>open</l:phase>\
         <l:applicationID>{id}</l:applicationID></l:creData></extension>"
    ))
    .replace(
        "Done",
        &format!("{id} for {label}.open.example, at {date}."),
    )
}

#[test]
fn run_specific_values_become_placeholders() {
    let text = snapshot(&[("", &created("xn--q9j", "A/77+x", "2026-03-01T10:00:00Z"))]).responses();
    let expected = r#"## Step
result code="1000" { msg "[application-1] for [name-1].[zone], at [date]." }
resData
  domain:creData { domain:name "[name-1].[zone]"; domain:crDate "[crDate-1]" }
extension
  launch:creData { launch:phase "open"; launch:applicationID "[application-1]" }

"#;
    assert_eq!(text, expected);
}

#[test]
fn placeholders_keep_identity() {
    let first = created("eppspec-a", "id-1", "2026-03-01T10:00:00Z");
    let then = |second: String| snapshot(&[("", &first), ("", &second)]);
    let same = then(created("eppspec-a", "id-1", "2026-03-01T10:00:00.0Z"));
    assert_eq!(same.answers[0], same.answers[1]);
    assert_ne!(
        same,
        then(created("eppspec-a", "id-2", "2026-03-01T10:00:00Z"))
    );
    assert_ne!(
        same,
        then(created("eppspec-b", "id-1", "2026-03-01T10:00:00Z"))
    );
    assert_ne!(
        same,
        then(created("eppspec-a", "id-1", "2026-03-01T10:00:01Z"))
    );
    // Two objects made in one second, or in two.
    assert_eq!(
        then(created("eppspec-b", "id-2", "2026-03-01T10:00:00Z")),
        then(created("eppspec-b", "id-2", "2026-03-01T10:00:01Z")),
    );
}

#[test]
fn spelling_order_and_a_waiting_queue_do_not_count() {
    let cd =
        |name: &str, avail: &str| format!("<d:cd><d:name avail='{avail}'>{name}</d:name></d:cd>");
    let answer =
        |cds: String| response(&format!("<resData><d:chkData>{cds}</d:chkData></resData>"));
    let (a, z) = ("aaaa.open.example", "zzzz.open.example");
    let plain = snapshot(&[(&check(&[a, z]), &answer(cd(a, "1") + &cd(z, "0")))]);
    let respelled =
        answer(cd(a, " false ") + "<!-- x -->\n" + &cd(&format!("\n<![CDATA[{z}]]> "), "true"))
            .replace("d:", "domain:")
            .replace("xmlns:d=", "xmlns:domain=")
            .replace("<resData>", "<msgQ count='2' id='9'/><resData>");
    assert_eq!(plain, snapshot(&[(&check(&[z, a]), &respelled)]));
    assert_ne!(
        plain,
        snapshot(&[(&check(&[a, z]), &respelled)]),
        "the answers are swapped"
    );
}

#[test]
fn only_a_cases_own_poll_message_is_recorded() {
    let polled = |response: String| snapshot(&[(&check(&["ours.open.example"]), &response)]);
    let message =
        |label| polled(created(label, "id-1", "2026-03-01T10:00:00Z").replace("1000", "1301"));
    let empty = polled(response("").replace("1000", "1300"));
    assert_eq!(message("theirs"), empty);
    assert_ne!(message("ours"), empty);
}

#[test]
fn a_parsers_position_is_no_drift_but_other_numbers_are() {
    let saying = |text| snapshot(&[("", &response("").replace("Done", text))]);
    assert_eq!(saying("bad at offset 182."), saying("bad at offset 9."));
    assert_ne!(saying("at most 5 names"), saying("at most 9 names"));
}

#[test]
fn which_mark_was_dealt_is_no_drift() {
    let showing = |content| {
        snapshot(&[(
            "",
            &response(&format!("<mark xmlns='{}'>{content}</mark>", ns::MARK)),
        )])
    };
    assert_eq!(
        showing("<court/>"),
        showing("<trademark><label>a</label></trademark>")
    );
    assert_ne!(showing("<court/>"), snapshot(&[("", &response(""))]));
}

#[test]
fn a_target_can_mask_and_ignore_more() {
    let compile = |query| XPath::compile(query, Edition::Rfc8334).unwrap();
    let masks = Masks {
        mask: vec![compile("//epp:msg"), compile("//launch:phase/@name")],
        ignore: vec![compile("//domain:reason"), compile("//@lang")],
    };
    let data =
        "<resData><d:reason>x</d:reason></resData><l:phase lang='en' name='n'>open</l:phase>";
    let masked = snapshot_with(
        &Normaliser {
            masks,
            ..normaliser()
        },
        &[("", &response(data))],
    );
    let expected =
        "result code=\"1000\" { msg [masked] }\nresData\nlaunch:phase name=\"[masked]\" \"open\"\n";
    assert_eq!(masked.answers[0].outline, expected);
}

#[test]
fn a_file_reads_back_however_it_was_saved() {
    let hostile = response("<x xmlns='urn:x'>\n## a\n---\n\u{9b}\"</x>");
    let original = snapshot(&[("", &hostile), ("", "<epp"), ("", &frame(""))]);
    let resaved = original.to_file().replace('\n', " \r\n\r\n");
    assert_eq!(Snapshot::from_file(&resaved), Ok(original));
}

#[test]
fn blessing_follows_the_run_but_keeps_what_it_cannot_vouch_for() {
    let folder = tempfile::tempdir().unwrap();
    let answering = |case: &str, text: &str| {
        let response = response("").replace("Done", text);
        Snapshot {
            case: case.to_owned(),
            ..snapshot(&[("", &response)])
        }
    };
    let answered = |case: &str, text| {
        (
            case.to_owned(),
            Observation::Answered(answering(case, text)),
        )
    };
    let read = || Baseline::read(folder.path(), &[]).unwrap();
    let changes = |comparison: Comparison| -> Vec<_> {
        comparison
            .changes
            .iter()
            .map(|change| format!("{} {}", change.kind, change.case))
            .collect()
    };
    let cases = [
        "a/same",
        "a/drifts",
        "a/fails",
        "a/cut",
        "a/elsewhere",
        "a/gone",
    ];
    read()
        .bless(
            &cases
                .into_iter()
                .map(|case| answered(case, "old"))
                .collect(),
        )
        .unwrap();
    fs::write(folder.path().join("other.snap"), "---\n---\nnot ours").unwrap();

    let run = BTreeMap::from([
        answered("a/same", "old"),
        answered("a/drifts", "new"),
        answered("a/new", "new"),
        (
            "a/fails".to_owned(),
            Observation::Failed(answering("a/fails", "new")),
        ),
        ("a/cut".to_owned(), Observation::CutShort),
        ("a/elsewhere".to_owned(), Observation::NotRun),
    ]);
    let expected = [
        "drift a/drifts",
        "drift a/fails",
        "missing a/new",
        "stale a/gone",
    ];
    assert_eq!(changes(read().compare(&run)), expected);
    assert_eq!(read().bless(&run).unwrap().withheld, ["a/cut", "a/fails"]);
    assert_eq!(changes(read().compare(&run)), ["drift a/fails"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 8);
}

#[test]
fn a_blessing_that_cannot_finish_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("a__z.snap")).unwrap();
    let answered = |case: &str| {
        (
            case.to_owned(),
            Observation::Answered(Snapshot {
                case: case.to_owned(),
                answers: Vec::new(),
            }),
        )
    };
    let baseline = Baseline::read(folder.path(), &[]).unwrap();
    assert!(
        baseline
            .bless(&BTreeMap::from([answered("a/a"), answered("a/z")]))
            .is_err()
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
