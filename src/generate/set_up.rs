//! The steps that make a new object for a generated command to act on.

use super::build::Variable;
use super::form::{Form, Object, Section, Shape, TransferOp, Verb};
use super::scenario_text::{Expect, StepText};
use crate::target::Role;

/// Servers refuse the ranges for documentation, so these are sinks of the AS112 project.
pub const FIRST_ADDRESSES: [&str; 2] = ["192.175.48.6", "2620:4f:8000::6"];
pub const FURTHER_ADDRESSES: [&str; 2] = ["192.175.48.42", "2620:4f:8000::42"];

/// Every time that the steps run, they set `name` and the command's variables anew.
pub fn set_up(form: &Form, variables: &[Variable]) -> Vec<StepText> {
    let set = |step: StepText, (name, expression): &Variable| step.set(name, expression);
    let start = StepText::default().key("let.object", form.object.to_string());
    let mut steps = surroundings(form);
    steps.push(variables.iter().fold(start, set));
    if !matches!(form.verb(), Verb::Check | Verb::Create) {
        steps.extend(object(form));
    }
    match form.shape {
        Shape::Renew => steps.extend(read_expiry()),
        Shape::Transfer(op) if op != TransferOp::Request => {
            steps.push(request_transfer(Role::Other, "auth_info"));
            steps.push(not_tested("result != 1001", "leaves no transfer pending"));
        }
        _ => {}
    }
    steps
}

/// What must be there before the object has a name.
fn surroundings(form: &Form) -> Vec<StepText> {
    match form.object {
        Object::Domain if form.verb() == Verb::Check => Vec::new(),
        Object::Domain => ["contacts", "hosts"].map(StepText::using).into(),
        Object::Contact => Vec::new(),
        Object::ExternalHost => {
            let parent = "label() ~ '.' ~ target.objects.external_domain";
            vec![StepText::default().set("parent", parent)]
        }
        Object::SubordinateHost => {
            let created = StepText::using("created").set("parent", "domain()");
            vec![created.set("name", "parent")]
        }
    }
}

fn object(form: &Form) -> Vec<StepText> {
    let created = StepText::using("created");
    let create = StepText::titled("create").key("send", format!("{}/create", form.object));
    match (form.object, form.shape) {
        (Object::Domain, Shape::Info | Shape::Update(Section::Remove)) => {
            let servers = "hosts[:target.objects.name_servers] + spare_hosts";
            vec![created.with("name_servers", servers)]
        }
        (Object::Domain, Shape::Transfer(_)) => vec![created, StepText::using("password-set")],
        (Object::Domain, _) => vec![created],
        (Object::Contact, Shape::Transfer(_)) => vec![
            create.with("contact_auth_info", "auth_info"),
            StepText::using("password-changed").when("not target.objects.create_password"),
        ],
        (Object::Contact, _) => {
            vec![create.with("contact_auth_info", "auth_info | default(secret())")]
        }
        (Object::ExternalHost, _) => vec![create],
        (Object::SubordinateHost, _) => {
            let [v4, v6] = FIRST_ADDRESSES;
            let both = format!("[dict(ip='v4', address='{v4}'), dict(ip='v6', address='{v6}')]");
            vec![
                create.with("addresses", &both).expect(Expect::any_result()),
                not_tested("result != 1000", "does not create a subordinate host"),
            ]
        }
    }
}

/// Sets `expiry`. A server need not show it.
pub fn read_expiry() -> [StepText; 2] {
    let read = StepText::titled("read the expiry date")
        .key("send", "domain/info")
        .key("capture.expiry", "string(//domain:exDate)");
    let expiry = "expiry or now((zone.minimum_years or 1) ~ ' years')";
    [read, StepText::default().set("expiry", expiry)]
}

pub fn request_transfer(role: Role, password: &str) -> StepText {
    StepText::titled("request a transfer")
        .by(role)
        .key("send", "object/transfer")
        .key("with.op", "request")
        .with("password", password)
        .expect(Expect::any_result())
}

/// Ends the case if policy leaves nothing to judge. `what` is what the server does.
pub fn not_tested(condition: &str, what: &str) -> StepText {
    let step = StepText::default().when(condition);
    step.key("not_tested", format!("the server {what}"))
}
