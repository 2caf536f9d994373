//! Sequences of commands by two registrars, and a model of what each may be answered.
//!
//! Policy may refuse any transform, so the model cannot know its state beforehand. It keeps it in
//! the scenario's variables, follows the results, and expects only what every policy must do.
//! Each object has a `state`: `none`, `live`, `gone`, or `unsure` once an action is pending.

use strum::{EnumIter, IntoEnumIterator};

use super::form::Form;
use super::read_back::{HOSTS, WITHDRAWN, by_kind};
use super::scenario_text::{Expect, ScenarioText, StepText};
use crate::rules::ids;
use crate::target::{Operation, Role, Setting};

/// Two applications for one name, or two registrations.
const OBJECTS: [&str; 2] = ["first", "second"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum Action {
    #[strum(to_string = "creates")]
    Create,
    #[strum(to_string = "reads")]
    Read,
    #[strum(to_string = "adds name servers to")]
    Add,
    #[strum(to_string = "removes the name servers of")]
    Remove,
    #[strum(to_string = "deletes")]
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SequenceCommand {
    pub role: Role,
    pub action: Action,
    pub object: &'static str,
}

impl SequenceCommand {
    pub fn all(form: &Form) -> Vec<Self> {
        let is_offered = |action: &Action| match action {
            Action::Add | Action::Remove => {
                !form.is_application() || form.offers(Operation::Update)
            }
            Action::Delete => !form.is_application() || form.offers(Operation::Delete),
            Action::Create | Action::Read => true,
        };
        let mut commands = Vec::new();
        for object in OBJECTS {
            for role in [Role::Main, Role::Other] {
                let acts = Action::iter().filter(is_offered);
                commands.extend(acts.map(|action| Self {
                    role,
                    action,
                    object,
                }));
            }
        }
        commands
    }

    /// Sequences that every run starts with: a change made and undone, and commands after a delete.
    pub fn fixed_sequences() -> [Vec<Self>; 3] {
        use Action::{Add, Create, Delete, Read, Remove};
        use Role::{Main, Other};
        let [first, second] = OBJECTS;
        let of = |commands: &[(Role, Action, &'static str)]| {
            let each = |&(role, action, object)| Self {
                role,
                action,
                object,
            };
            commands.iter().map(each).collect()
        };
        [
            of(&[
                (Main, Add, first),
                (Other, Create, second),
                (Main, Remove, first),
                (Other, Add, second),
                (Main, Add, first),
                (Main, Remove, second),
            ]),
            of(&[
                (Main, Add, first),
                (Main, Delete, first),
                (Main, Remove, first),
                (Other, Create, first),
                (Main, Delete, first),
            ]),
            of(&[
                (Other, Create, first),
                (Other, Read, first),
                (Main, Create, second),
                (Other, Delete, second),
                (Main, Delete, first),
                (Main, Read, first),
            ]),
        ]
    }

    pub fn describe(self) -> String {
        let Self {
            role,
            action,
            object,
        } = self;
        format!("the {role} registrar {action} the {object} object")
    }
}

/// The main registrar creates the first object, the commands follow, and each object is read.
pub fn sequence(form: &Form, commands: &[SequenceCommand]) -> ScenarioText {
    let model = Model { form };
    let mut script = ScenarioText::default();
    script.extend(["hosts", "created"].map(StepText::using));
    let second_name = if form.is_application() {
        "name"
    } else {
        "domain()"
    };
    script.push(
        StepText::default()
            .set("first", &state("name", "application", "'live'", Role::Main))
            .set("second", &state(second_name, "none", "'none'", Role::Main)),
    );
    for each in commands {
        script.extend(model.steps(*each));
    }
    for object in OBJECTS {
        for role in [Role::Main, Role::Other] {
            let action = Action::Read;
            let is_its_own = format!("{object}.state != 'none' and {object}.sponsor == '{role}'");
            script.push(model.read(
                SequenceCommand {
                    role,
                    action,
                    object,
                },
                &is_its_own,
            ));
        }
    }
    script
}

fn state(name: &str, id: &str, state: &str, sponsor: Role) -> String {
    format!("dict(name={name}, id={id}, state={state}, sponsor='{sponsor}', has_hosts=false)")
}

struct Model<'a> {
    form: &'a Form,
}

impl Model<'_> {
    fn steps(&self, this: SequenceCommand) -> Vec<StepText> {
        let exists = format!("{}.state != 'none'", this.object);
        match this.action {
            Action::Create => self.create(this),
            Action::Read => vec![self.read(this, &exists)],
            Action::Add => self.update(this, &exists, ("add", true)),
            Action::Remove => self.update(this, &exists, ("remove", false)),
            Action::Delete => self.delete(this, &exists),
        }
    }

    fn create(&self, this: SequenceCommand) -> Vec<StepText> {
        let SequenceCommand { role, object, .. } = this;
        // A further application is another object, so the earlier one must be gone first.
        let (is_possible, id, is_known) = match self.form.is_application() {
            true => (
                format!("{object}.state in ['none', 'gone']"),
                "new_id",
                "'live' if new_id else 'none'",
            ),
            false => ("true".to_owned(), "none", "'live'"),
        };
        let taken = Expect::code("error")
            .when(&format!("{object}.state == 'live'"))
            .rule(ids::CORE_RESULT_EXISTS)
            .message("a registered name is registered again");
        let send = start(this, &is_possible)
            .key("send", "launch/create")
            .key(
                "capture.new_id",
                "string(//launch:creData/launch:applicationID)",
            )
            .expect(Expect::any_result());
        let made = state(&format!("{object}.name"), id, is_known, role);
        let note = StepText::default().when(&format!("{is_possible} and succeeded"));
        vec![send.expect(taken), note.set(object, &made)]
    }

    fn read(&self, this: SequenceCommand, condition: &str) -> StepText {
        let SequenceCommand { role, object, .. } = this;
        let rule = by_kind(self.form, ids::LAUNCH_APPLICATION_QUALIFIED);
        let is_own = format!("{object}.sponsor == '{role}'");
        let live = format!("{object}.state == 'live' and {is_own}");
        let hosts = |comparison, condition: &str| {
            let expect = Expect::xpath(HOSTS).compared(comparison, "spare_hosts");
            let condition = format!("{live} and {condition}{object}.has_hosts");
            (expect.when(&condition)).rule(by_kind(self.form, ids::LAUNCH_UPDATE_APPLIES))
        };
        let sponsor = Expect::xpath("//domain:clID").compared("equals", "registrar.sponsor_id");
        let gone = Expect::xpath(WITHDRAWN)
            .when(&format!(
                "succeeded and {object}.state == 'gone' and {is_own}"
            ))
            .rule(by_kind(self.form, ids::LAUNCH_DELETE_WITHDRAWS))
            .message("the object is still there");
        self.about(this, condition, "info").expect_all([
            Expect::any_result(),
            Expect::code("success").when(&live).rule(rule),
            sponsor.when(&live).rule(rule).setting(Setting::SponsorId),
            hosts("includes", ""),
            hosts("excludes", "not "),
            gone,
        ])
    }

    fn update(
        &self,
        this: SequenceCommand,
        exists: &str,
        (section, has_hosts): (&str, bool),
    ) -> Vec<StepText> {
        let object = this.object;
        let gone = Expect::code("error")
            .when(&format!("{object}.state == 'gone'"))
            .rule(by_kind(self.form, ids::LAUNCH_DELETE_WITHDRAWS))
            .message("a deleted object is updated");
        let send = self.transform(this, exists, "update");
        let changed = format!(
            "dict({object}, has_hosts={has_hosts}, state={object}.state if result == 1000 else 'unsure')"
        );
        let note = StepText::default().when(&format!("{exists} and succeeded"));
        vec![
            send.with(section, "spare_hosts").expect(gone),
            note.set(object, &changed),
        ]
    }

    fn delete(&self, this: SequenceCommand, exists: &str) -> Vec<StepText> {
        let object = this.object;
        let deleted = format!("dict({object}, state='gone' if result == 1000 else 'unsure')");
        let note = StepText::default().when(&format!("{object}.state == 'live' and succeeded"));
        vec![
            self.transform(this, exists, "delete"),
            note.set(object, &deleted),
        ]
    }

    fn transform(&self, this: SequenceCommand, condition: &str, verb: &str) -> StepText {
        let SequenceCommand { role, object, .. } = this;
        let rule = match self.form.is_application() {
            true => ids::LAUNCH_SECURITY_SPONSOR_ONLY,
            false => ids::CORE_TRANSFORM_AUTHORISED,
        };
        let is_foreign = format!("{object}.state == 'live' and {object}.sponsor != '{role}'");
        self.about(this, condition, verb)
            .expect(Expect::any_result())
            .expect(Expect::code("error").when(&is_foreign).rule(rule))
    }

    fn about(&self, this: SequenceCommand, condition: &str, verb: &str) -> StepText {
        let step = start(this, condition);
        if !self.form.is_application() {
            return step.key("send", format!("domain/{verb}"));
        }
        step.key("send", format!("launch/{verb}"))
            .with("application", &format!("{}.id", this.object))
    }
}

fn start(this: SequenceCommand, condition: &str) -> StepText {
    StepText::titled(&this.describe())
        .when(condition)
        .key("as", this.role.to_string())
        .set("name", &format!("{}.name", this.object))
}
