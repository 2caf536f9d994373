//! Every reader takes damaged input or refuses it by name, and none panics.

use bytes::BytesMut;
use jiff::Timestamp;
use tokio_util::codec::Decoder;

use crate::input::mutation::feed;
use crate::input::{InputError, read_text};
use crate::target::Target;
use crate::tmch::{self, Clearinghouse, SignedMark};
use crate::wire::{FrameCodec, data_unit};
use crate::xml::{self, Document, Edition, Schemas};

const EXCHANGE: &str = r#"C:<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><create>
C:<d:create xmlns:d="urn:ietf:params:xml:ns:domain-1.0"><d:name>a.example</d:name>
C:<d:period unit="y">2</d:period>
C:<d:authInfo><d:pw>s&#51;cret</d:pw></d:authInfo></d:create></create>
C:<extension><l:create xmlns:l="urn:ietf:params:xml:ns:launch-1.0" type="application">
C:<l:phase name="x">landrush</l:phase>
C:</l:create></extension><clTRID>one-1</clTRID></command></epp>
S:<?xml version="1.0" encoding="UTF-8"?>
S:<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
S:<result code="1001"><msg lang="en"><![CDATA[é]]></msg></result>
S:<msgQ count="1" id="7"/>
S:<resData><d:creData xmlns:d="urn:ietf:params:xml:ns:domain-1.0"><d:name>a.example</d:name>
S:<d:crDate>2026-01-02T03:04:05.0Z</d:crDate>
S:<d:exDate>2028-01-02T03:04:05.0Z</d:exDate>
S:</d:creData></resData><extension><l:creData xmlns:l="urn:ietf:params:xml:ns:launch-1.0">
S:<l:phase name="x">landrush</l:phase>
S:<l:applicationID>A-1</l:applicationID>
S:</l:creData></extension><trID><clTRID>one-1</clTRID><svTRID>two-2</svTRID></trID></response></epp>
"#;

const TARGET: &str = r#"address = "epp.example:700"
[tls]
fingerprint = "00112233445566778899aabbccddeeff00112233445566778899aabbccddeeff"
[[registrar]]
id = "one"
password = "s3cret-word"
[limits]
poll_timeout = "2 days"
[[zone]]
name = "é.example"
phase = "claims"
create_extension = "<a xmlns='urn:a'/>"
next = [{ phase = "open" }]
[hooks]
set_phase = ["x", "{zone}"]
[golden]
mask = ["//domain:upID[. = 'a']"]
[[known_failure]]
rule = "xml.*"
reason = "planned"
expires = 2027-01-31
"#;

fn side(prefix: &str) -> String {
    let lines = EXCHANGE
        .lines()
        .filter_map(|line| line.strip_prefix(prefix));
    lines.collect::<Vec<_>>().join("\n")
}

/// Feeds a reader of files, whose errors must start with the file's name.
fn feed_files<T>(
    samples: &[impl AsRef<[u8]>],
    cases: u64,
    read: impl Fn(&std::path::Path) -> Result<T, InputError>,
) {
    let file = tempfile::NamedTempFile::new().unwrap();
    feed(samples, cases, |bytes| {
        std::fs::write(&file, bytes).unwrap();
        let Err(error) = read(file.path()) else {
            return true;
        };
        assert!(
            error.to_string().starts_with(file.path().to_str().unwrap()),
            "{error}"
        );
        false
    });
}

#[test]
fn framing_gives_back_exactly_the_bytes_that_it_takes() {
    let stream = [data_unit(b"<a/>"), data_unit(&[b'x'; 300]), data_unit(b"y")].concat();
    feed(&[stream], 2000, |bytes| {
        let (mut buffer, mut taken) = (BytesMut::new(), Vec::new());
        for piece in bytes.chunks(1 + bytes.len() % 23) {
            buffer.extend_from_slice(piece);
            while let Ok(Some(document)) = FrameCodec.decode(&mut buffer) {
                taken.extend(data_unit(&document));
            }
        }
        assert_eq!([&taken[..], &buffer[..]].concat(), bytes);
        FrameCodec.decode_eof(&mut buffer).is_ok()
    });
}

#[test]
fn xml_that_is_taken_is_well_formed_and_can_be_judged() {
    let schemas = Schemas::embedded(Edition::Rfc8334);
    feed(
        &[side("C:"), side("S:"), EXCHANGE.to_owned()],
        600,
        |bytes| {
            let shown = xml::decode_lossy(bytes);
            assert_eq!(
                xml::mask(&shown).matches('\n').count(),
                shown.matches('\n').count()
            );
            if let Ok(document) = Document::parse(bytes) {
                roxmltree::Document::parse(document.text()).unwrap();
                Document::parse_str(&document.root().to_xml()).unwrap();
            }
            crate::rules::lint(bytes, Edition::Rfc8334, &schemas).is_ok_and(|(_, findings)| {
                findings
                    .iter()
                    .all(|finding| finding.rule.as_str() != "xml.well-formed")
            })
        },
    );
}

#[test]
fn a_finding_in_pasted_text_has_a_place_in_the_file() {
    let schemas = Schemas::embedded(Edition::Rfc8334);
    let frame = side("S:").replace("1001", "999");
    let quoted = frame.lines().map(|line| format!("> 10:15 {line} []\n"));
    let samples = [
        quoted.collect(),
        format!("{}\n", serde_json::json!({ "xml": frame })).repeat(2),
        format!(
            "<p>{}</p>",
            frame.replace('<', "&lt;").replace('\n', "<br>")
        ),
        format!(
            "Mail\n\n{}",
            frame.replace('=', "=3D=\n").replace('é', "=C3=A9")
        ),
        format!("1,\"{}\"", frame.replace('"', "\"\"").replace('\n', "#012")),
    ];
    feed(&samples, 300, |bytes| {
        let Ok((_, findings)) = crate::rules::lint(bytes, Edition::Rfc8334, &schemas) else {
            return false;
        };
        let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
        let mut places = findings.iter().filter_map(|it| it.location.as_ref());
        assert!(places.all(|place| place.line as usize <= lines));
        findings.iter().any(|it| it.rule.as_str() == "xml.schema")
    });
}

#[test]
fn a_signed_mark_that_still_verifies_is_unchanged() {
    let kit = tempfile::tempdir().unwrap();
    let now = Timestamp::now();
    tmch::create_kit(kit.path(), 10, now).unwrap();
    let house = Clearinghouse::open(kit.path(), now).unwrap();
    let text = house.signed_mark("fuzzed", None, None, now).unwrap();
    let sound = SignedMark::from_text(&text).unwrap();
    feed_files(&[text, sound.to_file()], 200, |path| {
        let signed = SignedMark::read(path)?;
        if signed.problems().is_empty()
            && house
                .trust()
                .check_signed_mark(&signed, Some("fuzzed"), now)
                .is_empty()
        {
            assert_eq!(signed.mark.fields(), sound.mark.fields());
            assert_eq!((&signed.id, signed.not_after), (&sound.id, sound.not_after));
        }
        Ok(())
    });
}

#[test]
fn a_list_is_read_or_refused_by_name() {
    let samples = [
        "1,2026-01-02T03:04:05.0Z\nDNL,lookup-key,insertion-datetime\na,k/1,2026-01-02T03:04:05.0Z\nxn--9ca,k/2,2026-01-02T03:04:05.0Z\n",
        "\"smd-id\";\"insertion-datetime\"\r\n\"1-2\";\"2026-01-02T03:04:05.0Z\"\r\n",
        "1,2026-01-02T03:04:05.0Z\nDNL,insertion-datetime\na,2026-01-02T03:04:05.0Z\n",
    ];
    feed_files(&samples, 1000, |path| {
        tmch::List::parse(&crate::input::Source::new(
            path.to_str().unwrap(),
            read_text(path)?,
        ))
    });
}

#[test]
fn a_target_file_is_read_or_refused_by_name() {
    feed_files(&[TARGET], 500, Target::load);
}
