//! The rules of the fee and allocation token extensions.

use super::*;

const ASKED: &str = "<fee:command name='create' phase='claims' subphase='day-one'>\
    <fee:period unit='y'>2</fee:period></fee:command><fee:command name='restore'/>";
const CREATE_PRICE: &str = "<fee:command name='create' phase='claims' subphase='day-one'>\
    <fee:period unit='y'>2</fee:period>\
    <fee:fee refundable='true' grace-period='P5D'>20</fee:fee><fee:credit>-0.5</fee:credit>\
    </fee:command>";
const RESTORE_PRICE: &str = "<fee:command name='restore'><fee:fee>40</fee:fee></fee:command>";
const REASON: &str = "<fee:reason>No</fee:reason>";

fn fee(name: &str, inside: &str) -> String {
    format!("<fee:{name} xmlns:fee='{}'>{inside}</fee:{name}>", ns::FEE)
}

fn fee_check(answer: &str) -> Case {
    let available = "<resData><d:chkData><d:cd><d:name avail='1'>a.example</d:name></d:cd>\
        </d:chkData></resData>";
    let data = format!(
        "<fee:currency>EUR</fee:currency>\
         <fee:cd><fee:objID>A.example</fee:objID>{answer}</fee:cd>"
    );
    let inside = available.to_owned() + &extended(&fee("chkData", &data));
    case(
        &domain_command("check", "", &fee("check", ASKED)),
        &response(1000, &inside),
    )
}

fn prices() -> Case {
    fee_check(&[RESTORE_PRICE, CREATE_PRICE].concat())
}

fn create(extension: &str, answer: &str) -> Case {
    case(
        &domain_command("create", AUTH_INFO, extension),
        &response(1000, &(DOMAIN_CREATED.to_owned() + &extended(answer))),
    )
}

#[test]
fn a_fee_check_prices_each_name_and_command() {
    let good = prices();
    good.keeps(ids::FEE_CHECK_COMMANDS);
    good.with("A.example", "b.example")
        .breaks(ids::FEE_CHECK_OBJECTS);
    good.with(RESTORE_PRICE, "").breaks(ids::FEE_CHECK_COMMANDS);
    good.with(" subphase='day-one'", "")
        .breaks(ids::FEE_PHASE_MIRRORED);
    good.asking(" subphase='day-one'", "")
        .keeps(ids::FEE_PHASE_MIRRORED);
    good.asking(" phase='claims'", "")
        .breaks(ids::FEE_PHASE_SUB_PHASE_ALONE);
    good.asking("'claims'", "'early'")
        .breaks(ids::FEE_PHASE_UNSUPPORTED);
}

#[test]
fn every_price_but_that_of_a_restore_has_a_period_in_the_unit_asked() {
    let period = "<fee:period unit='y'>2</fee:period>";
    for (from, to) in [
        (period, String::new()),
        ("unit='y'>2", "unit='m'>24".to_owned()),
        ("<fee:fee>40", format!("{period}<fee:fee>40")),
    ] {
        prices().with(from, &to).breaks(ids::FEE_CHECK_PERIOD);
    }
}

#[test]
fn a_reason_goes_with_an_unavailable_answer_alone() {
    let partial = format!("<fee:command name='create'>{REASON}</fee:command>");
    let unavailable = |answer| fee_check(answer).with("<fee:cd>", "<fee:cd avail='false'>");
    unavailable(REASON).keeps(ids::FEE_CHECK_REASON);
    unavailable(&partial).keeps(ids::FEE_CHECK_REASON);
    unavailable("").breaks(ids::FEE_CHECK_REASON);
    prices()
        .with("40</fee:fee>", &format!("40</fee:fee>{REASON}"))
        .breaks(ids::FEE_CHECK_REASON);
}

#[test]
fn amounts_are_judged_in_a_frame_alone() {
    for (from, to, rule) in [
        ("-0.5", "-0.00", ids::FEE_CREDIT_NEGATIVE),
        ("refundable='true'", "", ids::FEE_GRACE_PERIOD_REFUNDABLE),
        ("'true'", "'0'", ids::FEE_GRACE_PERIOD_REFUNDABLE),
        ("-0.5", "0.5", ids::XML_SCHEMA),
    ] {
        assert_eq!(prices().with(from, to).alone(), [rule], "{to}");
    }
}

#[test]
fn a_charge_names_its_currency_in_the_version_asked() {
    let amount = "<fee:currency>EUR</fee:currency><fee:fee>5</fee:fee>";
    let good = create(&fee("create", amount), &fee("creData", amount));
    good.keeps(ids::FEE_VERSION_SAME);
    good.with("<fee:currency>EUR</fee:currency>", "")
        .breaks(ids::FEE_CURRENCY_PRESENT);
    let draft = "urn:ietf:params:xml:ns:fee-0.7";
    good.asking(ns::FEE, draft).breaks(ids::FEE_VERSION_SAME);
    let drafts_only = good.asking(ns::FEE, draft).with(ns::FEE, draft);
    let judgement = drafts_only.judgement();
    assert_eq!(rules_of(&judgement), [ids::XML_UNKNOWN_NAMESPACE]);
}

#[test]
fn a_token_is_shown_when_an_info_asks_for_it() {
    let marker = format!("<info xmlns='{}'/>", ns::TOKEN);
    let token = format!(
        "<allocationToken xmlns='{}'>hunter2</allocationToken>",
        ns::TOKEN
    );
    let info = |asked: &str, shown: &str| {
        let inside = DOMAIN_INFO.to_owned() + &extended(shown);
        case(&domain_command("info", "", asked), &response(1000, &inside))
    };
    info(&marker, &token).keeps(ids::TOKEN_INFO_DATA);
    info(&marker, "").breaks(ids::TOKEN_INFO_DATA);
    info("", &token).breaks(ids::TOKEN_RESPONSE_UNASKED);
    create(&token, &token).breaks(ids::TOKEN_RESPONSE_UNASKED);
}
