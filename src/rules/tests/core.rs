use super::*;
use crate::rules::ids::*;

const GREETING: &str = "<greeting><svID>Test</svID><svDate>2030-06-01T12:04:00Z</svDate>\
    <svcMenu><version>1.0</version><lang>en</lang><objURI>urn:x</objURI></svcMenu>\
    <dcp><access><all/></access><statement><purpose><prov/></purpose>\
    <recipient><ours/></recipient><retention><stated/></retention></statement></dcp></greeting>";
const ECHO: &str = "<clTRID>client-1</clTRID>";

fn delete() -> Case {
    case(&domain_command("delete", "", ""), &response(1000, ""))
}

fn poll() -> Case {
    case(&command("<poll op='req'/>"), &response(1301, MESSAGE))
}

#[test]
fn a_frame_is_well_formed_and_valid() {
    delete().keeps(XML_SCHEMA);
    delete().with("Done", "\u{c}").breaks(XML_WELL_FORMED);
    delete().with("'1000'", "''").breaks(XML_SCHEMA);
    let vendor = extended("<v xmlns='urn:v'><d:crDate>2030-01-01T00:00:00</d:crDate></v>");
    delete()
        .with("<trID>", &(vendor + "<trID>"))
        .breaks(XML_UNKNOWN_NAMESPACE);
}

#[test]
fn a_frame_has_its_declaration_and_root() {
    let judge = Judge::new(Edition::Rfc8334, Schemas::embedded(Edition::Rfc8334));
    let greeting =
        |namespace| Frame::from_text(format!("<epp xmlns='{namespace}'>{GREETING}</epp>"));
    let live = |frame: &Frame| {
        judge.exchange(&Exchange {
            command: None,
            response: frame,
            clock: Some(clock()),
        })
    };
    case("", GREETING).keeps(FRAME_DECLARATION);
    assert_eq!(rules_of(&live(&greeting(ns::EPP))), [FRAME_DECLARATION]);
    assert_eq!(judge.frame(&greeting(ns::EPP)).findings, []);
    assert_eq!(rules_of(&live(&greeting(""))), [FRAME_ROOT]);
    assert_eq!(
        rules_of(&judge.command(&greeting("urn:v"))),
        [FRAME_ROOT, XML_UNKNOWN_NAMESPACE]
    );
}

#[test]
fn greetings_answer_hello_and_responses_answer_commands() {
    case("<hello/>", GREETING).keeps(RESPONSE_KIND);
    case("<hello/>", &response(2000, "")).breaks(RESPONSE_KIND);
    case("", &response(1000, "")).breaks(RESPONSE_KIND);
    case(&command("<logout/>"), GREETING).breaks(RESPONSE_KIND);
    case("", &response(2502, "")).is_legal();
    case("<hello><b/></hello>", &response(2001, "")).is_legal();
}

#[test]
fn a_greeting_tells_the_time_and_a_policy() {
    let greeting = case("", GREETING);
    greeting.keeps(GREETING_DATE);
    greeting.with("T12:04", "T13:00").breaks(GREETING_DATE);
    greeting.with("T12:04", "T11:54").breaks(GREETING_DATE);
    greeting
        .with("12:04:00Z", "14:00:00+02:00")
        .breaks(DATE_UTC);
    greeting.with("<prov/>", "").breaks(GREETING_POLICY);
    greeting.with("<ours/>", "").breaks(GREETING_POLICY);
}

#[test]
fn the_client_transaction_id_comes_back() {
    delete()
        .with("client-1", "\n client-1 ")
        .keeps(RESPONSE_CLTRID);
    delete()
        .with("client-1", "CLIENT-1")
        .breaks(RESPONSE_CLTRID);
    delete().with(ECHO, "").breaks(RESPONSE_CLTRID);
    delete()
        .with(ECHO, "")
        .with("1000", "2303")
        .breaks(RESPONSE_CLTRID);
    delete().asking(ECHO, "").breaks(RESPONSE_CLTRID);
    delete()
        .asking(ECHO, "")
        .with(ECHO, "")
        .keeps(RESPONSE_CLTRID);
    delete().with("client-1", "").breaks(XML_SCHEMA);
}

#[test]
fn a_server_need_not_echo_what_it_could_not_read() {
    let silent = delete().with(ECHO, "");
    silent.with("1000", "2001").is_legal();
    silent.with("1000", "2500").is_legal();
    silent
        .with("1000", "2003")
        .asking("<d:name>a.example</d:name>", "")
        .is_legal();
    silent
        .with("1000", "2400")
        .asking("</command>", "")
        .is_legal();
}

#[test]
fn the_server_transaction_id_is_new_each_time() {
    let second = delete().then(&command("<logout/>"), &response(1500, ""));
    second.keeps(RESPONSE_SVTRID);
    second.with("server-2", " server-1").breaks(RESPONSE_SVTRID);
}

#[test]
fn only_a_failure_has_several_results() {
    let also = |code| format!("</result><result code='{code}'><msg>And</msg></result>");
    delete().keeps(RESULT_SINGLE_SUCCESS);
    delete()
        .with("</result>", &also(1000))
        .breaks(RESULT_SINGLE_SUCCESS);
    let failure = delete().with("1000", "2306");
    failure
        .with("</result>", &also(1000))
        .breaks(RESULT_SINGLE_SUCCESS);
    failure.with("</result>", &also(2004)).is_legal();
}

#[test]
fn special_success_codes_stay_with_their_commands() {
    let logout = case(&command("<logout/>"), &response(1500, ""));
    logout.keeps(RESULT_LOGOUT);
    logout.with("1500", "1000").breaks(RESULT_LOGOUT);
    delete().with("1000", "1500").breaks(RESULT_LOGOUT);

    poll().keeps(RESULT_POLL);
    poll().with("1301", "1000").breaks(RESULT_POLL);
    delete().with("1000", "1300").breaks(RESULT_POLL);

    let info = case(
        &domain_command("info", "", ""),
        &response(1000, DOMAIN_INFO),
    );
    info.keeps(RESULT_PENDING);
    info.with("1000", "1001").breaks(RESULT_PENDING);
    delete().with("1000", "1001").is_legal();
}

#[test]
fn a_retrieved_message_is_described() {
    poll().keeps(MSGQ_MESSAGE);
    poll().with(MESSAGE, "").breaks(MSGQ_MESSAGE);
    poll().with("<msg>News</msg>", "").breaks(MSGQ_MESSAGE);
    assert_eq!(
        poll()
            .with("<qDate>2030-06-01T11:00:00Z</qDate>", "")
            .alone(),
        [MSGQ_MESSAGE]
    );
    poll()
        .with("News", "<d:crDate>2030-01-01T00:00:00</d:crDate>")
        .is_legal();
}

#[test]
fn an_empty_queue_is_not_mentioned() {
    let empty = poll().with("1301", "1300");
    let none = "<msgQ count='0' id='m1'/>";
    empty.with(MESSAGE, "").keeps(MSGQ_EMPTY);
    empty.with(MESSAGE, none).breaks(MSGQ_EMPTY);
    poll().with("count='1'", "count='0'").breaks(MSGQ_EMPTY);
    delete()
        .with("<trID>", &format!("{none}<trID>"))
        .breaks(MSGQ_EMPTY);

    let last = case(
        &command("<poll op='ack' msgID='m1'/>"),
        &response(1000, none),
    );
    last.is_legal();
    last.with(none, "").with("1000", "1300").is_legal();
    assert!(last.alone().is_empty());
}

#[test]
fn only_a_poll_request_gets_a_messages_details() {
    let ack = case(
        &command("<poll op='ack' msgID='m0'/>"),
        &response(1000, MESSAGE),
    );
    ack.breaks(MSGQ_DETAILS);
    ack.with(MESSAGE, "<msgQ count='1' id='m0'/>")
        .keeps(MSGQ_DETAILS);
    assert_eq!(ack.alone(), [MSGQ_DETAILS]);
}

#[test]
fn each_message_has_its_own_id() {
    let request = command("<poll op='req'/>");
    let again = poll().then(&request, &response(1301, MESSAGE));
    again.with("News", "Nouvelles").keeps(MSGQ_UNIQUE_ID);
    again.with("T11:", "T10:").breaks(MSGQ_UNIQUE_ID);

    let next = poll()
        .then(&command("<poll op='ack' msgID='m1'/>"), &response(1000, ""))
        .then(&request, &response(1301, &MESSAGE.replace("News", "More")));
    next.breaks(MSGQ_UNIQUE_ID);
    next.with("m1", "m2").keeps(MSGQ_UNIQUE_ID);
}

#[test]
fn dates_are_utc_and_true() {
    let (create, created) = (
        domain_command("create", AUTH_INFO, ""),
        response(1000, DOMAIN_CREATED),
    );
    let new = case(&create, &created);
    new.with(".5Z", ".123456789012Z").keeps(DATE_UTC);
    new.with(".5Z", "+00:00").breaks(DATE_UTC);
    new.with("T12:00:00.5Z", "T14:00:00").breaks(DATE_UTC);
    new.with("T12:00:00.5Z", " 12:00:00").breaks(XML_SCHEMA);

    new.keeps(DATE_CLOCK);
    new.with("T12:00:00.5", "T10:00:00").breaks(DATE_CLOCK);
    new.with("T12:00:00.5", "T14:00:00").breaks(DATE_CLOCK);
    poll().with("T11:", "T13:").breaks(DATE_CLOCK);

    let fast_clock = case("", &GREETING.replace("T12:04", "T14:00")).then(&create, &created);
    fast_clock.with("T12:00:00.5", "T14:00:00").is_legal();
}
