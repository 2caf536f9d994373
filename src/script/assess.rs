//! A step's captures and expectations.

use std::collections::BTreeSet;

use super::earlier::{Earlier, later_control};
use super::expect::{Examiner, Mismatch, fits};
use super::functions::zone_in;
use super::refusal::Refusal;
use super::settings::{blame, may_explain};
use super::wording::Wording;
use crate::outcome::symptom;
use crate::rules::result_code::as_answered;
use crate::rules::{Finding, RuleId, ids};
use crate::scenario::{Action, Check, CodeMatch, Expectation, HookName, Scope, Step};
use crate::session::{Answer, Client, Context, Entry, INTERNAL_ERROR, Log, Reply, Stop, finding};
use crate::target::rst::Symptom;
use crate::target::{Setting, Zone};
use crate::xml::{Element, ns, value};

/// What the steps so far have shown, as far as it is not yet in the log.
#[derive(Default)]
pub struct Pending {
    /// Requirements whose expectations held. They count only if the whole case runs, controls included.
    pub upheld: BTreeSet<RuleId>,
    /// Refusals with the wrong code. If the control fails too, the code was right for that cause.
    pub wrong_codes: Vec<WrongCode>,
    /// A hook left a change to the server, and it has not been seen yet.
    pub awaits_server: bool,
    /// As in `Script`.
    pub reported: Option<(Refusal, String)>,
    pub earlier: Earlier,
}

impl Pending {
    pub fn note_hook(&mut self, log: &Log, hook: HookName, scope: &Scope) {
        let words = match (hook, scope.get("status")) {
            (HookName::SetStatus, Some(status)) => format!("the status was set to {status}"),
            (HookName::SetPhase, _) => "the phase was changed".into(),
            _ => return,
        };
        self.earlier.note_hook(log, words);
    }
}

pub struct WrongCode(Entry, Finding, Vec<String>);

impl WrongCode {
    pub fn confirm(self, log: &mut Log) {
        if let Some(control) = later_control(log, self.0) {
            log.put_beside(self.0, control);
        }
        log.add_rst_finding(self.0, self.1, self.2);
    }
}

/// One step, and its answer if it has one.
pub struct Assessment<'a> {
    pub client: &'a mut Client,
    pub scope: &'a mut Scope,
    pub pending: &'a mut Pending,
    pub step: &'a Step,
    pub answer: Option<&'a Answer>,
    /// The settings by which the command should have worked, if it was refused.
    pub refusal_rests_on: Vec<Setting>,
}

impl Assessment<'_> {
    /// What comes before the expectations of a command: it must be answered, unless they say
    /// otherwise. In a rehearsal a 2400 is neither a success nor a refusal.
    pub fn require_answer(&mut self, is_rehearsal: bool) -> Result<(), Stop> {
        let (Some(answer), title) = (self.answer, &self.step.title) else {
            return Ok(());
        };
        self.client.log.mark_scripted(answer.entry, title);
        let allows = |outcome| allows(&self.client.context, self.scope, self.step, outcome);
        let is_allowed = match answer.reply {
            Reply::Closed => allows(CodeMatch::Closed)?,
            Reply::Nothing => allows(CodeMatch::Nothing)?,
            Reply::Frame(_) | Reply::Garbled => false,
        };
        if !is_allowed && answer.reply.frame().is_none() {
            let command = self.wording().command()?;
            self.client.require_answer(&command, answer)?;
        }
        let rule = ids::RST_COMMAND_NO_INTERNAL_ERROR;
        if is_rehearsal && answer.reply.code() == Some(INTERNAL_ERROR) {
            let actual = as_answered(INTERNAL_ERROR, &answer.reply.message());
            let command = self.wording().command()?;
            note_internal_error(&mut self.client.log, answer.entry, &command, &actual);
            return Err(Stop::Failed);
        }
        self.pending
            .upheld
            .extend(is_rehearsal.then(|| rule.into()));
        Ok(())
    }

    /// Results first, since nothing else has meaning after a wrong one; then the response's
    /// content; then captures; then assertions, which may read them.
    pub fn run(&mut self) -> Result<(), Stop> {
        self.run_in_order().map_err(|stop| in_step(self.step, stop))
    }

    fn run_in_order(&mut self) -> Result<(), Stop> {
        let step = self.step;
        let of_kind = |test: fn(&Check) -> bool| {
            step.expectations
                .iter()
                .filter(move |each| test(&each.check))
        };
        if let Some(Answer { reply, entry, .. }) = self.answer {
            self.client.log.mark_scripted(*entry, &step.title);
            self.set_result_variables(reply)?;
            let (command, log) = (self.wording().command()?, &self.client.log);
            (self.pending.earlier).note_exchange(log, *entry, reply.succeeded(), &command);
            let results = self.hold(of_kind(|check| {
                matches!(check, Check::Code(_) | Check::NotCode(_))
            }))?;
            if results.contains(&false) && matches!(reply, Reply::Nothing) {
                return step.captures.is_empty().then_some(()).ok_or(Stop::Failed);
            }
            if results.is_empty() && !fits(CodeMatch::Greeting, reply) {
                self.hold([&Expectation::default()])?;
            }
            let content = self.hold(of_kind(|check| matches!(check, Check::XPath(..))))?;
            for (name, query) in &step.captures {
                match self.examiner().select(query)?.first() {
                    Some(found) => self.scope.set(name, value::collapse(&found.text)),
                    None if content.contains(&false) => return Err(Stop::Failed),
                    None => {
                        let lacking = query.subject().map_or(query.to_string(), |it| it.label());
                        return Err(Stop::Error(format!("the response has no {lacking}")));
                    }
                }
                self.pending.earlier.note_capture(name);
            }
        }
        self.hold(of_kind(|check| matches!(check, Check::Assert(_))))
            .map(drop)
    }

    fn examiner(&self) -> Examiner<'_> {
        let reply = self.answer.map_or(&Reply::Nothing, |answer| &answer.reply);
        Examiner::new(&self.client.context, self.scope, reply)
    }

    fn wording(&self) -> Wording<'_> {
        let log = &self.client.log;
        Wording {
            templates: &self.client.context.library.templates,
            scope: self.scope,
            step: self.step,
            log,
            entry: self.answer.map(|answer| answer.entry).or(log.last()),
            earlier: &self.pending.earlier,
        }
    }

    fn set_result_variables(&mut self, reply: &Reply) -> Result<(), Stop> {
        let is_greeting = fits(CodeMatch::Greeting, reply);
        // The rules for every exchange have said what is wrong with it.
        if matches!(reply, Reply::Frame(_) | Reply::Garbled)
            && reply.code().is_none()
            && !is_greeting
        {
            return Err(Stop::error("the response has no readable result"));
        }
        let server_id = reply
            .find(ns::EPP, "trID")
            .and_then(|ids| ids.child(ns::EPP, "svTRID"));
        self.scope
            .set("response_svtrid", server_id.map(Element::token));
        self.scope.set("result", reply.code());
        self.scope.set("succeeded", reply.succeeded());
        self.scope.set("greeted", is_greeting);
        Ok(())
    }

    /// Says of each expectation that applies whether it held.
    fn hold<'e>(
        &mut self,
        expectations: impl IntoIterator<Item = &'e Expectation>,
    ) -> Result<Vec<bool>, Stop> {
        let mut held = Vec::new();
        for expectation in expectations {
            let Context {
                library, target, ..
            } = &*self.client.context;
            let is_in_edition = |rule| {
                library
                    .catalogue
                    .get(rule)
                    .is_some_and(|known| known.citation(target.edition).is_some())
            };
            if !expectation.rule.as_ref().is_none_or(is_in_edition)
                || !library
                    .templates
                    .holds(expectation.when.as_deref(), self.scope)?
            {
                continue;
            }
            let mismatch = self.examiner().examine(&expectation.check)?;
            held.push(mismatch.is_none());
            match mismatch {
                None => self.pending.upheld.extend(expectation.rule.clone()),
                Some(mismatch) => self.report(expectation, mismatch)?,
            }
        }
        Ok(held)
    }

    /// The words that a failure's message ends in, if ICANN's client lacks a setting that fits it.
    fn beyond_icann(&mut self, expectation: &Expectation, zone: Option<&Zone>) -> String {
        let record = self
            .answer
            .and_then(|each| self.client.log.step(each.entry));
        let operation = record.and_then(|record| record.operation.clone());
        let succeeded = self.answer.is_some_and(|each| each.reply.succeeded());
        let seen = match (&expectation.check, operation.as_deref()) {
            _ if expectation.setting == Some(Setting::SponsorId) => Symptom::OtherSponsor,
            (Check::Code(_), Some(operation)) if !succeeded => Symptom::Refusal(operation),
            (Check::Code(_), Some("domain:create")) => Symptom::Acceptance,
            _ => return String::new(),
        };
        let set_aside = self.client.context.target.rst.set_aside.iter();
        let fitting = set_aside.filter(|setting| setting.explains(seen, zone));
        String::from_iter(fitting.map(|setting| format!(" ({setting})")))
    }

    fn report(&mut self, expectation: &Expectation, mismatch: Mismatch) -> Result<(), Stop> {
        let wording = self.wording();
        let message = wording.message(expectation, &mismatch)?;
        let expected = wording.expected(expectation, &mismatch);
        let actual = wording.actual(expectation, &mismatch);
        let (beside, location) = (wording.beside(expectation), mismatch.location);
        let step = self.step;
        if self.pending.awaits_server {
            return Err(Stop::NotTested(
                "the server did not make the change by itself within `limits.poll_timeout`".into(),
            ));
        }
        // A message that never came leaves the object as the later steps expect it.
        let ends_case = mismatch.ends_case && !matches!(step.action, Action::Poll(_));
        if let Some(((reported, reason), answer)) = self.pending.reported.as_ref().zip(self.answer)
            && let Some(step) = self.client.log.step(answer.entry).filter(|_| ends_case)
            && step.operation.as_ref() == Some(&reported.operation)
            && symptom::has_result_of(reason, step)
        {
            return Err(Stop::Blocked(reason.clone()));
        }
        let (target, reply) = (&self.client.context.target, self.answer.map(|it| &it.reply));
        let may_explain =
            |setting: &Setting| may_explain(*setting, reply, location.as_ref(), target);
        let mut settings = Vec::from_iter(expectation.setting.filter(may_explain));
        let wants_success =
            |code: &CodeMatch| matches!(code, CodeMatch::Success | CodeMatch::Exactly(..2000));
        if matches!(&expectation.check, Check::Code(codes) if codes.iter().any(wants_success)) {
            let implied = self.refusal_rests_on.iter();
            settings.extend(implied.filter(|each| Some(**each) != expectation.setting));
        }
        let zone = zone_in(self.scope.get("zone")).ok();
        let zone = zone.as_ref().map(|zone| &zone.zone);
        let blamed = match self.client.context.target.rst.is_rehearsed {
            true => self.beyond_icann(expectation, zone),
            false => blame(&settings, zone, &actual)?,
        };
        let message = message + &blamed;
        let Some(rule) = &expectation.rule else {
            return Err(Stop::Error(format!(
                "{message}: expected {expected}, got {actual}"
            )));
        };
        let codes = expectation
            .rst
            .as_ref()
            .map(|codes| self.examiner().values(codes));
        let codes = codes.transpose()?.unwrap_or_default();
        let (templates, when) = (
            &self.client.context.library.templates,
            &expectation.advice_when,
        );
        let is_advice = when.is_some() && templates.holds(when.as_deref(), self.scope)?;
        let log = &mut self.client.log;
        let entry = self.answer.map(|answer| answer.entry).or(log.last());
        let entry = entry.unwrap_or_else(|| log.remark(&step.title, &message));
        if let Some(record) = log.step(entry).filter(|_| is_advice) {
            record.advisory.insert(rule.clone());
        }
        // A rule for every exchange may have found the same thing in this response already.
        let is_new = log.get(entry).is_none_or(|record| {
            let is_scenarios = |index| record.rst_labels.contains_key(&index);
            let mut seen = record.findings.iter().enumerate();
            !seen.any(|(index, seen)| seen.rule == *rule && !is_scenarios(index))
        });
        if let Some(other) = beside {
            log.put_beside(entry, other);
        }
        let finding = Finding {
            location,
            ..finding(rule.as_str(), message, expected, actual)
        };
        let is_refusal = self
            .answer
            .is_some_and(|answer| fits(CodeMatch::Error, &answer.reply));
        let has_control = !ends_case || step.control.is_some();
        if is_refusal && has_control && matches!(expectation.check, Check::Code(_)) {
            self.pending
                .wrong_codes
                .push(WrongCode(entry, finding, codes));
        } else if is_new || !codes.is_empty() {
            log.add_rst_finding(entry, finding, codes);
        }
        if ends_case { Err(Stop::Failed) } else { Ok(()) }
    }
}

/// ICANN's client does not try again after a 2400.
pub fn note_internal_error(log: &mut Log, entry: Entry, command: &str, actual: &str) {
    let rule = ids::RST_COMMAND_NO_INTERNAL_ERROR;
    let message = format!("the server failed with an internal error on {command}");
    log.add_finding(entry, finding(rule, message, "any other result", actual));
}

/// Whether one of the step's expectations names this outcome.
pub fn allows(
    context: &Context,
    scope: &Scope,
    step: &Step,
    outcome: CodeMatch,
) -> Result<bool, Stop> {
    for expectation in &step.expectations {
        if matches!(&expectation.check, Check::Code(codes) if codes.contains(&outcome))
            && (context.library.templates).holds(expectation.when.as_deref(), scope)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Says where a scenario's own mistake is.
pub fn in_step(step: &Step, stop: Stop) -> Stop {
    match stop {
        Stop::Error(cause) => Stop::Error(symptom::with_step(&step.title, &step.origin, &cause)),
        other => other,
    }
}
