use jiff::{SignedDuration, Timestamp};
use tempfile::TempDir;

use super::{Model, Observed};
use crate::rules::Frame;
use crate::target::Role::{self, Main, Other};
use crate::target::Target;

const TARGET: &str = r#"address = "epp.example"
tls.enabled = false
registrar = [{ id = "one", password = "s3cret-word" }, { id = "two", password = "0ther-word" }]
zone = [
  { name = "test", phase = "open" },
  { name = "launch", phase = "landrush", creates = "application" },
]
"#;

const CREATED: &str = "<crDate>2026-03-10T12:00:00.123Z</crDate>";
const EXPIRES: &str = "<exDate>2028-03-10T12:00:00.123Z</exDate>";
const SERVERS: &str = "<ns><hostObj>a.example</hostObj><hostObj>b.example</hostObj></ns>";
const PASSWORD: &str = "<authInfo><pw>Secret-1</pw></authInfo>";
const NONE: [&str; 0] = [];

/// Exchanges about the domain `a.test`, a second apart.
struct Story {
    model: Model,
    target: Target,
    now: Timestamp,
    /// The content of the launch extension in the next command, and in its response.
    launch: Option<[String; 2]>,
}

impl Story {
    /// The domain has been created for two years, and read.
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("eppspec.toml");
        std::fs::write(&path, TARGET).unwrap();
        let mut story = Self {
            model: Model::default(),
            target: Target::load(&path).unwrap(),
            now: "2026-03-10T12:00:00Z".parse().unwrap(),
            launch: None,
        };
        assert_eq!(story.create("a.test", EXPIRES), NONE);
        assert_eq!(story.info(&[]), NONE);
        story
    }

    /// Gives the rules that the response breaks. `answer` is the name and content of its data.
    fn send(
        &mut self,
        role: Role,
        (verb, content): (&str, &str),
        code: u16,
        answer: Option<(&str, &str)>,
    ) -> Vec<String> {
        let frame = |body| {
            let epp = "urn:ietf:params:xml:ns:epp-1.0";
            Frame::from_text(format!("<epp xmlns='{epp}'>{body}</epp>"))
        };
        let object = |name: &str, content: &str| {
            let subject = match content.starts_with("<name>") {
                true => "",
                false => "<name>a.test</name>",
            };
            format!("<{name} xmlns='urn:ietf:params:xml:ns:domain-1.0'>{subject}{content}</{name}>")
        };
        let name = verb.split(' ').next().unwrap();
        let command = object(name, content);
        let extension = |name: &str, content: &str| {
            let launch = "urn:ietf:params:xml:ns:launch-1.0";
            let phase = "<phase>landrush</phase>";
            format!("<extension><{name} xmlns='{launch}'>{phase}{content}</{name}></extension>")
        };
        let launch = self.launch.take().map(|[sent, received]| {
            let received = answer.map(|(name, _)| extension(name, &received));
            [extension(name, &sent), received.unwrap_or_default()]
        });
        let [sent, received] = launch.unwrap_or_default();
        let command = frame(format!(
            "<command><{verb}>{command}</{name}>{sent}</command>"
        ));
        let data = answer.map(|(name, content)| object(name, content));
        let data = data.map(|data| format!("<resData>{data}</resData>"));
        let data = data.unwrap_or_default();
        let response = frame(format!(
            "<response><result code='{code}'/>{data}{received}</response>"
        ));
        self.now = self.now.checked_add(SignedDuration::from_secs(1)).unwrap();
        let judgement = self.model.observe(&Observed {
            target: &self.target,
            role,
            command: &command,
            is_valid: true,
            may_write: name != "info" && !verb.contains("query"),
            response: Some(&response),
            sent: self.now,
            received: self.now,
            chose_dnssec: false,
        });
        let findings = judgement.findings.into_iter();
        findings.map(|it| it.rule.as_str().to_owned()).collect()
    }

    fn create(&mut self, name: &str, expiry: &str) -> Vec<String> {
        let command = format!("<name>{name}</name><period unit='y'>2</period>{SERVERS}{PASSWORD}");
        let data = format!("<name>{name}</name>{CREATED}{expiry}");
        self.send(Main, ("create", &command), 1000, Some(("creData", &data)))
    }

    fn update(&mut self, content: &str, code: u16) {
        assert_eq!(self.send(Main, ("update", content), code, None), NONE);
    }

    fn info(&mut self, edits: &[(&str, &str)]) -> Vec<String> {
        self.info_as(Main, "", edits)
    }

    /// The answer is the domain as it was created, with these replacements.
    fn info_as(&mut self, role: Role, offer: &str, edits: &[(&str, &str)]) -> Vec<String> {
        let mut data = format!(
            "<roid>D1-X</roid><status s='ok'/>{SERVERS}<clID>one</clID>{CREATED}{EXPIRES}{PASSWORD}"
        );
        for (from, to) in edits {
            assert!(data.contains(from), "{from}");
            data = data.replace(from, to);
        }
        self.send(role, ("info", offer), 1000, Some(("infData", &data)))
    }

    /// A command about the application for `a.launch` that has this id, and is answered with 1000.
    fn application(&mut self, id: u8, verb: &str, (shown, launch): (&str, &str)) -> Vec<String> {
        let (name, id) = (
            "<name>a.launch</name>",
            format!("<applicationID>{id}</applicationID>"),
        );
        let sent = if verb == "create" { "" } else { &id };
        self.launch = Some([sent.to_owned(), format!("{id}{launch}")]);
        let (element, data) = (format!("{}Data", &verb[..3]), format!("{name}{shown}"));
        let answer = (verb != "delete").then_some((element.as_str(), data.as_str()));
        self.send(Main, (verb, name), 1000, answer)
    }

    fn transfer(&mut self, role: Role, op: &str, code: u16, data: &str) -> Vec<String> {
        let verb = format!("transfer op='{op}'");
        let content = format!("<period unit='y'>2</period>{PASSWORD}");
        let answer = (code < 2000).then_some(("trnData", data));
        self.send(role, (&verb, &content), code, answer)
    }
}

const SECOND_SERVER: (&str, &str) = ("<hostObj>b.example</hostObj>", "");
const REMOVAL: &str = "<rem><ns><hostObj>B.example</hostObj></ns></rem>";
const UPDATED: (&str, &str) = (
    "<exDate>",
    "<upDate>2026-03-10T12:00:03.5Z</upDate><exDate>",
);
const PENDING: &str = "<trStatus>pending</trStatus><reID>two</reID><acID>one</acID>";

#[test]
fn a_change_is_put_down_to_what_came_before_it() {
    let mut story = Story::new();
    assert_eq!(story.info(&[SECOND_SERVER]), ["domain.stored"]);
    assert_eq!(story.info(&[SECOND_SERVER]), NONE, "one defect, once");

    let mut story = Story::new();
    story.update(REMOVAL, 2306);
    assert_eq!(story.info(&[SECOND_SERVER]), ["core.atomic"]);

    let mut story = Story::new();
    story.create("b.test", EXPIRES);
    assert_eq!(story.info(&[SECOND_SERVER]), ["data.unaffected"]);
}

#[test]
fn an_accepted_update_must_show_and_a_pending_one_need_not() {
    for (code, edits, found) in [
        (1000, &[SECOND_SERVER, UPDATED][..], &NONE[..]),
        (1000, &[UPDATED], &["domain.stored"]),
        (1000, &[SECOND_SERVER], &["data.kept"]),
        (1001, &[], &[]),
    ] {
        let mut story = Story::new();
        story.update(REMOVAL, code);
        assert_eq!(story.info(edits), found, "{code} {edits:?}");
    }
}

#[test]
fn a_status_that_policy_may_override_is_at_most_a_warning() {
    for (shown, found) in [
        ("clientHold", &NONE[..]),
        ("serverHold", &[]),
        ("ok", &["data.kept"]),
        ("clientRenewProhibited", &["domain.stored"]),
    ] {
        let mut story = Story::new();
        story.update("<add><status s='clientHold'/></add>", 1000);
        let status = format!("s='{shown}'");
        let edits = [("s='ok'", status.as_str()), UPDATED];
        assert_eq!(story.info(&edits), found, "{shown}");
    }
}

#[test]
fn a_period_may_be_rounded_but_not_by_days() {
    for (expiry, found) in [
        ("2028-03-10T23:59:59Z", &NONE[..]),
        ("2028-03-09T12:00:00.123Z", &["data.exact-day"]),
        ("2027-03-10T12:00:00.123Z", &["data.period"]),
    ] {
        let expiry = format!("<exDate>{expiry}</exDate>");
        assert_eq!(Story::new().create("b.test", &expiry), found, "{expiry}");
    }
}

#[test]
fn history_shows_only_what_happened_and_stored_dates_stand_still() {
    let transferred = (PASSWORD, "<trDate>2026-03-10T12:00:01Z</trDate>");
    assert_eq!(Story::new().info(&[UPDATED]), ["data.history"]);
    let found = Story::new().info(&[transferred]);
    assert_eq!(found, ["data.kept", "data.history"]);
    let later = ("2026-03-10T12:00:00.123Z", "2026-03-10T12:00:02Z");
    assert_eq!(Story::new().info(&[later]), ["domain.stored"]);

    let mut story = Story::new();
    story.update(REMOVAL, 1000);
    assert_eq!(story.info(&[SECOND_SERVER, UPDATED]), NONE);
    story.info(&[SECOND_SERVER, UPDATED]);
    story.update("<add><ns><hostObj>b.example</hostObj></ns></add>", 1000);
    assert_eq!(story.info(&[UPDATED]), ["data.history"]);
}

#[test]
fn another_registrar_may_see_less_unless_it_has_the_password() {
    let filtered = [(SERVERS, "")];
    assert_eq!(Story::new().info_as(Other, "", &filtered), NONE);
    let found = Story::new().info_as(Other, PASSWORD, &filtered);
    assert_eq!(found, ["domain.info.with-password"]);
    let found = Story::new().info_as(Other, "", &[("b.example", "c.example")]);
    assert_eq!(found, ["domain.stored"]);
}

#[test]
fn a_transfer_has_its_parties_its_period_and_its_end() {
    let request = |code, data: &str| Story::new().transfer(Other, "request", code, data);
    assert_eq!(request(1001, PENDING), NONE);
    assert_eq!(request(1000, PENDING), ["core.pending.announced"]);
    assert_eq!(request(2202, ""), ["data.true-cause"]);
    assert_eq!(request(2106, ""), NONE);
    let swapped = PENDING.replace(">one<", ">two<");
    assert_eq!(request(1001, &swapped), ["core.transfer.data"]);
    let until = |month| {
        request(
            1001,
            &format!("{PENDING}<exDate>{month}-10T12:00:00Z</exDate>"),
        )
    };
    assert_eq!(until("2030-03"), NONE);
    assert_eq!(until("2029-03"), ["data.kept"], "policy may limit it");
    assert_eq!(until("2028-05"), ["domain.transfer.extends"]);
    assert_eq!(until("2032-03"), ["domain.transfer.extends"]);

    let mut story = Story::new();
    story.transfer(Other, "request", 1001, PENDING);
    let approved = PENDING.replace("pending", "clientApproved");
    assert_eq!(story.transfer(Main, "approve", 1000, &approved), NONE);
    let found = story.transfer(Other, "query", 1000, PENDING);
    assert_eq!(found, ["core.transfer.data"]);
    let transferred = (PASSWORD, "<trDate>2026-03-10T12:00:04Z</trDate>");
    let found = story.info_as(Other, "", &[transferred]);
    assert_eq!(found, ["domain.stored"], "the sponsor is still the old one");
}

#[test]
fn an_object_exists_until_it_is_deleted() {
    let found = Story::new().send(Main, ("info", ""), 2303, None);
    assert_eq!(found, ["core.atomic"]);
    let mut story = Story::new();
    story.send(Main, ("delete", ""), 1000, None);
    assert_eq!(story.info(&[]), ["domain.deleted"]);
}

#[test]
fn the_oldest_objects_are_forgotten() {
    let mut story = Story::new();
    for number in 0..200 {
        story.create(&format!("d{number}.test"), EXPIRES);
    }
    assert_eq!(story.model.take_unread(None, &story.target).len(), 64);
    assert_eq!(story.info(&[SECOND_SERVER]), NONE);
}

#[test]
fn a_value_that_was_left_out_may_be_shown_again_until_it_is_removed() {
    let mut story = Story::new();
    assert_eq!(story.info(&[SECOND_SERVER]), ["domain.stored"]);
    assert_eq!(story.info(&[SECOND_SERVER]), NONE);
    assert_eq!(story.info(&[]), NONE);
    assert_eq!(story.info(&[SECOND_SERVER]), ["domain.stored"]);
    story.update(REMOVAL, 1000);
    assert_eq!(story.info(&[UPDATED]), ["domain.stored"]);
}

#[test]
fn a_status_that_the_server_overrode_may_come_back() {
    for (meanwhile, found) in [
        ("serverUpdateProhibited", &NONE[..]),
        ("ok", &["domain.stored"]),
    ] {
        let mut story = Story::new();
        story.update("<add><status s='clientHold'/></add>", 1000);
        let status = format!("s='{meanwhile}'");
        assert_eq!(story.info(&[("s='ok'", &status), UPDATED]), ["data.kept"]);
        let back = story.info(&[("s='ok'", "s='clientHold'"), UPDATED]);
        assert_eq!(back, found, "{meanwhile}");
    }
}

#[test]
fn the_operator_may_modify_an_object_that_no_command_touched() {
    for (by, at, found) in [
        ("operator", "01Z", &NONE[..]),
        ("operator", "00.123Z", &["data.history"]),
        ("ONE", "01Z", &["data.history"]),
        ("two", "01Z", &["data.history"]),
    ] {
        let update = format!("<upID>{by}</upID><upDate>2026-03-10T12:00:{at}</upDate><exDate>");
        assert_eq!(
            Story::new().info(&[("<exDate>", &update)]),
            found,
            "{by} {at}"
        );
    }
}

const WAITING: &str = "<roid>A1-X</roid><status s='pendingCreate'/><clID>one</clID>";

#[test]
fn an_allocation_may_end_after_its_hook_and_make_a_new_object() {
    let mut story = Story::new();
    story.application(1, "create", (CREATED, ""));
    story.model.note_status("a.launch", "1", "allocated", true);
    let mut read = |shown: &str| {
        let (name, data) = (
            "<name>a.launch</name>",
            format!("<name>a.launch</name>{shown}"),
        );
        story.send(Main, ("info", name), 1000, Some(("infData", &data)))
    };
    assert_eq!(read(&format!("{WAITING}{CREATED}")), NONE);
    let registered = "<roid>D2-X</roid><status s='inactive'/><clID>one</clID>\
                      <crDate>2026-03-10T13:00:00Z</crDate>";
    assert_eq!(read(registered), NONE);
    assert_eq!(read(&registered.replace("D2", "D3")), ["domain.stored"]);
}

#[test]
fn an_application_may_be_allocated_but_not_rejected_when_its_rival_is_withdrawn() {
    for (status, found) in [("allocated", &NONE[..]), ("rejected", &["data.unaffected"])] {
        let mut story = Story::new();
        story.application(1, "create", ("", ""));
        story.application(2, "create", ("", ""));
        assert_eq!(story.application(1, "info", (WAITING, "")), NONE);
        story.application(2, "delete", ("", ""));
        let decided = (
            WAITING.replace("pendingCreate", "ok"),
            format!("<status s='{status}'/>"),
        );
        assert_eq!(
            story.application(1, "info", (&decided.0, &decided.1)),
            found
        );
    }
}
