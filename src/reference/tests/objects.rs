use jiff::{SignedDuration, Timestamp};

use super::*;
use crate::reference::objects::keep_house;
use crate::reference::policy::HostModel;

const DOMAIN: &str = "one.zz--example";
const GLUE: &str = "<name>ns.one.zz--example</name>";
const CONTACT: &str = "<id>holder</id>";

fn new_contact(name: &str) -> String {
    format!(
        "{CONTACT}<postalInfo type='int'><name>{name}</name><addr><city>Basel</city><cc>CH</cc></addr></postalInfo>
         <email>admin@holdings.example</email>{AUTH_INFO}"
    )
}

fn with_domain() -> (Client, Client) {
    let (mut one, two) = sessions();
    one.domain("create", DOMAIN, AUTH_INFO).is(1000);
    (one, two)
}

#[test]
fn a_contact_is_private_and_stays_while_it_is_used() {
    let (mut one, mut two) = sessions();
    one.object(ns::CONTACT, "create", &new_contact("Bücher"))
        .is(2005);
    one.object(ns::CONTACT, "create", &new_contact("Domain Administrator"))
        .is(1000);
    two.object(ns::CONTACT, "info", CONTACT).is(2201);
    let shown = two
        .object(ns::CONTACT, "info", &format!("{CONTACT}{AUTH_INFO}"))
        .is(1000);
    assert!(shown.texts("pw").is_empty());

    one.domain(
        "create",
        DOMAIN,
        &format!("<registrant>holder</registrant>{AUTH_INFO}"),
    )
    .is(1000);
    assert_eq!(
        one.object(ns::CONTACT, "info", CONTACT).statuses(),
        ["ok", "linked"]
    );
    one.object(ns::CONTACT, "delete", CONTACT).is(2305);
    one.domain("delete", DOMAIN, "").is(1000);
    one.object(ns::CONTACT, "delete", CONTACT).is(1000);
}

#[test]
fn a_contact_update_keeps_what_it_does_not_name() {
    let (mut one, _) = sessions();
    one.object(ns::CONTACT, "create", &new_contact("Domain Administrator"))
        .is(1000);
    let change = "<chg><postalInfo type='int'><org>Example Holdings</org></postalInfo></chg>";
    one.object(ns::CONTACT, "update", &format!("{CONTACT}{change}"))
        .is(1000);
    let shown = one.object(ns::CONTACT, "info", CONTACT);
    assert_eq!(shown.texts("org"), ["Example Holdings"]);
    assert_eq!(shown.texts("city"), ["Basel"]);
    assert_eq!(shown.texts("upID"), ["one"]);
}

#[test]
fn an_internal_host_belongs_to_its_domain_and_a_rename_follows_into_delegations() {
    let (mut one, mut two) = with_domain();
    let glue = format!("{GLUE}<addr ip='v6'>2001:db8::53</addr>");
    one.object(ns::HOST, "create", "<name>ns.absent.zz--example</name>")
        .is(2303);
    two.object(ns::HOST, "create", &glue).is(2201);
    one.object(ns::HOST, "create", &glue).is(1000);
    one.domain("delete", DOMAIN, "").is(2305);

    one.domain(
        "update",
        DOMAIN,
        "<add><ns><hostObj>NS.one.zz--example</hostObj></ns></add>",
    )
    .is(1000);
    one.object(ns::HOST, "delete", GLUE).is(2305);
    one.object(
        ns::HOST,
        "update",
        &format!("{GLUE}<chg><name>dns.one.zz--example</name></chg>"),
    )
    .is(1000);
    let shown = one.domain("info", DOMAIN, "");
    assert_eq!(shown.texts("hostObj"), ["dns.one.zz--example"]);
    assert_eq!(shown.statuses(), ["ok"]);
}

#[test]
fn an_external_host_that_others_use_keeps_its_name() {
    let (mut one, mut two) = sessions();
    one.object(
        ns::HOST,
        "create",
        "<name>ns.example.net</name><addr>192.0.2.1</addr>",
    )
    .is(2306);
    one.object(ns::HOST, "create", "<name>ns.example.net</name>")
        .is(1000);
    two.domain(
        "create",
        DOMAIN,
        &format!("<ns><hostObj>ns.example.net</hostObj></ns>{AUTH_INFO}"),
    )
    .is(1000);
    one.object(
        ns::HOST,
        "update",
        "<name>ns.example.net</name><chg><name>ns.example.org</name></chg>",
    )
    .is(2305);
}

#[test]
fn host_attributes_replace_host_objects() {
    let policy = Policy {
        hosts: HostModel::Attributes,
        ..Policy::default()
    };
    let mut one = Client::of(&registry(Edition::Rfc8334, policy), "one");
    one.object(ns::HOST, "check", GLUE).is(2307);
    one.domain(
        "create",
        DOMAIN,
        &format!("<ns><hostObj>ns.example.net</hostObj></ns>{AUTH_INFO}"),
    )
    .is(2306);
    let server = "<hostAttr><hostName>ns.one.zz--example</hostName><hostAddr>192.0.2.1</hostAddr></hostAttr>";
    one.domain("create", DOMAIN, &format!("<ns>{server}</ns>{AUTH_INFO}"))
        .is(1000);
    assert_eq!(
        one.domain("info", DOMAIN, "").texts("hostAddr"),
        ["192.0.2.1"]
    );
}

#[test]
fn a_refused_update_changes_nothing_and_a_lock_allows_only_its_own_removal() {
    let (mut one, _) = with_domain();
    let lock = "<status s='clientUpdateProhibited'/>";
    one.domain("update", DOMAIN, "<add><status s='serverHold'/></add>")
        .is(2306);
    one.domain(
        "update",
        DOMAIN,
        &format!("<add><contact type='tech'>absent</contact>{lock}</add>"),
    )
    .is(2303);
    assert_eq!(one.domain("info", DOMAIN, "").statuses(), ["inactive"]);

    one.domain("update", DOMAIN, &format!("<add>{lock}</add>"))
        .is(1000);
    one.domain("update", DOMAIN, "<add><status s='clientHold'/></add>")
        .is(2304);
    one.domain("update", DOMAIN, &format!("<rem>{lock}</rem>"))
        .is(1000);
}

#[test]
fn a_renewal_names_the_current_expiry_and_stays_within_ten_years() {
    let (mut one, _) = with_domain();
    let expires = one.domain("info", DOMAIN, "").texts("exDate").concat();
    let renewal =
        |years| format!("<curExpDate>{expires:.10}</curExpDate><period unit='y'>{years}</period>");
    one.domain("renew", DOMAIN, &renewal(10)).is(2306);
    let renewed = one
        .domain("renew", DOMAIN, &renewal(2))
        .is(1000)
        .texts("exDate")
        .concat();
    assert_eq!(
        renewed[..4].parse::<u16>().unwrap(),
        expires[..4].parse::<u16>().unwrap() + 2
    );
    one.domain("renew", DOMAIN, &renewal(2)).is(2306);
}

#[test]
fn an_approved_transfer_moves_the_domain_with_its_hosts() {
    let (mut one, mut two) = with_domain();
    one.object(ns::HOST, "create", GLUE).is(1000);
    two.domain(
        "transfer op='request'",
        DOMAIN,
        &AUTH_INFO.replace('1', "2"),
    )
    .is(2202);
    two.domain("transfer op='request'", DOMAIN, AUTH_INFO)
        .is(1001);
    two.domain("transfer op='request'", DOMAIN, AUTH_INFO)
        .is(2300);
    two.domain("transfer op='approve'", DOMAIN, "").is(2201);
    one.domain("delete", DOMAIN, "").is(2304);
    assert_eq!(one.take_message().texts("trStatus"), ["pending"]);

    one.domain("transfer op='approve'", DOMAIN, "").is(1000);
    assert_eq!(two.take_message().texts("trStatus"), ["clientApproved"]);
    assert_eq!(two.object(ns::HOST, "info", GLUE).texts("clID"), ["two"]);
    assert!(
        one.domain("info", DOMAIN, "")
            .is(1000)
            .texts("pw")
            .is_empty()
    );
}

#[test]
fn a_rejected_or_cancelled_transfer_moves_nothing() {
    let (mut one, mut two) = sessions();
    one.object(ns::CONTACT, "create", &new_contact("Domain Administrator"))
        .is(1000);
    let request = format!("{CONTACT}{AUTH_INFO}");
    two.object(ns::CONTACT, "transfer op='request'", &request)
        .is(1001);
    one.object(ns::CONTACT, "transfer op='cancel'", CONTACT)
        .is(2201);
    one.object(ns::CONTACT, "transfer op='reject'", CONTACT)
        .is(1000);
    two.object(ns::CONTACT, "transfer op='request'", &request)
        .is(1001);
    two.object(ns::CONTACT, "transfer op='cancel'", CONTACT)
        .is(1000);
    assert_eq!(
        one.object(ns::CONTACT, "transfer op='query'", CONTACT)
            .texts("trStatus"),
        ["clientCancelled"]
    );
    assert_eq!(
        one.object(ns::CONTACT, "info", CONTACT).texts("clID"),
        ["one"]
    );
}

#[test]
fn the_registry_approves_a_transfer_that_the_sponsor_ignores() {
    let (one, mut two) = with_domain();
    two.domain("transfer op='request'", DOMAIN, AUTH_INFO)
        .is(1001);
    for (days, sponsor) in [(4, "one"), (6, "two")] {
        keep_house(
            &mut one.registry.store(),
            Timestamp::now() + SignedDuration::from_hours(24 * days),
        );
        assert_eq!(two.domain("info", DOMAIN, "").texts("clID"), [sponsor]);
    }
    assert_eq!(two.take_message().texts("trStatus"), ["serverApproved"]);
}
