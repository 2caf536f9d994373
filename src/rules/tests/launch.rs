use super::*;
use crate::rules::ids::*;

const PHASE: &str = "<l:phase name='landrush'>claims</l:phase>";
const ID: &str = "<l:applicationID>app-1</l:applicationID>";
const KEY: &str = "<l:claimKey>key</l:claimKey>";
const AVAILABILITY: &str = "<resData><d:chkData><d:cd><d:name avail='1'>a.example</d:name></d:cd>\
    </d:chkData></resData>";
const HOLDER_NAME: &str = "<m:org>Example Holdings</m:org>";

fn claims_data() -> String {
    let answer = format!("<l:cd><l:name exists='true'>a.example</l:name>{KEY}</l:cd>");
    extended(&format!("<l:chkData>{PHASE}{answer}</l:chkData>"))
}

fn claims_check() -> Case {
    let asked = domain_command("check", "", &format!("<l:check>{PHASE}</l:check>"));
    case(&asked, &response(1000, &claims_data()))
}

fn trademark_check() -> Case {
    let asked = claims_check().asking(PHASE, "");
    asked
        .asking("<l:check>", "<l:check type='trademark'>")
        .with(PHASE, "")
}

fn create() -> (String, String) {
    let data = extended(&format!("<l:creData>{PHASE}{ID}</l:creData>"));
    (
        domain_command(
            "create",
            AUTH_INFO,
            &format!("<l:create>{PHASE}</l:create>"),
        ),
        response(1001, &format!("{DOMAIN_CREATED}{data}")),
    )
}

fn created() -> Case {
    case(&create().0, &create().1)
}

fn info_data() -> String {
    extended(&format!(
        "<l:infData>{PHASE}{ID}<l:status s='validated'/></l:infData>"
    ))
}

fn info() -> Case {
    let asked = domain_command("info", "", &format!("<l:info>{PHASE}{ID}</l:info>"));
    created().then(
        &asked,
        &response(1000, &format!("{DOMAIN_INFO}{}", info_data())),
    )
}

fn with_mark(right: &str) -> Case {
    let marked = info().with(
        "</l:infData>",
        &format!("<m:mark>{right}</m:mark></l:infData>"),
    );
    marked.asking("<l:info>", "<l:info includeMark='1'>")
}

fn court_ruling() -> String {
    format!(
        "<m:court><m:id>1-2</m:id><m:markName>A</m:markName><m:holder>{HOLDER_NAME}<m:addr>\
         <m:street>1 Road</m:street><m:city>Town</m:city><m:cc>NZ</m:cc></m:addr></m:holder>\
         <m:goodsAndServices>Tea</m:goodsAndServices><m:refNum>3</m:refNum>\
         <m:proDate>2020-01-01T00:00:00Z</m:proDate><m:cc>NZ</m:cc><m:courtName>High</m:courtName>\
         </m:court>"
    )
}

#[test]
fn a_claims_check_tells_of_marks_and_not_of_availability() {
    for check in [claims_check(), trademark_check()] {
        check.keeps(LAUNCH_CHECK_NO_AVAILABILITY);
        let both = check.with("<extension>", &format!("{AVAILABILITY}<extension>"));
        both.breaks(LAUNCH_CHECK_NO_AVAILABILITY);
        assert_eq!(both.alone(), [LAUNCH_CHECK_NO_AVAILABILITY]);
        check
            .with("a.example", "A.EXAMPLE")
            .keeps(LAUNCH_CHECK_NAMES);
        check.with("a.example", "a").breaks(LAUNCH_CHECK_NAMES);
    }
    claims_check().keeps(LAUNCH_CHECK_DATA);
    claims_check()
        .with(&claims_data(), AVAILABILITY)
        .breaks(LAUNCH_CHECK_DATA);
    claims_check()
        .with("extension>", "resData>")
        .breaks(LAUNCH_CHECK_DATA);
}

#[test]
fn a_claims_check_mirrors_the_phase() {
    claims_check()
        .with(">claims<", "> claims\n<")
        .keeps(LAUNCH_CHECK_MIRRORS_PHASE);
    claims_check()
        .with(PHASE, "")
        .breaks(LAUNCH_CHECK_MIRRORS_PHASE);
    claims_check()
        .with(">claims<", ">open<")
        .breaks(LAUNCH_CHECK_MIRRORS_PHASE);
    claims_check()
        .with(">claims<", ">Claims<")
        .breaks(XML_SCHEMA);
    let plain = claims_check().with(" name='landrush'", "");
    plain.breaks(LAUNCH_CHECK_MIRRORS_PHASE);

    let of_2014 = plain.edition(Edition::Draft2014);
    of_2014.keeps(LAUNCH_CHECK_MIRRORS_PHASE);
    of_2014
        .with(">claims<", ">open<")
        .breaks(LAUNCH_CHECK_MIRRORS_PHASE);

    trademark_check().keeps(LAUNCH_CHECK_TRADEMARK_PHASE);
    trademark_check()
        .with("<l:cd>", &format!("{PHASE}<l:cd>"))
        .breaks(LAUNCH_CHECK_TRADEMARK_PHASE);
}

#[test]
fn keys_come_with_marks() {
    claims_check()
        .with(KEY, &KEY.repeat(2))
        .keeps(LAUNCH_CHECK_CLAIM_KEY);
    claims_check().with(KEY, "").breaks(LAUNCH_CHECK_CLAIM_KEY);
    claims_check()
        .with(">key<", "> <")
        .breaks(LAUNCH_CHECK_CLAIM_KEY);

    let no_mark = trademark_check().with("'true'", "'0'");
    no_mark.breaks(LAUNCH_CHECK_STRAY_CLAIM_KEY);
    no_mark.with(KEY, "").keeps(LAUNCH_CHECK_STRAY_CLAIM_KEY);
    let no_notice_needed = claims_check().with("'true'", "'0'");
    no_notice_needed.is_legal();
    no_notice_needed
        .edition(Edition::Draft2014)
        .breaks(LAUNCH_CHECK_STRAY_CLAIM_KEY);
}

#[test]
fn other_responses_have_no_launch_extension() {
    let availability = claims_check().asking("<l:check>", "<l:check type='avail'>");
    availability.breaks(LAUNCH_RESPONSE_UNEXTENDED);
    availability
        .with(&claims_data(), AVAILABILITY)
        .keeps(LAUNCH_RESPONSE_UNEXTENDED);
    availability.with(&claims_data(), "").breaks(DATA_PRESENT);
    for verb in ["update", "delete"] {
        let asked = domain_command(verb, "", &format!("<l:{verb}>{PHASE}{ID}</l:{verb}>"));
        case(&asked, &response(1000, "")).keeps(LAUNCH_RESPONSE_UNEXTENDED);
        case(&asked, &response(1000, &info_data())).breaks(LAUNCH_RESPONSE_UNEXTENDED);
    }
}

#[test]
fn a_create_mirrors_the_phase() {
    created().keeps(LAUNCH_CREATE_MIRRORS_PHASE);
    created()
        .with(" name='landrush'", "")
        .breaks(LAUNCH_CREATE_MIRRORS_PHASE);
    created()
        .with(">claims<", ">sunrise<")
        .breaks(LAUNCH_CREATE_MIRRORS_PHASE);
}

#[test]
fn applications_for_one_name_have_distinct_ids() {
    let (asked, answered) = create();
    let second = created().then(&asked, &answered);
    second.breaks(LAUNCH_APPLICATION_DISTINCT_ID);
    second
        .with("app-1", "app-2")
        .keeps(LAUNCH_APPLICATION_DISTINCT_ID);
    second
        .with("app-1", " ")
        .breaks(LAUNCH_APPLICATION_DISTINCT_ID);
    second
        .asking("a.example", "b.example")
        .with("a.example", "b.example")
        .is_legal();

    let withdraw = domain_command("delete", "", &format!("<l:delete>{PHASE}{ID}</l:delete>"));
    created()
        .then(&withdraw, &response(1000, ""))
        .then(&asked, &answered)
        .is_legal();
}

#[test]
fn an_info_is_about_what_was_asked() {
    info().keeps(LAUNCH_INFO_DATA);
    info().with(&info_data(), "").breaks(LAUNCH_INFO_DATA);
    info().keeps(LAUNCH_INFO_MATCHES);
    info().with("app-1", "app-2").breaks(LAUNCH_INFO_MATCHES);
    info()
        .with(">claims<", ">sunrise<")
        .breaks(LAUNCH_INFO_MATCHES);
    info()
        .with(" name='landrush'", "")
        .breaks(LAUNCH_INFO_MATCHES);
    info().with(ID, "").is_legal();
    info().asking(" name='landrush'", "").is_legal();
    info().asking(">claims<", ">sunrise<").is_legal();
}

#[test]
fn a_status_that_is_not_final_needs_pending_create() {
    info().keeps(LAUNCH_STATUS_PENDING_CREATE);
    let active = info().with("pendingCreate", "ok");
    active.breaks(LAUNCH_STATUS_PENDING_CREATE);
    assert_eq!(active.alone(), [LAUNCH_STATUS_PENDING_CREATE]);
    active.with("validated", "allocated").is_legal();
    info().with("<d:status s='pendingCreate'/>", "").is_legal();
    info()
        .with("pendingCreate", "pendingValidation")
        .breaks(XML_SCHEMA);
}

#[test]
fn custom_values_are_named() {
    info()
        .with("'validated'", "'custom' name='audit'")
        .keeps(LAUNCH_CUSTOM_NAMED);
    info()
        .with("'validated'", "'custom'")
        .breaks(LAUNCH_CUSTOM_NAMED);
    let nameless = "<l:phase>custom</l:phase>";
    assert_eq!(
        created().with(PHASE, nameless).alone(),
        [LAUNCH_CUSTOM_NAMED]
    );
    created()
        .with(PHASE, nameless)
        .asking(PHASE, nameless)
        .is_legal();
}

#[test]
fn marks_come_on_request_and_whole() {
    let marked = with_mark(&court_ruling());
    marked.keeps(MARK_HAS_RIGHT);
    marked
        .asking("'1'", "'false'")
        .breaks(LAUNCH_INFO_UNREQUESTED_MARK);
    marked
        .asking(" includeMark='1'", "")
        .breaks(LAUNCH_INFO_UNREQUESTED_MARK);
    info().keeps(LAUNCH_INFO_UNREQUESTED_MARK);
    with_mark("").breaks(MARK_HAS_RIGHT);
    marked.with("m:org", "m:name").keeps(MARK_HOLDER_NAMED);
    marked.with(HOLDER_NAME, "").breaks(MARK_HOLDER_NAMED);
}

#[test]
fn poll_messages_fit_their_status() {
    let notice = "<resData><d:panData><d:name paResult='1'>a.example</d:name><d:paTRID>\
        <svTRID>earlier</svTRID></d:paTRID><d:paDate>2030-06-01T11:00:00Z</d:paDate>\
        </d:panData></resData>";
    let message = response(1301, &format!("{MESSAGE}{DOMAIN_INFO}{}", info_data()));
    let progress = case(&command("<poll op='req'/>"), &message);
    progress.keeps(LAUNCH_POLL_INTERMEDIATE_DATA);

    let premature = progress.with(DOMAIN_INFO, notice);
    premature.breaks(LAUNCH_POLL_INTERMEDIATE_DATA);
    premature
        .with("validated", "allocated")
        .keeps(LAUNCH_POLL_RESULT_AGREES);
    let rejected = premature.with("validated", "rejected");
    rejected.breaks(LAUNCH_POLL_RESULT_AGREES);
    rejected
        .with("paResult='1'", "paResult='false'")
        .keeps(LAUNCH_POLL_RESULT_AGREES);
}

#[test]
fn the_2011_draft_has_claims_and_combined_statuses() {
    let data = extended(&format!(
        "<l:infData>{ID}<l:phase>custom</l:phase><l:status s='invalid'/><l:status s='rejected'/>\
         <l:claim preValidated='true'><l:pvrc>hunter2</l:pvrc>\
         <l:claimRegDate>2011-01-01</l:claimRegDate></l:claim></l:infData>"
    ));
    let asked = domain_command("info", "", &format!("<l:info>{ID}</l:info>"));
    let answered = response(1000, &format!("{DOMAIN_INFO}{data}"));
    let info = case(&asked, &answered).edition(Edition::Draft2011);

    info.with("pendingCreate", "ok")
        .keeps(LAUNCH_STATUS_ONE_END);
    info.with("invalid", "allocated")
        .breaks(LAUNCH_STATUS_ONE_END);
    info.keeps(LAUNCH_CLAIM_HAS_PVRC);
    let unproven = info.with("<l:pvrc>hunter2</l:pvrc>", "");
    unproven.breaks(LAUNCH_CLAIM_HAS_PVRC);
    unproven.with("'true'", "'0'").is_legal();
    info.with("app-1", "app-2").breaks(LAUNCH_INFO_MATCHES);
    info.with(&data, "").breaks(LAUNCH_INFO_DATA);
}
