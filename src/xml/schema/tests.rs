mod shapes;
mod vendor;

use super::*;
use crate::xml::{MASK, ns};

fn frame(inside: &str) -> Document {
    let declarations: String = (ns::PREFIXES.iter())
        .filter(|(_, namespace)| *namespace != ns::LAUNCH_2011)
        .map(|(prefix, namespace)| format!(" xmlns:{prefix}='{namespace}'"))
        .collect();
    let text = format!("<epp xmlns='{}'{declarations}>\n{inside}</epp>", ns::EPP);
    Document::parse_str(&text).unwrap()
}

fn extended(extension: &str) -> Document {
    frame(&format!(
        "<response><result code='1000'><msg>ok</msg></result><extension>{extension}</extension>\
         <trID><svTRID>abc</svTRID></trID></response>"
    ))
}

fn validate(document: &Document) -> Validation {
    Schemas::embedded(Edition::Rfc8334).validate(document)
}

fn only_violation(document: &Document) -> Violation {
    let [violation] = validate(document).violations.try_into().unwrap();
    violation
}

#[test]
fn each_edition_has_its_own_launch_grammar() {
    let no_phase = "<launch:chkData><launch:cd><launch:name exists='0'>a</launch:name>\
                    </launch:cd></launch:chkData>";
    let of_2011 = format!(
        "<creData xmlns='{}'><applicationID>1</applicationID></creData>",
        ns::LAUNCH_2011
    );
    let counts = |edition, extension: &str| {
        let validation = Schemas::embedded(edition).validate(&extended(extension));
        (
            validation.violations.len(),
            validation.unknown_namespaces.len(),
        )
    };
    assert_eq!(counts(Edition::Rfc8334, no_phase), (0, 0));
    assert_eq!(counts(Edition::Draft2014, no_phase), (1, 0));
    assert_eq!(counts(Edition::Draft2011, no_phase), (0, 1));
    assert_eq!(counts(Edition::Draft2011, &of_2011), (0, 0));
    assert_eq!(
        counts(Edition::Draft2011, &of_2011.replace("applicationID", "id")),
        (1, 0)
    );
}

#[test]
fn a_missing_element_is_one_violation_with_its_place() {
    let violation = only_violation(&extended(
        "\n <domain:creData><domain:crDate/><domain:exDate/></domain:creData>",
    ));
    assert_eq!(
        violation.message,
        "<domain:crDate> is not allowed here in <domain:creData>"
    );
    assert_eq!(violation.expected.unwrap(), "<domain:name>");
    assert_eq!(
        violation.location.to_string(),
        "line 3, column 18, /epp/response/extension/domain:creData/domain:crDate"
    );
}

#[test]
fn each_kind_of_violation_reads_plainly() {
    let cases = [
        (
            "<command/>",
            "<command> lacks a child element",
            "<check> or <create>",
        ),
        (
            "<command>x<logout/></command>",
            "<command> may hold no text",
            "",
        ),
        (
            "<command><poll/></command>",
            "<poll> lacks the attribute `op`",
            "",
        ),
        (
            "<command><poll op='req' a=''/></command>",
            "`a` of <poll> is not allowed",
            "",
        ),
        (
            "<command><poll op='get'/></command>",
            "value that is not allowed",
            "one of ack, req",
        ),
        (
            "<command><logout/><clTRID>a</clTRID></command>",
            "is too short",
            "length 3 or more",
        ),
        (
            "<command><logout/><clTRID>abc<b/></clTRID></command>",
            "not allowed here",
            "",
        ),
        (
            "<extension><domain:new/></extension>",
            "not an element that the schemas",
            "",
        ),
        (
            "<extension><ds:DigestValue>?</ds:DigestValue></extension>",
            "its type",
            "ds:Digest",
        ),
    ];
    for (inside, message, expected) in cases {
        let violation = only_violation(&frame(inside));
        assert!(violation.message.contains(message), "{violation:?}");
        assert!(
            violation.expected.unwrap_or_default().contains(expected),
            "{inside}"
        );
    }
}

#[test]
fn a_violation_never_quotes_a_secret() {
    let login = "<loginSec:loginSec><loginSec:pw>h2h2</loginSec:pw></loginSec:loginSec>";
    let violation = only_violation(&extended(login));
    assert_eq!(violation.actual.as_deref(), Some(MASK));
    assert!(!format!("{violation:?}").contains("h2h2"));
}

#[test]
fn a_schema_location_is_only_a_hint() {
    let unpaired = frame("<hello xsi:schemaLocation='epp-1.0.xsd'/>");
    assert_eq!(validate(&unpaired).violations, []);
}

#[test]
fn base64_may_be_wrapped() {
    let wrapped = extended("<ds:DigestValue>\nYWJj&#13;\nZA==\n</ds:DigestValue>");
    assert_eq!(validate(&wrapped).violations, []);
}

#[test]
fn an_unknown_namespace_is_noted_and_the_rest_is_validated() {
    let validation = validate(&extended(
        "<a xmlns='urn:v'><b/></a><a xmlns='urn:v'/><launch:creData/>\
         <launch:infData><launch:phase>open</launch:phase><seal xmlns='urn:m'/></launch:infData>",
    ));
    let noted: Vec<_> = validation
        .unknown_namespaces
        .iter()
        .map(|u| &u.namespace)
        .collect();
    assert_eq!(noted, ["urn:v", "urn:m"]);
    assert_eq!(validation.violations.len(), 1);

    only_violation(&frame("<hello xmlns='urn:v'/>"));
    only_violation(&Document::parse_str("<epp xmlns='urn:v'><hello/></epp>").unwrap());
}

#[test]
fn a_violation_that_recurs_without_end_is_located_a_bounded_number_of_times() {
    let children = "x<lang>en</lang>".repeat(20_000);
    let frame = format!(
        "<epp xmlns='{}'><greeting><svID>abc</svID><svDate>2030-01-01T00:00:00Z</svDate><svcMenu><version>1.0</version>{children}</svcMenu></greeting></epp>",
        crate::xml::ns::EPP
    );
    let validation =
        Schemas::embedded(Edition::Rfc8334).validate(&Document::parse_str(&frame).unwrap());
    assert_eq!(validation.violations.len(), 1);
    assert!(validation.faulty.len() <= 200);
}
