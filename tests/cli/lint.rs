//! `eppspec lint` and `eppspec explain`.

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Finished, eppspec, finish};

const OPENING: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<epp xmlns=\"urn:ietf:params:xml:ns:epp-1.0\">";

fn logout(id: &str) -> String {
    format!("{OPENING}\n<command><logout/><clTRID>{id}</clTRID></command>\n</epp>")
}

fn response(code: &str, extension: &str, id: &str) -> String {
    format!(
        "{OPENING}\n<response>\n  <result code=\"{code}\"><msg>Voilà</msg></result>{extension}\n\
         <trID><clTRID>{id}</clTRID><svTRID>server-{id}</svTRID></trID></response>\n</epp>"
    )
}

fn lint(bytes: impl AsRef<[u8]>, options: &[&str]) -> Finished {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("frame.xml"), bytes).unwrap();
    finish(
        eppspec()
            .current_dir(&folder)
            .args(["lint", "frame.xml"])
            .args(options),
    )
}

/// Each finding as `rule line:column`.
fn findings(bytes: impl AsRef<[u8]>, status: i32) -> Vec<String> {
    let finished = lint(bytes, &["--format", "json"]).exits(status);
    let report: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!(report["file"], "frame.xml");
    let found = report["findings"].as_array().unwrap().iter();
    found
        .map(|each| {
            format!(
                "{} {}:{}",
                each["rule"].as_str().unwrap(),
                each["line"],
                each["column"]
            )
        })
        .collect()
}

fn with_header(frame: &str) -> Vec<u8> {
    let length = u32::try_from(frame.len() + 4).unwrap();
    [&length.to_be_bytes(), frame.as_bytes()].concat()
}

fn spoken(prefix: &str, frame: &str) -> String {
    frame
        .lines()
        .map(|line| format!("{prefix}{line}\n"))
        .collect()
}

#[test]
fn a_finding_gives_place_rule_values_and_source() {
    let shown = lint(response("1000", "", "ab"), &[]).exits(1).stdout;
    let expected = "\
frame.xml:5:7: must xml.schema: <clTRID> is too short
  at        /epp/response/trID/clTRID
  expected  length 3 or more
  actual    ab
  see       RFC 5730 §4, by plain statement
1 file: 1 must
";
    assert_eq!(shown, expected);
    assert_eq!(
        lint(logout("abc"), &[]).exits(0).stdout,
        "1 file: no findings\n"
    );
}

#[test]
fn every_way_of_saving_a_frame_gives_the_same_finding() {
    let frame = response("999", "", "abc");
    let marked = format!("\u{feff}{frame}");
    let latin = frame.replace("UTF-8", "ISO-8859-1");
    for bytes in [
        frame.clone().into_bytes(),
        frame.replace('\n', "\r\n").into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        frame.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        latin.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        [with_header(&frame), b"\n".to_vec()].concat(),
        format!("S: {frame}").into_bytes(),
    ] {
        assert_eq!(findings(&bytes, 1), ["xml.schema 4:3"], "{bytes:?}");
    }
    assert_eq!(
        findings(format!("\n \n  {frame}\n\n"), 1),
        ["xml.schema 6:3"]
    );
    assert_eq!(findings(spoken("   S:", &frame), 1), ["xml.schema 4:8"]);
}

#[test]
fn a_response_in_a_transcript_is_held_to_its_command() {
    let command = |id| spoken("C: ", &logout(id));
    let answer = |code, id| spoken("S: ", &response(code, "", id));
    let wrong = format!(
        "Captured today\n{}\n{}",
        command("abc"),
        answer("1000", "abc")
    );
    assert_eq!(findings(wrong, 1), ["result.logout 10:6"]);

    let pipelined = [
        command("one"),
        command("two"),
        answer("1500", "one"),
        answer("2002", "two"),
    ];
    assert_eq!(findings(pipelined.concat(), 0), [""; 0]);

    let once = command("abc") + &answer("1500", "abc");
    assert_eq!(findings(once.repeat(2), 0), [""; 0]);
    let reused = once.clone() + &once.replace(">abc<", ">xyz<");
    assert_eq!(findings(reused, 1), ["response.svtrid 19:30"]);

    let stream = [logout("abc"), response("1500", "", "xyz")].map(|frame| with_header(&frame));
    assert_eq!(findings(stream.concat(), 1), ["response.cltrid 8:7"]);
}

#[test]
fn a_file_without_a_frame_is_bad_input_and_a_broken_frame_is_a_finding() {
    for text in ["", "{\"epp\": 1}"] {
        assert!(
            lint(text, &[])
                .exits(2)
                .stderr
                .contains("frame.xml: holds no EPP frame")
        );
    }
    let log = format!(
        "sent {}\ngot {}",
        logout("abc"),
        response("1500", "", "abc")
    );
    assert_eq!(
        lint(log, &[]).exits(0).stdout,
        "1 file, 2 frames: no findings\n"
    );
    for bytes in [&b"<epp>\xff</epp>"[..], b"<epp>\x0c</epp>"] {
        let found = findings(bytes, 1);
        assert!(
            matches!(&found[..], [one] if one.starts_with("xml.well-formed")),
            "{found:?}"
        );
    }
}

#[test]
fn an_unknown_extension_is_a_note_until_its_schema_is_named() {
    let frame = response(
        "1000",
        "<extension><n xmlns='urn:v'>x</n></extension>",
        "abc",
    );
    assert_eq!(findings(&frame, 0), ["xml.unknown-namespace 4:59"]);

    let folder = TempDir::new().unwrap();
    let schema = folder.path().join("v.xsd");
    let text = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:v'>\
                <element name='n' type='int'/></schema>";
    std::fs::write(&schema, text).unwrap();
    let shown = lint(&frame, &["--schema", schema.to_str().unwrap()]).exits(1);
    assert!(shown.stdout.contains("a value of type xs:int"), "{shown:?}");
    assert!(
        lint(&frame, &["--schema", "gone.xsd"])
            .exits(2)
            .stderr
            .contains("gone.xsd")
    );
}

#[test]
fn the_edition_decides() {
    let check = format!(
        "{OPENING}<command><check><check xmlns='urn:ietf:params:xml:ns:domain-1.0'>\
         <name>a.example</name></check></check><extension>\
         <check xmlns='urn:ietf:params:xml:ns:launch-1.0' type='trademark'/>\
         </extension></command></epp>"
    );
    lint(&check, &[]).exits(0);
    lint(&check, &["--edition", "draft-2014"]).exits(1);
}

#[test]
fn an_unreadable_file_is_named_and_the_others_are_still_judged() {
    let finished = lint(logout("a"), &["gone.xml", "--format", "json"]).exits(2);
    assert!(finished.stderr.contains("gone.xml: cannot be read"));
    let lines: Vec<&str> = finished.stdout.lines().collect();
    assert!(
        lines[0].contains("xml.schema") && lines[1].contains("\"error\""),
        "{lines:?}"
    );

    let cut = with_header(&logout("abc"))[..60].to_vec();
    assert!(lint(cut, &[]).exits(2).stderr.contains("and 60 are there"));
}

#[test]
fn neither_secrets_nor_escape_sequences_are_printed() {
    let login = format!(
        "{OPENING}<command><login><clID>\u{9b}2J-is-far-too-long-for-this</clID>\
         <pw>hunter2-is-far-too-long</pw></login></command></epp>"
    );
    for format in ["text", "json"] {
        let shown = lint(&login, &["--format", format]).exits(1).stdout;
        assert!(
            shown.contains("<pw> is too long") && shown.contains("2J-is-far"),
            "{shown}"
        );
        assert!(
            !shown.contains("hunter2") && !shown.contains('\u{9b}'),
            "{shown}"
        );
    }
}

#[test]
fn explain_cites_each_edition() {
    let explain = |rule| finish(eppspec().args(["explain", rule]));
    let shown = explain("launch.check.mirrors-phase").exits(0).stdout;
    for line in [
        "rfc8334     must by plain statement, RFC 8334 §3.1.1  https://",
        "draft-2014  should by keyword, draft-ietf-eppext-launchphase-01 §3.1.1",
        "draft-2011  does not apply",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
    assert!(explain("msgq").exits(0).stdout.contains("msgq.unique-id"));
    let typo = explain("launch.check.mirors-phase").exits(2).stderr;
    assert!(
        typo.contains("did you mean `launch.check.mirrors-phase`?"),
        "{typo}"
    );
    assert!(explain("?").exits(2).stderr.contains("these groups"));
}
