//! The steps around one generated command: what it needs first, and how its answer is judged.

use super::build::BuiltCommand;
use super::flaw::Flaw;
use super::form::{DomainCommand, Form, Section, Shape};
use super::read_back::{HOSTS, read_back};
use super::scenario_text::{Expect, SUBJECT, ScenarioText, StepText};
use super::spelling::{EQUIVALENT, Formatting, Spelling};
use super::tree::Node;
use super::write::{Style, write};
use crate::rules::ids;

pub const VALID: &str = ids::CORE_COMMAND_VALID;
pub const SYNTAX_ERROR: &str = ids::CORE_RESULT_SYNTAX_ERROR;
pub const SESSION_PERSISTS: &str = ids::CORE_SESSION_PERSISTS;

/// A header in two writes, then pieces that end anywhere in the markup.
const PIECES: [u32; 3] = [3, 38, 257];

/// What two answers to one query have in common, whatever their order and their times.
const FACTS: [(&str, &str); 6] = [
    ("names", "count(//domain:name | //launch:name)"),
    ("available", "count(//@avail[. = 'true'])"),
    ("claimed", "count(//@exists[. = 'true'])"),
    (
        "name_servers",
        "count(//domain:hostObj | //domain:hostName)",
    ),
    ("marks", "count(//mark:mark)"),
    ("extensions", "count(//launch:chkData | //launch:infData)"),
];

/// Writes the scenario that tests one command.
pub struct CaseSteps<'a> {
    pub form: &'a Form,
    pub message: &'a BuiltCommand,
}

impl CaseSteps<'_> {
    /// A valid command is no syntax error, and what it stores reads back.
    pub fn valid(&self) -> ScenarioText {
        let mut script = self.set_up();
        let command = self.command(StepText::titled(SUBJECT), self.usual());
        let not_syntax = Expect::not_code(2001)
            .rule(VALID)
            .message("a valid command is refused as a syntax error");
        script.push(command.expect(not_syntax));
        script.push(StepText::default().set("outcome", "result"));
        script.extend(read_back(self.form, &self.message.root));
        script
    }

    /// `root` and `style` are the command with `spellings` applied.
    pub fn respelt(&self, root: &Node, style: &Style, spellings: &[&Spelling]) -> ScenarioText {
        let mut rules = spellings.iter().map(|spelling| spelling.rule());
        let first = rules.next().unwrap_or(EQUIVALENT);
        let rule = if rules.all(|rule| rule == first) {
            first
        } else {
            EQUIVALENT
        };
        let mut subject = self.command(StepText::titled(SUBJECT), write(root, style));
        if style.has(Formatting::ByteOrderMark) {
            subject = subject.key("encoding", "utf-8-bom");
        }
        if style.has(Formatting::InPieces) {
            subject = subject.key("pieces", PIECES.to_vec());
        }
        let subject = subject.expect(Expect::any_result());
        let same_result = Expect::xpath("//epp:result[1]/@code")
            .compared("equals", "outcome")
            .rule(rule);

        let mut script = self.set_up();
        if matches!(self.form.verb(), DomainCommand::Check | DomainCommand::Info) {
            let capture = |step: StepText, (name, xpath): (&str, &str)| {
                step.key(&format!("capture.usual_{name}"), xpath)
            };
            let same = |(name, xpath): (&str, &str)| {
                let expect = Expect::xpath(xpath).compared("equals", &format!("usual_{name}"));
                expect.when("result == outcome").rule(rule)
            };
            script.push(FACTS.into_iter().fold(self.control(), capture));
            let same_result = same_result.message("the result depends on the spelling");
            let subject = subject.set("outcome", "result").expect(same_result);
            script.push(subject.expect_all(FACTS.map(same)));
            return script;
        }
        // A transform can work only once, so the usual spelling follows only a refusal.
        script.push(subject);
        script.push(StepText::default().set("outcome", "result"));
        let same_result = same_result
            .message("the generated spelling is refused, and this usual one gets another result");
        script.push(self.control().when("outcome >= 2000").expect(same_result));
        script.extend(read_back(self.form, &self.message.root));
        script
    }

    /// `root` is the command with `flaw` applied.
    pub fn flawed(&self, root: &Node, flaw: &Flaw) -> ScenarioText {
        // RFC 5734 lets a server hang up on a client that sends no well-formed command.
        let refusals = match flaw.is_ill_formed() {
            true => vec!["error", "closed"],
            false => vec!["error"],
        };
        let refused = Expect::code(refusals)
            .rule(SYNTAX_ERROR)
            .message("an invalid command is carried out");
        let subject = StepText::titled(SUBJECT).key("connection", "own");
        let subject = subject.key("xml", write(root, &Style::default()));

        let mut script = self.set_up();
        script.push(subject.key("invalid", true).expect(refused));
        script.push(
            StepText::titled("the session goes on, or has been closed")
                .when("result and result < 2500")
                .key("send", "domain/check")
                .expect(Expect::code(vec!["success", "error", "closed"]))
                .expect(Expect::not_code(vec![2001, 2002]).rule(SESSION_PERSISTS)),
        );
        script.push(StepText::default().key("connection", "pool"));
        script.extend(self.untouched());
        script.push(self.control());
        script
    }

    fn set_up(&self) -> ScenarioText {
        let mut script = ScenarioText::default();
        let verb = self.form.verb();
        if verb != DomainCommand::Check {
            script.extend(["contacts", "hosts"].map(StepText::using));
        }
        let set = |step: StepText, (name, expression): &(&str, String)| step.set(name, expression);
        let variables = self.message.variables.iter().fold(StepText::default(), set);
        match self.form.shape {
            Shape::Check(_) | Shape::Create { .. } => script.push(variables),
            Shape::Info | Shape::Update(Section::Remove) => script.push(
                variables
                    .set(
                        "name_servers",
                        "hosts[:target.objects.name_servers] + spare_hosts",
                    )
                    .key("use", "created"),
            ),
            Shape::Update(Section::Add) | Shape::Delete => {
                script.push(variables.key("use", "created"))
            }
        }
        script
    }

    fn usual(&self) -> String {
        write(&self.message.root, &Style::default())
    }

    fn command(&self, step: StepText, xml: String) -> StepText {
        let step = step.key("xml", xml);
        if self.form.verb() != DomainCommand::Create {
            return step;
        }
        step.key(
            "capture.application",
            "string(//launch:creData/launch:applicationID)",
        )
    }

    /// The command as it should be. Only the plainest one is sure to suit the server's policy.
    fn control(&self) -> StepText {
        let control = StepText::titled("control: the command as usual").key("xml", self.usual());
        let is_plainest = self
            .message
            .choice_points
            .iter()
            .all(|choice_point| choice_point.taken == 0);
        if is_plainest && self.form.must_be_accepted() {
            return control;
        }
        control.expect(Expect::any_result())
    }

    fn untouched(&self) -> Option<StepText> {
        Some(match self.form.shape {
            Shape::Check(_) | Shape::Info => return None,
            Shape::Create { .. } => StepText::using("absent"),
            Shape::Update(Section::Add) => StepText::using("unchanged"),
            Shape::Update(Section::Remove) => {
                let kept = Expect::xpath(HOSTS).compared("includes", "spare_hosts");
                StepText::titled("the object is as it was")
                    .key("send", self.form.reader()?)
                    .expect(kept.rule(ids::CORE_ATOMIC))
            }
            Shape::Delete => StepText::using("present"),
        })
    }
}
