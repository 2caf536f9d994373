use crate::xml::document::{MAX_BYTES, MAX_PARTS};
use crate::xml::{Document, MAX_DEPTH, decode_lossy, mask};

#[test]
fn text_is_the_same_however_it_is_spelled() {
    let xml = "<?xml version='1.0' standalone='no' ?><!--c--><?p i?>\
               <a k = ' x\r\n&#10;&lt;'>1\r\n<!--c-->&#x32;<![CDATA[<&]]>&amp;</a >\r\n";
    let document = Document::parse_str(xml).unwrap();
    assert_eq!(document.root().text(), "1\n2<&&");
    assert_eq!(document.root().attribute("k"), Some(" x \n<"));
}

#[test]
fn a_declaration_ends_with_its_element() {
    let xml = "<a xmlns='urn:1'><b xmlns='urn:2'><c xmlns=''/></b><d/></a>";
    let document = Document::parse_str(xml).unwrap();
    let found: Vec<_> = document
        .root()
        .descendants()
        .map(|e| e.namespace())
        .collect();
    assert_eq!(found, ["urn:2", "", "urn:1"]);
}

#[test]
fn each_kind_of_ill_formed_text_is_named() {
    let cases = [
        ("", "no root element"),
        ("<a>", "ends inside <a>"),
        ("<a></b>", "does not close <a>"),
        ("<a/></a>", "closes nothing"),
        ("<a/><a/>", "second root"),
        ("<a/>x", "outside the root"),
        ("<a/>&#32;", "outside the root"),
        ("\u{feff}\u{feff}<a/>", "two byte-order marks"),
        ("<a>\u{c}</a>", "U+000C"),
        ("<a>\u{ffff}</a>", "U+FFFF"),
        ("<a>&#12;</a>", "does not allow"),
        ("<a>&#+65;</a>", "does not allow"),
        ("<a>&nbsp;</a>", "predefined entity"),
        ("<a>b & c</a>", "predefined entity"),
        ("<a k='&'/>", "predefined entity"),
        ("<a>]]></a>", "]]>"),
        ("<a><!-- a -- b --></a>", "--"),
        ("<a><!-- a ---></a>", "--"),
        ("<p:a/>", "`p` is not declared"),
        ("<a p:k='1'/>", "`p` is not declared"),
        ("<:a/>", "empty prefix"),
        ("<a xmlns:='urn:1'/>", "name that XML does not allow"),
        ("<1a/>", "name that XML does not allow"),
        ("< a/>", "name that XML does not allow"),
        ("<a xmlns:p=''/>", "no namespace"),
        ("<a xmlns:xml='urn:1'/>", "reserved"),
        ("<a k='1' k='2'/>", "twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:k='1' q:k='2'/>", "twice"),
        ("<a k='1'l='2'/>", "an attribute of <a>"),
        ("<a k=1/>", "an attribute of <a>"),
        ("<a k='<'/>", "holds `<`"),
        ("<!DOCTYPE a><a/>", "DOCTYPE"),
        (" <?xml version='1.0'?><a/>", "very start"),
        ("<?xml encoding='UTF-8'?><a/>", "malformed"),
        ("<?xml version='2.0'?><a/>", "malformed"),
        ("<?XML version='1.0'?><a/>", "target"),
    ];
    for (xml, expected) in cases {
        let error = Document::parse(xml.as_bytes()).expect_err(xml);
        assert!(error.message.contains(expected), "{xml}: {error}");
    }
}

#[test]
fn an_error_has_its_line_and_column() {
    let error = Document::parse_str("<a>\n é<p:b/></a>").unwrap_err();
    assert_eq!((error.line, error.column), (2, 3));
}

#[test]
fn limits_are_stated() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert!(Document::parse_str(&nested(MAX_DEPTH)).is_ok());
    let deep = Document::parse_str(&nested(MAX_DEPTH + 1)).unwrap_err();
    assert!(deep.message.contains("limit of 64"));
    let wide = |pairs| format!("<a k=''>{}</a>", "<b k=''/>".repeat(pairs));
    assert!(Document::parse_str(&wide(MAX_PARTS / 2 - 1)).is_ok());
    let crowded = Document::parse_str(&wide(MAX_PARTS / 2)).unwrap_err();
    assert!(crowded.message.contains("limit of 100000"));
    let large = Document::parse(&vec![b' '; MAX_BYTES + 1]).unwrap_err();
    assert!(large.message.contains("limit of 16 MiB"));
}

#[test]
fn an_error_never_quotes_a_secret() {
    for xml in [
        "<pw>a<hunter2></pw>",
        "<pw>a<hunter2:b/></pw>",
        "<pw>a&hunter2;</pw>",
        "<pw>a<hunter2>",
        "<a><b></b <pw>hunter2</pw></a>",
        "<a><pw hunter2</pw></a>",
    ] {
        let error = Document::parse_str(xml).unwrap_err();
        assert!(!error.message.contains("hunter2"), "{error}");
    }
}

/// roxmltree is the second opinion: whatever we accept, it must accept.
#[test]
fn damaged_frames_never_panic_and_are_never_wrongly_accepted() {
    const FRAME: &str = "<?xml version='1.0' encoding='UTF-8'?><e:a xmlns:e='urn:1' k=\"é&amp;\">\
                         <!--c--><pw>x&#65;<![CDATA[<]]></pw><?p i?><authInfo><b/></authInfo></e:a>";
    const SPLINTERS: &[u8] = b"<>&;:'\"/!?-[]= \r\n\0\xff\xfe\xc3x#";
    let mut random = fastrand::Rng::with_seed(5730);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut bytes = FRAME.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            match random.u8(..8) {
                0 => bytes.truncate(at + 1),
                1..4 if bytes.len() > 1 => drop(bytes.remove(at)),
                _ => bytes.insert(at, *random.choice(SPLINTERS).unwrap()),
            }
        }
        let shown = decode_lossy(&bytes);
        assert_eq!(
            mask(&shown).matches('\n').count(),
            shown.matches('\n').count()
        );
        if let Ok(document) = Document::parse(&bytes) {
            accepted += 1;
            assert!(
                roxmltree::Document::parse(document.text()).is_ok(),
                "{shown}"
            );
            assert!(
                Document::parse_str(&document.root().to_xml()).is_ok(),
                "{shown}"
            );
        }
    }
    assert!(accepted > 500, "{accepted}");
}
