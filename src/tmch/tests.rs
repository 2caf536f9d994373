//! The two sides together: what the clearinghouse mints is what a registry's checks find.

use std::fs;
use std::sync::LazyLock;

use clap::ValueEnum;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

use super::authority::Certificate;
use super::lists::List;
use super::*;
use crate::input::Source;
use crate::xml::{Document, Edition, Schemas, ns};

const LABEL: &str = "eppspec-sunrise-0001";

fn now() -> Timestamp {
    "2026-01-01T00:00:00Z".parse().unwrap()
}

fn kit() -> (TempDir, Clearinghouse) {
    let dir = TempDir::new().unwrap();
    create_kit(dir.path(), 20, now()).unwrap();
    let house = Clearinghouse::open(dir.path(), now()).unwrap();
    (dir, house)
}

static HOUSE: LazyLock<Clearinghouse> = LazyLock::new(|| kit().1);
static SOUND: LazyLock<String> =
    LazyLock::new(|| HOUSE.signed_mark(LABEL, None, None, now()).unwrap());

#[test]
fn every_validator_certificate_says_where_the_crl_is() {
    use x509_parser::extensions::{DistributionPointName, GeneralName, ParsedExtension};

    let expected = DistributionPointName::FullName(vec![GeneralName::URI(
        "http://crl.eppspec.example/ca.crl",
    )]);
    for flaw in [None, Some(MarkFlaw::CertificateRevoked)] {
        let xml = HOUSE.signed_mark(LABEL, None, flaw, now()).unwrap();
        let signed = SignedMark::from_text(&xml).unwrap();
        let der = &signed.signature.certificates[0].der;
        let (_, certificate) = x509_parser::parse_x509_certificate(der).unwrap();
        let named = certificate.iter_extensions().find_map(|extension| {
            match extension.parsed_extension() {
                ParsedExtension::CRLDistributionPoints(points) => {
                    points[0].distribution_point.as_ref()
                }
                _ => None,
            }
        });
        assert_eq!(named, Some(&expected));
    }
}

fn faults(signed: &SignedMark) -> Vec<MarkFault> {
    HOUSE
        .trust()
        .check_signed_mark(signed, Some(LABEL), now())
        .into_keys()
        .collect()
}

fn is_schema_valid(xml: &str) -> bool {
    let document = Document::parse_str(xml).unwrap();
    Schemas::embedded(Edition::Rfc8334)
        .validate(&document)
        .violations
        .is_empty()
}

#[test]
fn every_shape_is_valid_by_schema_prose_and_signature() {
    for &shape in MarkShape::value_variants() {
        let xml = HOUSE.signed_mark(LABEL, Some(shape), None, now()).unwrap();
        let signed = SignedMark::from_text(&xml).unwrap();
        assert_eq!(faults(&signed), [], "{shape}");
        assert_eq!(signed.mark.problems(), [""; 0], "{shape}");
        assert!(is_schema_valid(&xml), "{shape}");
    }
}

#[test]
fn each_flaw_fails_exactly_one_check() {
    for &flaw in MarkFlaw::value_variants() {
        let expected = match flaw {
            MarkFlaw::OtherLabel | MarkFlaw::SimilarLabel | MarkFlaw::NoLabels => MarkFault::Label,
            MarkFlaw::SignatureValue => MarkFault::SignatureValue,
            MarkFlaw::AlteredText | MarkFlaw::AlteredLabel => MarkFault::Digest,
            MarkFlaw::OtherNode => MarkFault::OtherNodeSigned,
            MarkFlaw::Unsigned => MarkFault::Unsigned,
            MarkFlaw::UnknownCa | MarkFlaw::ForgedIssuer => MarkFault::Untrusted,
            MarkFlaw::CertificateRevoked => MarkFault::CertificateRevoked,
            MarkFlaw::CertificateExpired => MarkFault::CertificateExpired,
            MarkFlaw::CertificateNotYetValid => MarkFault::CertificateNotYetValid,
            MarkFlaw::Revoked => MarkFault::Revoked,
            MarkFlaw::Expired => MarkFault::Expired,
            MarkFlaw::NotYetValid => MarkFault::NotYetValid,
        };
        let xml = HOUSE.signed_mark(LABEL, None, Some(flaw), now()).unwrap();
        assert_eq!(
            faults(&SignedMark::from_text(&xml).unwrap()),
            [expected],
            "{flaw}"
        );
        assert_eq!(is_schema_valid(&xml), flaw != MarkFlaw::Unsigned, "{flaw}");
    }
}

#[test]
fn inline_marks_are_judged_apart_with_namespaces_from_their_ancestors() {
    let altered = HOUSE
        .signed_mark(LABEL, None, Some(MarkFlaw::AlteredText), now())
        .unwrap();
    let mut content = format!("{}{altered}", *SOUND);
    let mut declarations = String::new();
    for (prefix, namespace) in [("smd", ns::SMD), ("mark", ns::MARK), ("ds", ns::DSIG)] {
        let declaration = format!(r#" xmlns:{prefix}="{namespace}""#);
        content = content.replace(&declaration, "");
        declarations += &declaration;
    }
    let xml = format!(r#"<epp xmlns="{}"{declarations}>{content}</epp>"#, ns::EPP);
    let command = Document::parse_str(&xml).unwrap();
    let judge = |element| faults(&SignedMark::from_element(&command, element).unwrap());
    let judged: Vec<_> = command.root().elements().map(judge).collect();
    assert_eq!(judged, [vec![], vec![MarkFault::Digest]]);
}

#[test]
fn every_form_of_file_gives_the_same_mark() {
    let base64 = encode(&SOUND, "\n");
    for text in [
        format!("smdID: 1-1\n-----BEGIN ENCODED SMD-----\n{base64}\n-----END ENCODED SMD-----\n"),
        base64.replace('\n', ""),
        format!(
            "<encodedSignedMark xmlns='{}'>\n{base64}\n</encodedSignedMark>",
            ns::SMD
        ),
        format!("<?xml version='1.0' encoding='UTF-16'?>\n{}\n", *SOUND),
    ] {
        let signed = SignedMark::from_text(&text).unwrap();
        assert_eq!(signed.xml, *SOUND);
        assert_eq!(faults(&signed), []);
    }
}

#[test]
fn a_comment_inside_a_label_hides_nothing() {
    let longer = HOUSE
        .signed_mark(&format!("{LABEL}x"), None, None, now())
        .unwrap();
    let split = longer.replace(&format!("{LABEL}x"), &format!("{LABEL}<!-- -->x"));
    assert_eq!(
        faults(&SignedMark::from_text(&split).unwrap()),
        [MarkFault::Label]
    );
}

#[test]
fn a_kit_has_each_kind_of_label_with_its_own_keys_and_codes() {
    let trust = HOUSE.trust();
    let first = |kind| HOUSE.labels(kind).unwrap()[0].as_str();
    let validators = |kind| {
        trust
            .claims(first(kind))
            .iter()
            .map(|claim| claim.validator)
            .collect::<Vec<_>>()
    };
    assert_eq!(validators(LabelKind::Sunrise), [""; 0]);
    assert_eq!(validators(LabelKind::ClaimsIdn), ["tmch"]);
    assert_eq!(validators(LabelKind::Mixed), ["tmch"]);
    assert_eq!(validators(LabelKind::SecondValidator), [SECOND_VALIDATOR]);
    assert_eq!(
        validators(LabelKind::BothValidators),
        ["tmch", SECOND_VALIDATOR]
    );
    assert!(first(LabelKind::SunriseIdn).starts_with("xn--eppspec-"));

    let listings = || trust.claims.values().flat_map(|list| list.values());
    let keys: std::collections::HashSet<_> = listings().map(|listing| &listing.key).collect();
    assert_eq!(keys.len(), listings().count());

    let code = HOUSE.code(LABEL).unwrap();
    assert_eq!(trust.check_code(code, LABEL), None);
    assert_eq!(
        trust.check_code(code, first(LabelKind::Mixed)),
        Some(CodeFault::OtherLabel)
    );
    assert_eq!(trust.check_code("guess", LABEL), Some(CodeFault::Unknown));
}

#[test]
fn lapsed_files_are_a_set_up_error() {
    let (dir, house) = kit();
    let error = |days| {
        Clearinghouse::open(dir.path(), days_from(now(), days))
            .err()
            .unwrap()
            .to_string()
    };
    assert!(error(4000).contains("the kit cannot sign a valid mark"));

    // Without its manifest, the folder is one of ready-made marks like ICANN's.
    fs::remove_file(dir.path().join("kit.toml")).unwrap();
    fs::write(
        dir.path().join("revoked.smd"),
        house.signed_mark(LABEL, None, None, now()).unwrap(),
    )
    .unwrap();
    let found = Clearinghouse::open(dir.path(), now()).unwrap();
    assert!(found.signed_mark(LABEL, None, None, now()).is_ok());
    assert!(
        found
            .signed_mark(LABEL, None, Some(MarkFlaw::Revoked), now())
            .is_err()
    );
    assert_eq!(found.warnings(now()), [""; 0]);
    fs::remove_file(dir.path().join("ca.crl")).unwrap();
    let warnings = Clearinghouse::open(dir.path(), now())
        .unwrap()
        .warnings(now());
    assert!(warnings[0].contains("has no CRL"));
    assert!(error(100).contains("none of its 1 signed marks is valid: the signed mark expired"));
}

/// Replaces a few bytes somewhere in a text.
fn damaged(text: &str, (place, length, patch): &(prop::sample::Index, usize, String)) -> String {
    let start = text.floor_char_boundary(place.index(text.len()));
    let end = text.floor_char_boundary(start + length);
    format!("{}{patch}{}", &text[..start], &text[end..])
}

fn damage() -> impl Strategy<Value = (prop::sample::Index, usize, String)> {
    (
        any::<prop::sample::Index>(),
        0..12_usize,
        "[a-zA-Z0-9<>&\"=/:,;\n é-]{0,4}",
    )
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(7848), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damage_never_changes_a_mark_that_still_verifies(damage in damage()) {
        if let Ok(signed) = SignedMark::from_text(&damaged(&SOUND, &damage)) && faults(&signed).is_empty() {
            let sound = SignedMark::from_text(&SOUND).unwrap();
            prop_assert_eq!(signed.mark.fields(), sound.mark.fields());
            prop_assert_eq!((signed.id, signed.not_after), (sound.id, sound.not_after));
        }
    }

    #[test]
    fn a_damaged_list_is_read_or_refused_by_name(damage in damage()) {
        let list = "1,2026-01-02T03:04:05.0Z\nDNL,lookup-key,insertion-datetime\na,k/1,2026-01-02T03:04:05.0Z\n";
        if let Err(error) = List::parse(&Source::new("dnl.csv", damaged(list, &damage))) {
            prop_assert!(error.to_string().starts_with("dnl.csv"));
        }
    }

    #[test]
    fn a_damaged_certificate_is_never_trusted(place in any::<prop::sample::Index>(), bits in 1..=255_u8) {
        let mut signed = SignedMark::from_text(&SOUND).unwrap();
        let mut der = signed.signature.certificates[0].der.to_vec();
        *place.get_mut(&mut der) ^= bits;
        if let Ok(certificate) = Certificate::from_der(&der) {
            signed.signature.certificates = vec![certificate];
            prop_assert!(faults(&signed).contains(&MarkFault::Untrusted));
        }
    }

    #[test]
    fn no_made_up_notice_id_passes(id in "\\PC{0,30}") {
        let notice = Notice { id, not_after: now(), accepted: now() };
        prop_assert!(!notice.check(LABEL, now(), SignedDuration::ZERO).is_empty());
    }
}
