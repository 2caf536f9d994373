//! From the written form of a step to the checked one.

use std::ops::Range;

use super::compile::{Compiler, one_or_many};
use super::syntax::{self, Text};
use super::{
    Action, Check, CodeMatch, Command, ConnectionChoice, Expectation, Message, Predicate, Step,
    Templated,
};
use crate::input::{InputError, Spanned};
use crate::wire::Pacing;

impl Compiler<'_> {
    pub(super) fn step(
        &mut self,
        written: &Spanned<syntax::StepTable>,
        next: Option<&syntax::StepTable>,
    ) -> Result<Step, InputError> {
        let (step, span) = (written.get_ref(), written.span());
        let mut action = self.action(step, span.clone())?;
        if let Some((problem, remedy)) = misuse(step, &action, next) {
            return Err(self.source.error(span, problem).remedy(remedy));
        }
        if let Some((template, key)) = step.send.as_ref().zip(self.unread(step)) {
            action = Action::NotTested(format!(
                "your template `{}` replaces a built-in one, and does not read `{}`",
                template.get_ref(),
                key.get_ref()
            ));
        }
        self.names.sets.extend(step.capture.keys().cloned());
        let captures = step
            .capture
            .iter()
            .map(|(name, query)| Ok((name.clone(), self.query(query)?)));
        Ok(Step {
            captures: captures.collect::<Result<_, InputError>>()?,
            title: step.title.clone().unwrap_or_else(|| default_title(&action)),
            what: self.words(&step.what)?,
            origin: self.origin(span),
            when: step
                .when
                .as_ref()
                .map(|when| self.expression(when))
                .transpose()?,
            role: step.role,
            control: step.control.as_ref().map(|name| self.fixture_name(name)),
            connection: step.connection,
            variables: self.bindings(&step.variables)?,
            with: self.bindings(&step.with)?,
            expectations: step
                .expect
                .iter()
                .map(|expect| self.expectation(expect))
                .collect::<Result<_, _>>()?,
            action,
        })
    }

    fn words(&mut self, text: &Option<Text>) -> Result<Option<Templated>, InputError> {
        let value = |text: &Text| Spanned::new(text.span(), text.get_ref().as_str().into());
        text.as_ref()
            .map(|text| self.value(&value(text)))
            .transpose()
    }

    fn action(
        &mut self,
        step: &syntax::StepTable,
        span: Range<usize>,
    ) -> Result<Action, InputError> {
        let mut messages = Vec::new();
        if let Some(name) = &step.send {
            messages.push(self.template(name, step)?);
        }
        if let Some(xml) = &step.xml {
            self.note_reads(self.templates.reads_of_text(xml.get_ref()), xml.span())?;
            messages.push(Message::Inline(xml.get_ref().clone()));
        }
        if let Some(hex) = &step.raw {
            messages.push(self.raw(hex)?);
        }

        let mut actions = Vec::new();
        for message in messages {
            actions.push(Action::Send(self.command(message, step)?));
        }
        actions.extend(step.listen.then_some(Action::Listen));
        actions.extend(
            step.fixture
                .as_ref()
                .map(|name| Action::Use(self.fixture_name(name))),
        );
        actions.extend(step.hook.map(Action::Hook));
        actions.extend(step.probe.map(Action::Probe));
        actions.extend(step.token.map(Action::Token));
        self.names
            .sets
            .extend(step.token.map(|_| "token".to_owned()));
        actions.extend(step.not_applicable.clone().map(Action::NotApplicable));
        actions.extend(step.not_tested.clone().map(Action::NotTested));
        actions.extend(
            step.poll
                .as_ref()
                .map(|query| self.query(query))
                .transpose()?
                .map(Action::Poll),
        );
        self.names.uses_queue |= actions.iter().any(Action::uses_queue);
        self.names.may_change |= actions.iter().any(Action::may_change);
        match actions.pop() {
            Some(_) if !actions.is_empty() => {
                Err(self.source.error(span, "a step does one thing").remedy(
                    "keep one of `send`, `xml`, `raw`, `listen`, `use`, `hook`, `poll`, `probe`, `token`, `not_applicable` and `not_tested`",
                ))
            }
            Some(action) => Ok(action),
            None if matches!(
                step.connection,
                Some(choice) if !matches!(choice, ConnectionChoice::Pool | ConnectionChoice::Own)
            ) =>
            {
                Ok(Action::Greeting)
            }
            None => Ok(Action::Nothing),
        }
    }

    fn template(&self, name: &Text, step: &syntax::StepTable) -> Result<Message, InputError> {
        let wanted = name.get_ref();
        let Some(parameters) = self.templates.parameters(wanted) else {
            return Err(self
                .source
                .error(name.span(), format!("there is no template `{wanted}`"))
                .suggest(
                    wanted,
                    self.templates.names(),
                    "see `eppspec list --templates`, or write the command with `xml`",
                ));
        };
        if let Some(unread) = self.unread(step).filter(|_| !self.meets_replaced_templates) {
            return Err(self
                .source
                .error(
                    unread.span(),
                    format!(
                        "the template `{wanted}` does not read `{}`",
                        unread.get_ref()
                    ),
                )
                .suggest(
                    unread.get_ref(),
                    parameters.iter().map(String::as_str),
                    format!("it reads: {}", self.templates.variables(wanted).join(", ")),
                ));
        }
        Ok(Message::Template(wanted.clone()))
    }

    /// A key of `with` that the step's template does not read.
    fn unread<'s>(&self, step: &'s syntax::StepTable) -> Option<&'s Text> {
        let parameters = self.templates.parameters(step.send.as_ref()?.get_ref())?;
        let mut keys = step.with.keys();
        keys.find(|key| !parameters.contains(key.get_ref()))
    }

    fn raw(&self, hex: &Text) -> Result<Message, InputError> {
        let digits: Option<Vec<u32>> = hex
            .get_ref()
            .chars()
            .filter(|c| !c.is_whitespace())
            .map(|c| c.to_digit(16))
            .collect();
        match digits.as_deref().map(<[u32]>::as_chunks) {
            Some((pairs @ [_, ..], [])) => Ok(Message::Raw(
                pairs
                    .iter()
                    .map(|[high, low]| (high * 16 + low) as u8)
                    .collect(),
            )),
            _ => Err(self
                .source
                .error(hex.span(), "these are not bytes")
                .remedy("write pairs of hexadecimal digits")),
        }
    }

    fn command(
        &mut self,
        message: Message,
        step: &syntax::StepTable,
    ) -> Result<Command, InputError> {
        let edits = step
            .edit
            .iter()
            .map(|(from, to)| Ok((self.value(from)?, self.value(to)?)));
        Ok(Command {
            edits: edits.collect::<Result<_, InputError>>()?,
            invalid: step.invalid || matches!(message, Message::Raw(_)),
            invalid_when: step
                .invalid_when
                .as_ref()
                .map(|when| self.expression(when))
                .transpose()?,
            encoding: step.encoding.unwrap_or_default(),
            pacing: step.pieces.clone().map_or(Pacing::Whole, Pacing::Pieces),
            pipeline: step.pipeline,
            race: step.race,
            without: step.without.clone(),
            until: step
                .until
                .as_ref()
                .map(|until| self.query(until))
                .transpose()?,
            message,
        })
    }

    fn expectation(
        &mut self,
        written: &Spanned<syntax::Expect>,
    ) -> Result<Expectation, InputError> {
        let expect = written.get_ref();
        let mut predicates = self.predicates(expect)?;
        let check = match (
            &expect.code,
            &expect.not_code,
            &expect.xpath,
            &expect.assert,
        ) {
            (Some(codes), None, None, None) => Some(Check::Code(self.codes(codes)?)),
            (None, Some(codes), None, None) => Some(Check::NotCode(self.codes(codes)?)),
            (None, None, Some(xpath), None) => Some(Check::XPath(
                self.query(xpath)?,
                predicates.pop().unwrap_or(Predicate::Exists(true)),
            )),
            (None, None, None, Some(assertion)) => Some(Check::Assert(self.expression(assertion)?)),
            _ => None,
        };
        let Some(check) = check.filter(|_| predicates.is_empty()) else {
            return Err(self
                .source
                .error(written.span(), "an expectation checks one thing")
                .remedy("give one of `code`, `not_code`, `assert`, or `xpath` with at most one comparison"));
        };
        Ok(Expectation {
            when: expect
                .when
                .as_ref()
                .map(|when| self.expression(when))
                .transpose()?,
            rule: expect
                .rule
                .as_ref()
                .map(|rule| self.rule(rule))
                .transpose()?,
            setting: expect.setting,
            advice_when: (expect.advice_when.as_ref())
                .map(|when| self.expression(when))
                .transpose()?,
            message: expect.message.clone(),
            expected: self.words(&expect.expected)?,
            actual: self.words(&expect.actual)?,
            rst: expect
                .rst
                .as_ref()
                .map(|code| self.value(code))
                .transpose()?,
            check,
        })
    }

    fn predicates(&mut self, expect: &syntax::Expect) -> Result<Vec<Predicate>, InputError> {
        let comparisons = [
            (
                &expect.count,
                Predicate::Count as fn(Templated) -> Predicate,
            ),
            (&expect.equals, Predicate::Equals),
            (&expect.one_of, Predicate::OneOf),
            (&expect.includes, Predicate::Includes),
            (&expect.excludes, Predicate::Excludes),
            (&expect.values, Predicate::Values),
        ];
        let mut predicates = Vec::from_iter(expect.exists.map(Predicate::Exists));
        for (value, predicate) in comparisons {
            predicates.extend(
                value
                    .as_ref()
                    .map(|value| self.value(value))
                    .transpose()?
                    .map(predicate),
            );
        }
        Ok(predicates)
    }

    fn codes(&self, written: &Spanned<toml::Value>) -> Result<Vec<CodeMatch>, InputError> {
        let codes = one_or_many(written.get_ref())
            .iter()
            .map(|code| match code {
                toml::Value::Integer(code @ 1000..=2999) => {
                    u16::try_from(*code).ok().map(CodeMatch::Exactly)
                }
                toml::Value::String(word) => word.parse().ok(),
                _ => None,
            });
        codes.collect::<Option<Vec<_>>>().filter(|codes| !codes.is_empty()).ok_or_else(|| {
            self.source.error(written.span(), "this is not a result").remedy(
                "give a code such as 2306, one of \"success\", \"error\", \"greeting\", \"closed\" and \"nothing\", or a list of these",
            )
        })
    }
}

/// Keys that would have no effect where they stand, with the remedy.
fn misuse(
    step: &syntax::StepTable,
    action: &Action,
    next: Option<&syntax::StepTable>,
) -> Option<(&'static str, &'static str)> {
    let shapes_text = !step.edit.is_empty() || step.encoding.is_some();
    let shapes_command = shapes_text
        || step.invalid
        || step.invalid_when.is_some()
        || !step.without.is_empty()
        || step.pieces.is_some()
        || step.pipeline
        || step.race
        || step.until.is_some()
        || step.control.is_some();
    let reads_response = !step.capture.is_empty()
        || step
            .expect
            .iter()
            .any(|expect| expect.get_ref().assert.is_none());
    let follows_on = |next: &syntax::StepTable| {
        (next.send.is_some() || next.xml.is_some())
            && next.role == step.role
            && next.connection.is_none()
            && !next.race
            && next.when.is_none()
            && next.until.is_none()
    };
    let can_race = |step: &syntax::StepTable| {
        (step.send.is_some() || step.xml.is_some())
            && !step.pipeline
            && step.pieces.is_none()
            && step.until.is_none()
            && step.connection.is_none()
            && (step.race || step.when.is_none())
    };
    match action {
        Action::Send(_) if step.race && !(can_race(step) && next.is_some_and(can_race)) => Some((
            "a racing command goes out with the next step's",
            "follow it with a command; use no `pipeline`, `pieces`, `until` or `connection` in a race, and no `when` in its last step",
        )),
        Action::Send(Command {
            message: Message::Raw(_),
            ..
        }) if shapes_text => Some((
            "raw bytes are sent as they are",
            "remove `edit` and `encoding`",
        )),
        Action::Send(_)
            if step.pipeline && (step.until.is_some() || !next.is_some_and(follows_on)) =>
        {
            Some((
                "a pipelined command goes out with the next step's",
                "follow it with a command of the same registrar, without `when`, `until` or `connection`",
            ))
        }
        Action::Send(_) => None,
        _ if shapes_command => Some((
            "this step sends no command",
            "add `send` or `xml`, or remove the keys that shape one",
        )),
        Action::Nothing
        | Action::Use(_)
        | Action::Hook(_)
        | Action::Probe(_)
        | Action::Token(_)
        | Action::NotApplicable(_)
        | Action::NotTested(_)
            if reads_response =>
        {
            Some((
                "this step has no response to look at",
                "move `expect` and `capture` to a step that sends",
            ))
        }
        Action::Nothing
            if step.variables.is_empty() && step.expect.is_empty() && step.connection.is_none() =>
        {
            Some((
                "this step does nothing",
                "add `send`, `xml`, `use` or `let`",
            ))
        }
        _ => None,
    }
}

fn default_title(action: &Action) -> String {
    match action {
        Action::Send(Command {
            message: Message::Template(name),
            ..
        })
        | Action::Use(name) => name.replace('/', " "),
        Action::Send(_) => "command".into(),
        Action::Greeting => "connect".into(),
        Action::Listen => "listen".into(),
        Action::Hook(hook) => format!("hook {hook}"),
        Action::Poll(_) => "poll".into(),
        Action::Probe(probe) => format!("probe {probe}"),
        Action::Token(_) => "get a token".into(),
        Action::NotApplicable(_) | Action::NotTested(_) => "skip".into(),
        Action::Nothing => "compare".into(),
    }
}
