use jiff::{SignedDuration, Timestamp};

use super::*;
use crate::reference::objects::keep_house;
use crate::reference::{Operator, OperatorError};

const WANTED: &str = "wanted.landrush.example";
const LANDRUSH: &str = "<phase>landrush</phase>";

fn apply(client: &mut Client, name: &str) -> String {
    client
        .launch("create", name, AUTH_INFO, LANDRUSH)
        .is(1001)
        .texts("applicationID")
        .concat()
}

fn naming(id: &str) -> String {
    format!("{LANDRUSH}<applicationID>{id}</applicationID>")
}

#[test]
fn allocation_registers_the_name_and_rejects_the_rivals() {
    let (mut one, mut two) = sessions();
    let (winner, loser) = (apply(&mut one, WANTED), apply(&mut two, WANTED));
    one.send("<poll op='req'/>").is(1300);
    Operator(one.registry.clone())
        .set_status(WANTED, Some(&winner), "allocated", None)
        .unwrap();

    assert_eq!(one.take_message().attributes("name", "paResult"), ["1"]);
    assert_eq!(two.take_message().attributes("name", "paResult"), ["0"]);
    assert_eq!(
        two.launch("info", WANTED, "", &naming(&loser)).statuses(),
        ["inactive", "rejected"]
    );
    two.launch("create", WANTED, AUTH_INFO, LANDRUSH).is(2302);

    one.launch("delete", WANTED, "", &naming(&winner)).is(1000);
    two.launch("delete", WANTED, "", &naming(&loser)).is(1000);
    assert_eq!(
        one.domain("info", WANTED, "").is(1000).texts("clID"),
        ["one"]
    );
    assert_eq!(one.registry.store().applications.iter().count(), 0);
}

#[test]
fn the_operator_tells_policy_from_mistakes() {
    let (mut one, _) = sessions();
    let id = apply(&mut one, WANTED);
    let operator = Operator(one.registry.clone());
    let set = |status| operator.set_status(WANTED, Some(&id), status, Some(""));
    assert_eq!(set("invalid"), Ok(()));
    for forbidden in ["allocated", "custom", "invalid,rejected"] {
        assert!(
            matches!(set(forbidden), Err(OperatorError::NotAllowed(_))),
            "{forbidden}"
        );
    }
    assert!(matches!(set("approved"), Err(OperatorError::Failed(_))));
    assert!(matches!(
        operator.set_status(WANTED, Some("APP-0"), "rejected", None),
        Err(OperatorError::Failed(_))
    ));
    assert!(matches!(
        operator.set_phase("landrush.example", "open", None),
        Err(OperatorError::NotAllowed(_))
    ));
}

#[test]
fn an_application_outlasts_its_phase_and_holds_its_name() {
    let (mut one, mut two) = sessions();
    let operator = Operator(one.registry.clone());
    let name = "wanted.moving.example";
    operator
        .set_phase("moving.example", "landrush", None)
        .unwrap();
    let id = apply(&mut one, name);
    operator.set_phase("moving.example", "open", None).unwrap();
    two.domain("create", name, AUTH_INFO).is(2306);
    one.launch("delete", name, "", &naming(&id)).is(1000);
    two.domain("create", name, AUTH_INFO).is(1000);
}

#[test]
fn a_full_queue_drops_its_oldest_message() {
    let mut one = Client::of(
        &registry(
            Edition::Rfc8334,
            Policy {
                queue_length: 1,
                ..Policy::default()
            },
        ),
        "one",
    );
    let id = apply(&mut one, WANTED);
    for status in ["validated", "pendingAllocation"] {
        Operator(one.registry.clone())
            .set_status(WANTED, Some(&id), status, None)
            .unwrap();
    }
    assert_eq!(
        one.take_message().statuses(),
        ["pendingCreate", "pendingAllocation"]
    );
    one.send("<poll op='req'/>").is(1300);
}

#[test]
fn a_cancelled_2011_application_is_purged_later() {
    let mut one = Client::of(&registry(Edition::Draft2011, Policy::default()), "one");
    let name = "wanted.zz--example";
    let id = one
        .launch("create", name, AUTH_INFO, "")
        .is(1000)
        .texts("applicationID")
        .concat();
    let naming = format!("<applicationID>{id}</applicationID>");
    one.launch("delete", name, "", &naming).is(1001);
    assert_eq!(
        one.launch("info", name, "", &naming).statuses(),
        ["pendingDelete", "pending"]
    );
    keep_house(
        &mut one.registry.store(),
        Timestamp::now() + SignedDuration::from_hours(1),
    );
    one.launch("info", name, "", &naming).is(2303);
}
