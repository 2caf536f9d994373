use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::reference::switches::Fault;

#[test]
fn login_names_what_it_does_not_offer() {
    let registry = registry(Edition::Rfc8334, Policy::default());
    for (right, wrong, code) in [
        (">1.0<", ">2.0<", 2100),
        (">en<", ">fr<", 2102),
        (ns::HOST, "urn:example:object", 2307),
        (ns::LAUNCH, ns::LAUNCH_2011, 2103),
    ] {
        let mut client = Client::connect(&registry);
        client
            .send(&client.login("one").replace(right, wrong))
            .is(code);
        client.send("<poll op='req'/>").is(2002);
    }
}

#[test]
fn failed_logins_end_the_connection_and_never_lock_the_account() {
    let registry = registry(Edition::Rfc8334, Policy::default());
    let mut client = Client::connect(&registry);
    for code in [2200, 2200, 2501] {
        client
            .send(&client.login("one").replace(PASSWORD, "Login-2"))
            .is(code);
    }
    Client::of(&registry, "one");
}

#[test]
fn a_new_password_replaces_the_old() {
    let registry = registry(Edition::Rfc8334, Policy::default());
    let mut client = Client::connect(&registry);
    let login = client.login("one");
    client
        .send(&login.replace("</pw>", "</pw><newPW>Login-2</newPW>"))
        .is(1000);
    Client::connect(&registry).send(&login).is(2200);
    Client::connect(&registry)
        .send(&login.replace(PASSWORD, "Login-2"))
        .is(1000);
}

#[test]
fn a_closed_session_frees_its_seat() {
    let registry = registry(
        Edition::Rfc8334,
        Policy {
            sessions_per_registrar: 1,
            ..Policy::default()
        },
    );
    let first = Client::of(&registry, "one");
    Client::connect(&registry)
        .send(&first.login("one"))
        .is(2502);
    drop(first);
    Client::of(&registry, "one");
}

#[test]
fn a_refusal_does_not_quote_a_password() {
    let mut client = Client::connect(&registry(Edition::Rfc8334, Policy::default()));
    let refusal = client
        .send(
            &client
                .login("one")
                .replace(PASSWORD, "a-password-that-is-too-long"),
        )
        .is(2001);
    assert!(!refusal.0.text().contains("too-long"));
}

#[test]
fn fault_ids_are_read_back_and_near_misses_get_a_suggestion() {
    assert!(Fault::all().all(|fault| fault.id().parse() == Ok(fault)));
    assert!(
        "digest-ignore"
            .parse::<Fault>()
            .unwrap_err()
            .contains("`digest-ignored`")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5730), ..Default::default() })]

    #[test]
    fn a_damaged_command_gets_a_valid_response(place in 0_usize..400, length in 0_usize..12, text in "(?s).{0,4}") {
        let body = format!("<name>a.landrush.example</name><period unit='y'>2</period>{AUTH_INFO}");
        let mut damaged = command(ns::DOMAIN, "create", &body)
            + &format!("<extension><create xmlns='{}'><phase>landrush</phase></create></extension>", ns::LAUNCH)
            + "<clTRID>ABC-1</clTRID>";
        let start = place % damaged.len();
        damaged.replace_range(start..damaged.len().min(start + length), &text);
        prop_assert_eq!(sessions().0.send(&damaged).attributes("result", "code").len(), 1);
    }
}
