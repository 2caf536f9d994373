use super::*;
use crate::rules::ids::*;

const STATUS: &str = "<d:status s='pendingCreate'/>";
const HOST_INFO: &str = "<resData><h:infData><h:name>ns.example</h:name><h:roid>H1-X</h:roid>\
    <h:status s='ok'/><h:status s='linked'/><h:addr>192.0.2.1</h:addr>\
    <h:addr ip='v6'>2001:DB8::1</h:addr><h:clID>first</h:clID><h:crID>first</h:crID>\
    <h:crDate>2030-01-01T00:00:00Z</h:crDate></h:infData></resData>";
const CONTACT_INFO: &str = "<resData><c:infData><c:id>holder</c:id><c:roid>C1-X</c:roid>\
    <c:status s='ok'/><c:postalInfo type='loc'><c:name>Société Exemple</c:name><c:addr>\
    <c:city>Lyon</c:city><c:cc>FR</c:cc></c:addr></c:postalInfo><c:email>a@a.example</c:email>\
    <c:clID>first</c:clID><c:crID>first</c:crID><c:crDate>2030-01-01T00:00:00Z</c:crDate>\
    </c:infData></resData>";

fn info() -> Case {
    case(
        &domain_command("info", "", ""),
        &response(1000, DOMAIN_INFO),
    )
}

fn host_info() -> Case {
    let asked = command("<info><h:info><h:name>ns.example</h:name></h:info></info>");
    case(&asked, &response(1000, HOST_INFO))
}

#[test]
fn a_success_has_the_data_of_its_command() {
    info().keeps(DATA_PRESENT);
    info().with(DOMAIN_INFO, "").breaks(DATA_PRESENT);
    info()
        .with(DOMAIN_INFO, DOMAIN_CREATED)
        .breaks(DATA_PRESENT);
    info().with(DOMAIN_INFO, HOST_INFO).breaks(DATA_PRESENT);
    info().with("d:infData", "d:infoData").breaks(XML_SCHEMA);
    info().with(DOMAIN_INFO, "").with("1000", "2303").is_legal();
    let vendor_form = extended("<v xmlns='urn:v'/>") + "<clTRID>";
    info()
        .with(DOMAIN_INFO, "")
        .asking("<clTRID>", &vendor_form)
        .is_legal();
}

#[test]
fn some_commands_have_no_data() {
    for verb in ["update", "delete"] {
        case(&domain_command(verb, "", ""), &response(1000, "")).keeps(DATA_ABSENT);
        case(&domain_command(verb, "", ""), &response(1000, DOMAIN_INFO)).breaks(DATA_ABSENT);
    }
    case(&command("<logout/>"), &response(1500, DOMAIN_INFO)).breaks(DATA_ABSENT);
}

#[test]
fn the_data_is_about_the_object_named() {
    info().with("a.example", " A.Example ").keeps(DATA_OBJECT);
    info().with("a.example", "b.example").breaks(DATA_OBJECT);
    info().with("a.example", "a.example.").breaks(DATA_OBJECT);
    info().asking("a.example", "a.example.").is_legal();
}

#[test]
fn a_check_answers_each_name_once_in_any_order() {
    let answer = |name| format!("<d:cd><d:name avail='1'>{name}.example</d:name></d:cd>");
    let check = |names: &[&'static str]| {
        let answers: String = names.iter().copied().map(answer).collect();
        let data = format!("<resData><d:chkData>{answers}</d:chkData></resData>");
        case(
            &domain_command("check", "<d:name>b.example</d:name>", ""),
            &response(1000, &data),
        )
    };
    check(&["B", "a"]).keeps(DATA_CHECK_NAMES);
    for wrong in [&["a"][..], &["a", "c"], &["a", "b", "c"], &["a", "b", "b"]] {
        check(wrong).breaks(DATA_CHECK_NAMES);
    }
    check(&["a"]).asking("b.example", "a.example").is_legal();
    check(&["a", "a"])
        .asking("b.example", "a.example")
        .is_legal();
    check(&["a", "b"]).with("b.example", "").breaks(XML_SCHEMA);
}

#[test]
fn the_hosts_attribute_filters() {
    let delegated = info().with(
        "<d:clID>",
        "<d:ns><d:hostObj>n.example</d:hostObj></d:ns><d:clID>",
    );
    let subordinate = info().with("<d:clID>", "<d:host>n.a.example</d:host><d:clID>");
    let with_filter =
        |case: &Case, hosts| case.asking("<d:name>", &format!("<d:name hosts='{hosts}'>"));
    with_filter(&delegated, "del").keeps(DATA_HOSTS_FILTER);
    with_filter(&delegated, "sub").breaks(DATA_HOSTS_FILTER);
    with_filter(&subordinate, "sub").keeps(DATA_HOSTS_FILTER);
    with_filter(&subordinate, "del").breaks(DATA_HOSTS_FILTER);
    with_filter(&subordinate, "none").breaks(DATA_HOSTS_FILTER);
}

#[test]
fn authorization_information_is_the_sponsors() {
    let reveal = |case: &Case| case.with("</d:infData>", &format!("{AUTH_INFO}</d:infData>"));
    let foreign = info().then_as(
        "second",
        &domain_command("info", "", ""),
        &response(1000, DOMAIN_INFO),
    );
    foreign.keeps(DATA_AUTH_INFO);
    reveal(&foreign).breaks(DATA_AUTH_INFO);
    reveal(&foreign)
        .asking("</d:info>", &format!("{AUTH_INFO}</d:info>"))
        .is_legal();
    reveal(&info()).is_legal();
    reveal(&info()).with("first", "account-7").is_legal();
}

#[test]
fn a_roid_belongs_to_one_object() {
    let again = info().then(
        &domain_command("info", "", ""),
        &response(1000, DOMAIN_INFO),
    );
    again.keeps(DATA_ROID);
    let other = again
        .asking("a.example", "b.example")
        .with("a.example", "b.example");
    other.breaks(DATA_ROID);
    other.with("D1-X", "D2-X").keeps(DATA_ROID);
}

#[test]
fn some_statuses_exclude_each_other() {
    let pair = |a, b| info().with(STATUS, &format!("<d:status s='{a}'/><d:status s='{b}'/>"));
    pair("inactive", "ok").breaks(DATA_STATUSES);
    pair("pendingCreate", "pendingUpdate").breaks(DATA_STATUSES);
    pair("serverDeleteProhibited", "pendingDelete").breaks(DATA_STATUSES);
    pair("pendingRenew", "clientRenewProhibited").breaks(DATA_STATUSES);
    pair("pendingDelete", "clientRenewProhibited").keeps(DATA_STATUSES);
    pair("pendingCreate", "inactive").keeps(DATA_STATUSES);
    pair("ok", "pendingValidation").breaks(XML_SCHEMA);
    host_info().keeps(DATA_STATUSES);
}

#[test]
fn a_registration_ends_after_it_begins() {
    let new = case(
        &domain_command("create", AUTH_INFO, ""),
        &response(1000, DOMAIN_CREATED),
    );
    new.keeps(DATA_EXPIRY);
    new.with("2031", "2029").breaks(DATA_EXPIRY);
    let no_period = new.with("2031-06-01T12:00:00Z", "2030-06-01T12:00:00.5Z");
    no_period.breaks(DATA_EXPIRY);
    no_period.with("1000", "1001").is_legal();
}

#[test]
fn an_application_that_gets_1000_need_have_no_period() {
    let phase = "<l:phase>landrush</l:phase>";
    let id = extended(&format!(
        "<l:creData>{phase}<l:applicationID>1</l:applicationID></l:creData>"
    ));
    let application = case(
        &domain_command(
            "create",
            AUTH_INFO,
            &format!("<l:create>{phase}</l:create>"),
        ),
        &response(1000, &format!("{DOMAIN_CREATED}{id}")),
    );
    application
        .with("2031-06-01T12:00:00Z", "2030-06-01T12:00:00.5Z")
        .is_legal();
    application.with("2031", "2029").breaks(DATA_EXPIRY);
}

#[test]
fn an_address_is_of_its_version() {
    host_info().keeps(DATA_ADDRESS);
    host_info().with(" ip='v6'", "").breaks(DATA_ADDRESS);
    host_info()
        .with("192.0.2.1", "192.0.2.256")
        .breaks(DATA_ADDRESS);
    host_info()
        .with("2001:DB8::1", "192.0.2.2")
        .breaks(DATA_ADDRESS);
}

#[test]
fn the_international_form_is_ascii() {
    let asked = command("<info><c:info><c:id>holder</c:id></c:info></info>");
    let local = case(&asked, &response(1000, CONTACT_INFO));
    local.is_legal();
    local.with("'loc'", "'int'").breaks(DATA_POSTAL_ASCII);
    local
        .with("'loc'", "'int'")
        .with("é", "e")
        .keeps(DATA_POSTAL_ASCII);
}
