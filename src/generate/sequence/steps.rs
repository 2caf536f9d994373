//! The scenario of a sequence.
//!
//! Policy may refuse any transform, so what a later command must hold is known only at run time.
//! Each object has a variable that follows the results. Its `state` is `none`, `live`, `gone`, or
//! `unsure` once an action on it is pending or its name is decided.

use super::{Action, SequenceCommand, Subject, makes_contacts};
use crate::generate::form::Form;
use crate::generate::scenario_text::{Expect, ScenarioText, StepText};
use crate::generate::set_up::{read_expiry, request_transfer};
use crate::rules::ids;
use crate::target::{ContactRole, Operation, Role, Target};

/// The way to a decision, as far as the zone has these statuses.
const BEFORE_DECISION: [&str; 2] = ["validated", "pendingAllocation"];

/// The first object is created at the start, and each other one when a command first needs it.
pub fn sequence(form: &Form, target: &Target, commands: &[SequenceCommand]) -> ScenarioText {
    let mut writer = Writer {
        form,
        target,
        script: ScenarioText::default(),
        created: Vec::new(),
        may_have_moved: Vec::new(),
    };
    writer
        .script
        .extend(["contacts", "hosts"].map(StepText::using));
    let needs_contact = |each: &SequenceCommand| {
        each.action == Action::ChangeContacts || each.subject == Subject::Third
    };
    if makes_contacts(target) && commands.iter().any(needs_contact) {
        let create = StepText::titled("create a second contact")
            .set("second_contact", "contact_id()")
            .key("send", "contact/create");
        writer.script.push(create.with("name", "second_contact"));
    }
    writer.create(Subject::First);
    for command in commands {
        writer.create(command.subject);
        writer.command(*command);
    }
    writer.script
}

struct Writer<'a> {
    form: &'a Form,
    target: &'a Target,
    script: ScenarioText,
    created: Vec<Subject>,
    /// The objects that either registrar may sponsor by now.
    may_have_moved: Vec<Subject>,
}

/// The value of the variable for a new object.
fn new_object(id: &str, state: &str, sponsor: Role, has_servers: bool, contact: &str) -> String {
    format!(
        "dict(name=name, id={id}, state={state}, sponsor='{sponsor}', password=auth_info, \
         has_servers={has_servers}, has_status=false, contact={contact}, statuses=[])"
    )
}

/// Sets some fields of an object's variable.
fn note(subject: Subject, fields: &str) -> StepText {
    StepText::default().set(&subject.to_string(), &format!("dict({subject}, {fields})"))
}

impl Writer<'_> {
    /// Each object differs from the others in its period and password, and the two of one
    /// registrar in their name servers and contacts too.
    fn create(&mut self, subject: Subject) {
        if self.created.contains(&subject) {
            return;
        }
        self.created.push(subject);
        let (variable, role) = (subject.to_string(), subject.creator());
        let (name, id, is_made) = match self.form.is_application() {
            true => ("first.name", "application", "succeeded and application"),
            false => ("domain()", "none", "succeeded"),
        };
        if subject == Subject::First {
            let made = new_object(id, "'live'", role, false, "contacts.main");
            self.script.push(StepText::using("created"));
            return self.script.push(StepText::default().set(&variable, &made));
        }
        let years = self.form.zone.minimum_years.unwrap_or(1) + subject as u8;
        let mut step =
            StepText::titled(&format!("create the {subject} {}", self.form.zone.creates))
                .by(role)
                .set("name", name)
                .set("auth_info", "secret()")
                .key("send", "launch/create")
                .key("with.years", years.min(10))
                .capture_id("application");
        let (is_sibling, mut contact) = (subject == Subject::Third, "none");
        if is_sibling {
            step = step.with(
                "name_servers",
                "hosts[:target.objects.name_servers] + spare_hosts",
            );
        }
        if is_sibling && makes_contacts(self.target) {
            contact = "second_contact";
            step = step.with("contacts", "dict(main=second_contact)");
        }
        let state = format!("'live' if {is_made} else 'none'");
        let made = new_object(id, &state, role, is_sibling, contact);
        self.script.push(step.expect(Expect::any_result()));
        self.script.push(StepText::default().set(&variable, &made));
    }

    fn command(&mut self, command: SequenceCommand) {
        let SequenceCommand { action, subject } = command;
        let select = StepText::default()
            .set("it", &subject.to_string())
            .set("name", "it.name")
            .set("application", "it.id");
        self.script.push(select);
        for sponsor in [Role::Main, Role::Other] {
            if sponsor == subject.creator() || self.may_have_moved.contains(&subject) {
                let condition = format!("it.state != 'none' and it.sponsor == '{sponsor}'");
                let steps = self.steps(command, sponsor);
                self.script.extend_when(&condition, steps);
            }
        }
        use Action::{ForeignCreate, RejectTransfer, Transfer};
        if matches!(action, Transfer | RejectTransfer | ForeignCreate) {
            self.may_have_moved.push(subject);
        }
    }

    /// `it` is the object as it was before the command.
    fn steps(&self, command: SequenceCommand, sponsor: Role) -> Vec<StepText> {
        let SequenceCommand { action, subject } = command;
        let send = |role, template: &str| {
            let step = StepText::titled(&command.describe(self.form)).by(role);
            step.key("send", template).expect(Expect::any_result())
        };
        let (own, foreign) = (
            |template| send(sponsor, template),
            |template| send(sponsor.opposite(), template),
        );
        match action {
            Action::Read => vec![own("object/info").expect(self.is_shown())],
            Action::ForeignRead => vec![foreign("object/info")],
            Action::ChangeServers
            | Action::ChangeContacts
            | Action::ChangeSeveral
            | Action::ChangePartlyWrong => self.update(command, own("object/update")),
            Action::Delete => {
                let state = "state='gone' if result == 1000 else 'unsure'";
                let noted = note(subject, state).when("succeeded and it.state == 'live'");
                vec![own("object/delete"), noted]
            }
            Action::ForeignUpdate => {
                let update = foreign("object/update").with("changed", "dict(password=secret())");
                vec![update.expect(self.is_refused("update"))]
            }
            Action::ForeignDelete => {
                vec![foreign("object/delete").expect(self.is_refused("delete"))]
            }
            Action::ForeignCreate => create_again(subject, sponsor, foreign("launch/create")),
            Action::Renew => {
                let steps = read_expiry().map(|step| step.by(sponsor)).into_iter();
                if_live(steps.chain([own("domain/renew")]))
            }
            Action::Transfer | Action::RejectTransfer => {
                if_live(transfer(command, sponsor, own("object/transfer")))
            }
            Action::Validate | Action::Allocate | Action::Reject => {
                if_live(self.decide(command, sponsor))
            }
        }
    }

    fn is_shown(&self) -> Expect {
        let rule = self.rule(ids::LAUNCH_APPLICATION_QUALIFIED, ids::CORE_ATOMIC);
        let message = format!(
            "the server refused to show a live {} to its sponsor",
            self.form.zone.creates
        );
        let shown = Expect::code("success").when("it.state == 'live'");
        shown.rule(rule).message(&message)
    }

    fn is_refused(&self, verb: &str) -> Expect {
        let rule = self.rule(
            ids::LAUNCH_SECURITY_SPONSOR_ONLY,
            ids::CORE_TRANSFORM_AUTHORISED,
        );
        let message = format!(
            "the server let a registrar {verb} another registrar's {}",
            self.form.zone.creates
        );
        let refused = Expect::code("error").when("it.state == 'live'");
        refused.rule(rule).message(&message)
    }

    fn rule(&self, of_application: &'static str, of_registration: &'static str) -> &'static str {
        match self.form.is_application() {
            true => of_application,
            false => of_registration,
        }
    }

    /// Each update changes something: it adds what the object lacks, and removes what it has.
    fn update(&self, command: SequenceCommand, step: StepText) -> Vec<StepText> {
        let servers = |condition| format!("dict(servers=spare_hosts) if {condition} else dict()");
        let (added, removed) = (servers("not it.has_servers"), servers("it.has_servers"));
        let (step, fields) = match command.action {
            Action::ChangeContacts => (self.swap_contacts(step), "contact=contact"),
            Action::ChangeSeveral => {
                let held = |part: &str, condition| {
                    format!("dict({part}, status='clientHold') if {condition} else ({part})")
                };
                let step = step
                    .set("auth_info", "secret()")
                    .with("added", &held(&added, "not it.has_status"))
                    .with("removed", &held(&removed, "it.has_status"))
                    .with("changed", "dict(password=auth_info)");
                let fields = "has_servers=not it.has_servers, has_status=not it.has_status, password=auth_info";
                (step, fields)
            }
            action => {
                let removed = match action {
                    Action::ChangePartlyWrong => {
                        format!("dict({removed}, status='clientRenewProhibited')")
                    }
                    _ => removed,
                };
                let step = step.with("added", &added).with("removed", &removed);
                (step, "has_servers=not it.has_servers")
            }
        };
        let message = format!(
            "the server accepted an update of a deleted {}",
            self.form.zone.creates
        );
        let is_gone = Expect::code("error")
            .when("it.state == 'gone'")
            .rule(self.rule(ids::LAUNCH_DELETE_WITHDRAWS, ids::CORE_ATOMIC))
            .message(&message);
        let fields = format!("{fields}, state=it.state if result == 1000 else 'unsure'");
        let noted = note(command.subject, &fields).when("succeeded");
        let steps = [step.expect(is_gone), noted].into_iter();
        match command.action {
            Action::ChangeContacts => steps.map(|step| step.when("it.contact")).collect(),
            _ => steps.collect(),
        }
    }

    /// Gives the registrant and one other role to the contact that the object does not have.
    fn swap_contacts(&self, step: StepText) -> StepText {
        let other = "second_contact if it.contact == contacts.main else contacts.main";
        let mut step = step.set("contact", other);
        let roles = &self.target.objects.contacts;
        if roles.contains(&ContactRole::Registrant) {
            step = step.with("changed", "dict(registrant=contact)");
        }
        if let Some(role) = roles.iter().rfind(|role| **role != ContactRole::Registrant) {
            let role = format!("{role:?}").to_lowercase();
            step = step
                .with("added", &format!("dict(contacts=dict({role}=contact))"))
                .with(
                    "removed",
                    &format!("dict(contacts=dict({role}=it.contact))"),
                );
        }
        step
    }

    fn decide(&self, command: SequenceCommand, sponsor: Role) -> Vec<StepText> {
        let SequenceCommand { action, subject } = command;
        let is_listed = |status: &&str| self.form.zone.statuses.iter().any(|each| each == status);
        let way = BEFORE_DECISION.into_iter().filter(is_listed);
        let way = way.filter(|_| action != Action::Validate);
        let mut steps = Vec::new();
        for status in way.chain(action.decision()) {
            steps.push(
                StepText::titled(&format!(
                    "the operator sets the {subject} application to {status}"
                ))
                .when(&format!("'{status}' not in it.statuses"))
                .by(sponsor)
                .key("hook", "set_status")
                .key("with.status", status),
            );
        }
        if action == Action::Validate {
            steps.push(note(subject, "statuses=['validated']"));
            return steps;
        }
        // A decision on one application may end its rivals.
        let rivals = self.created.iter();
        steps.extend(
            rivals.map(|rival| {
                note(*rival, "state='unsure'").when(&format!("{rival}.state != 'none'"))
            }),
        );
        if action == Action::Allocate {
            let is_registered = "//domain:infData and not(//domain:status[@s = 'pendingCreate'])";
            let read = StepText::titled("read the allocated domain").by(sponsor);
            let read = read.key("send", "domain/info").key("until", is_registered);
            steps.extend([read.expect(Expect::any_result()), note(subject, "id=none")]);
        } else if self.form.offers(Operation::Info) {
            let read = StepText::titled("read the rejected application").by(sponsor);
            steps.push(read.key("send", "launch/info").expect(Expect::any_result()));
        }
        steps
    }
}

fn if_live(steps: impl IntoIterator<Item = StepText>) -> Vec<StepText> {
    let steps = steps.into_iter();
    steps.map(|step| step.when("it.state == 'live'")).collect()
}

fn create_again(subject: Subject, sponsor: Role, create: StepText) -> Vec<StepText> {
    let is_taken = Expect::code("error")
        .when("it.state == 'live'")
        .rule(ids::CORE_RESULT_EXISTS)
        .message("the server registered a name that was registered already");
    let made = new_object("none", "'live'", sponsor.opposite(), false, "none");
    let noted = StepText::default().set(&subject.to_string(), &made);
    let create = create.set("auth_info", "secret()").expect(is_taken);
    vec![create, noted.when("succeeded")]
}

/// The other registrar asks, and `answer` is the sponsor's.
fn transfer(command: SequenceCommand, sponsor: Role, answer: StepText) -> Vec<StepText> {
    let (subject, gainer) = (command.subject, sponsor.opposite());
    let moved = format!("sponsor='{gainer}', contact=none");
    let (op, ended) = match command.action {
        Action::Transfer => ("approve", format!("state='live', {moved}")),
        _ => ("reject", "state='live'".to_owned()),
    };
    let password = StepText::using("password-set").set("auth_info", "it.password");
    // A server may take its time over a transfer, so only a read shows that it has ended.
    let owner = if op == "approve" { gainer } else { sponsor };
    let settled = "count(//domain:infData[domain:clID = $registrar.sponsor_id][not(domain:status[@s = 'pendingTransfer'])])";
    let read = StepText::titled("read the domain after its transfer")
        .by(owner)
        .key("send", "domain/info")
        .key("capture.settled", settled)
        .expect(Expect::any_result());
    vec![
        password.by(sponsor),
        request_transfer(gainer, "auth_info"),
        StepText::default().set("asked", "result"),
        note(subject, "state='unsure'").when("asked < 2000"),
        answer.key("with.op", op).when("asked == 1001"),
        read.when("asked < 2000"),
        note(subject, &ended).when("asked < 2000 and settled == '1'"),
    ]
}
