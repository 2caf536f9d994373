use std::time::Duration;

use super::*;

const SMALLEST: &str = r#"address = "epp.example"
[tls]
enabled = false
[[registrar]]
id = "one"
password = "s3cret-word"
[[zone]]
name = "zz--test"
phase = "claims"
"#;

fn read(text: &str) -> Result<Target, InputError> {
    file::read(&Source::new("eppspec.toml", text), Path::new("."))
}

#[test]
fn the_smallest_file_is_read_only_and_takes_the_defaults_of_its_phase() {
    let target = read(SMALLEST).unwrap();
    assert_eq!(target.transport.address.to_string(), "epp.example:700");
    assert_eq!(target.environment, Environment::Production);
    let zone = &target.zones[0];
    assert!(zone.notices && !zone.needs_mark);
    assert_eq!(
        (&zone.check_forms[..], &zone.refused_check_forms[..]),
        (&[CheckForm::Claims][..], &[][..])
    );
}

#[test]
fn simultaneous_phases_are_told_apart_and_are_not_wrong_for_each_other() {
    let target = read(&format!(
        "{SMALLEST}[[zone]]\nname = \".ZZ--test\"\nphase = \"landrush\""
    ))
    .unwrap();
    let ids: Vec<_> = target.zones.iter().map(|zone| zone.id.as_str()).collect();
    assert_eq!(ids, ["zz--test:claims", "zz--test:landrush"]);
    assert_eq!(target.zones[0].wrong_phase.as_deref(), Some("sunrise"));
}

#[test]
fn only_what_a_file_leaves_open_is_assumed() {
    use Setting::*;
    let assumed = |more: &str| {
        read(&format!("{SMALLEST}{more}"))
            .unwrap()
            .zones
            .remove(0)
            .assumed
    };
    assert_eq!(
        assumed(""),
        [
            CheckForms,
            GeneralForm,
            Operations,
            NoticeWindow,
            CommandBytes,
            NamesPerCheck
        ]
    );
    let applications = "creates = 'application'\ncheck_forms = []\noperations = []
        [limits]\ncommand_bytes = 9000\nnames_per_check = 5";
    assert_eq!(
        assumed(applications),
        [ApplicationsPerName, Notices, NoticeWindow]
    );
}

#[test]
fn durations_take_units() {
    let target = read(&format!(
        "{SMALLEST}[clearinghouse]\ndir = \"t\"\nnotice_window = \"12 months\""
    ))
    .unwrap();
    assert_eq!(
        target.clearinghouse.unwrap().notice_window,
        Duration::from_secs(365 * 86_400)
    );
}

#[test]
fn the_masked_settings_hold_no_secret() {
    let target = read(&format!(
        "{SMALLEST}# was old-s3cret\n[hooks]\nset_phase = [\"x\", \"--token=s3cret\"]"
    ))
    .unwrap();
    assert!(
        target.masked.contains("zz--test") && !target.masked.contains("s3cret"),
        "{}",
        target.masked
    );
}

#[test]
fn each_mistake_is_shown_with_its_line_and_a_remedy() {
    let mistakes = [
        (
            "\"claims\"",
            "\"claims\"\nnotices = \"before-allocation\"",
            10,
            "at once",
        ),
        (
            "\"claims\"",
            "\"claims\"\nnotices = \"late\"",
            10,
            "before-allocation",
        ),
        (
            "\"claims\"",
            "\"claims\"\napplications_per_name = 0",
            10,
            "a number from 1",
        ),
        (
            "\"claims\"",
            "\"claims\"\nminimum_years = 0",
            10,
            "1 to 10 years",
        ),
        (
            "\"claims\"",
            "\"open\"\nclaims_check_phase = \"claim\"",
            10,
            "did you mean `claims`",
        ),
        (
            "\"claims\"",
            "\"open\"\n[objects]\ncontact_id_pattern = \"c.*\"",
            11,
            "exact counts",
        ),
        ("\"one\"", "\"one\"\ncontact = \"c\"", 6, "a contact id has"),
        ("\"epp.example\"", "\"tls://epp.example\"", 1, "HOST:PORT"),
        (
            "enabled = false",
            "ca = \"absent.pem\"",
            3,
            "absent.pem: cannot be read",
        ),
        ("\"one\"", "\"1\"", 5, "3 to 16"),
        ("\"s3cret-word\"", "53317733", 6, "a password is text"),
        (
            "password = \"s3cret-word\"",
            "password_env = \"EPPSPEC_UNSET\"",
            6,
            "EPPSPEC_UNSET is not set",
        ),
        ("password = \"s3cret-word\"", "", 4, "exactly one of"),
        ("\"zz--test\"", "\"a b\"", 8, "not a domain name"),
        ("\"claims\"", "\"sunrize\"", 9, "did you mean `sunrise`"),
        ("\"claims\"", "\"custom\"", 9, "add `sub_phase`"),
        (
            "\"claims\"",
            "\"open\"\ncheck_form = []",
            10,
            "did you mean `check_forms`",
        ),
        (
            "\"claims\"",
            "\"open\"\n[limits]\nresponse_timeout = 30",
            11,
            "a number and a unit",
        ),
        (
            "\"claims\"",
            "\"open\"\n[limits]\nsessions = 0",
            11,
            "nonzero",
        ),
        (
            "\"claims\"",
            "\"open\"\n[hooks]\nset_phase = [\"x\", \"{domain}\"]",
            11,
            "not a placeholder",
        ),
    ];
    for (right, wrong, line, cause) in mistakes {
        let error = read(&SMALLEST.replace(right, wrong))
            .err()
            .unwrap()
            .to_string();
        assert!(
            error.starts_with(&format!("eppspec.toml:{line}:")),
            "{error}"
        );
        assert!(
            error.contains(cause) && error.contains("\nhelp: "),
            "{error}"
        );
        assert!(
            !error.contains("s3cret") && !error.contains("53317733"),
            "{error}"
        );
    }
}

#[test]
fn a_mistake_about_fees_or_tokens_is_named_without_the_token() {
    for (keys, expected) in [
        ("fee = 'yes'", "`required`"),
        (
            "premium_names = ['gold.elsewhere']",
            "not a name in zz--test",
        ),
        ("tokens = 'no-such-file.txt'", "no-such-file.txt"),
        ("token_commands = ['transfer']", "no tokens to send"),
        ("reusable_token = ' '", "this is not a token"),
        (
            "tokens = 'a.txt'\nreusable_token = 'hunter22'",
            "two kinds of token",
        ),
    ] {
        let error = read(&format!("{SMALLEST}{keys}"))
            .err()
            .unwrap()
            .to_string();
        assert!(
            error.contains(expected) && !error.contains("hunter22"),
            "{error}"
        );
    }
    let target = read(&format!(
        "{SMALLEST}premium_names = ['Gold.zz--test', 'bücher']"
    ))
    .unwrap();
    assert_eq!(target.zones[0].premium_names, ["gold", "xn--bcher-kva"]);
}
