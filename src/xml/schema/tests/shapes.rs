//! Frames that are proved valid by their shape, without the validator.

use super::*;

#[test]
fn a_verdict_owes_nothing_to_earlier_frames() {
    let checked = |cd: &str| extended(&format!("<domain:chkData>{cd}</domain:chkData>"));
    let typed = |name: &str| {
        frame(&format!(
            "<hello xmlns:xs='{}' xsi:type='xs:{name}'>a</hello>",
            kind::XS
        ))
    };
    let good = "<domain:cd><domain:name avail='1'>a</domain:name></domain:cd>";
    let frames = [
        (checked(good), true),
        (checked(""), false),
        (checked(&good.replace("'1'", "'yes'")), false),
        (checked(&good.replace(" avail='1'", "")), false),
        (checked(&format!("{good}<domain:name/>")), false),
        (frame("<hello/><hello/>"), false),
        (typed("ID"), true),
        (typed("IDREF"), false),
    ];
    let is_valid = |document| validate(document).violations.is_empty();
    for (earlier, _) in &frames {
        for (document, expected) in &frames {
            is_valid(earlier);
            assert_eq!(is_valid(document), *expected, "{}", document.text());
        }
    }
}

#[test]
fn a_frame_of_a_known_shape_gets_the_validators_own_verdict_and_kinds() {
    // Each `[value]` is replaced in turn.
    let samples = [
        "<response><result code='[1301]'><msg lang='[en]'>[ok]</msg>\
         <value><domain:name hosts='[a]'>[a]</domain:name></value></result>[ ]\
         <msgQ id='[1]' count='[1]'><qDate>[2030-01-01T00:00:00Z]</qDate><msg>[m]</msg></msgQ>\
         <resData><domain:infData><domain:name>[a.example]</domain:name>\
         <domain:roid>[A1-REP]</domain:roid><domain:status s='[ok]'>[]</domain:status>\
         <domain:clID>[abc]</domain:clID></domain:infData></resData><extension><launch:chkData>\
         <launch:phase name='[x]'>[claims]</launch:phase><launch:cd><launch:name exists='[1]'>[a]\
         </launch:name></launch:cd></launch:chkData></extension>\
         <trID><svTRID>[abc]</svTRID></trID></response>",
        "<command><renew><domain:renew><domain:name>[a]</domain:name>\
         <domain:curExpDate>[2030-01-01]</domain:curExpDate>\
         <domain:period unit='[y]'>[1]</domain:period></domain:renew></renew></command>",
        "<command><update><contact:update><contact:id>[abc]</contact:id>\
         <contact:chg><contact:voice x='[1]'>[+1.555]</contact:voice></contact:chg>\
         </contact:update></update></command>",
        "<command><poll op='[req]'>[]</poll></command>",
        "<command><update><domain:update><domain:name>[a]</domain:name><domain:add>[]</domain:add>\
         <domain:chg><domain:authInfo><domain:null>[]</domain:null></domain:authInfo></domain:chg>\
         </domain:update></update></command>",
        "<command><logout/><extension><create xmlns='urn:ietf:params:xml:ns:secDNS-1.1'>\
         <keyData><flags>[257]</flags><protocol>[3]</protocol><alg>[8]</alg>\
         <pubKey>[AQPJ ////]</pubKey></keyData></create>\
         <renew xmlns='urn:ietf:params:xml:ns:epp:fee-1.0'><currency>[USD]</currency>\
         <fee grace-period='[P5D]'>[5.00]</fee></renew></extension></command>",
    ];
    let long = "x".repeat(256);
    let others = "| |x|abc| a  b |é|0|1|+1|100|-1|1.0|01000|true|y|ok|sunrise|en-|a-b|+1.2|&#9;abc|\
                  2030-02-30|2030-01-01Z| 2031-01-01T00:00:00.5Z |18446744073709551616|\
                  AQ ==|AQ=|A Q P J";
    let schemas = Schemas::embedded(Edition::Rfc8334);
    let (mut proved, mut refused) = (0, 0);
    let compare = |validator: &mut Validator| {
        for sample in samples {
            let pieces: Vec<_> = sample.split(['[', ']']).collect();
            let original = frame(&pieces.concat());
            for place in (1..pieces.len()).step_by(2) {
                for other in others.split('|').chain([long.as_str()]) {
                    assert_eq!(validator.validate(&original).violations, []);
                    let mut changed = pieces.clone();
                    changed[place] = other;
                    let changed = frame(&changed.concat());
                    let (verdict, types) = validator.compiled.walk(&changed, Detail::Types);
                    let (set, split) = (validator.compiled.borrow_owner(), Split::of(&changed));
                    let is_proved = validator.shapes.prove_valid(&split.unwrap(), set);
                    assert!(
                        !is_proved || verdict.violations.is_empty(),
                        "{}",
                        changed.text()
                    );
                    proved += usize::from(is_proved);
                    refused += usize::from(!verdict.violations.is_empty());
                    for (place, kind) in validator.kinds(&changed) {
                        let expected = types.get(&place).map(|key| ValueKind::of(set, *key));
                        assert_eq!(kind, expected.unwrap_or_default(), "{}", changed.text());
                    }
                }
            }
        }
    };
    schemas.on_this_thread(compare).unwrap();
    assert!(proved > 200 && refused > 200, "{proved}, {refused}");
}

#[test]
fn a_known_shape_is_not_valid_with_a_repeated_id() {
    let schemas = Schemas::embedded(Edition::Rfc8334);
    let violations = |first: &str, second: &str| {
        let text = format!(
            "<Object xmlns='{}' Id='{first}'><Object Id='{second}'/></Object>",
            ns::DSIG
        );
        let document = Document::parse_str(&text).unwrap();
        schemas.validate(&document).violations.len()
    };
    let counts = [("a", "b"), ("c", "d"), ("b", "b"), ("e", " e ")].map(|(a, b)| violations(a, b));
    assert_eq!(counts, [0, 0, 1, 1]);
}

#[test]
fn no_value_depends_on_more_than_its_type_where_shapes_are_trusted() {
    let sources = Edition::ALL.map(|edition| Schemas::embedded(edition).sources());
    for text in sources.concat() {
        for word in ["xs:IDREF", "xs:QName", "xs:key", "xs:unique", "fixed="] {
            assert!(!text.contains(word), "{word}");
        }
    }
}
