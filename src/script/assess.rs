//! A step's captures and expectations.

use crate::rules::Finding;
use crate::scenario::{Action, Check, CodeMatch, Expectation, Step};
use crate::script::expect::{Examiner, Mismatch, fits};
use crate::script::steps::{Script, in_step};
use crate::session::reply::{Answer, Reply};
use crate::session::stop::Stop;
use crate::xml::{Element, ns, value};

impl Script<'_> {
    pub fn examiner<'e>(&'e self, reply: &'e Reply) -> Examiner<'e> {
        Examiner {
            templates: self.templates(),
            scope: &self.scope,
            edition: self.engine().target.edition,
            reply,
        }
    }

    /// Results first, since nothing else has meaning after a wrong one; then the response's
    /// content; then captures; then assertions, which may read them.
    pub fn assess(&mut self, step: &Step, answer: Option<&Answer>) -> Result<(), Stop> {
        self.assess_in_order(step, answer)
            .map_err(|stop| in_step(step, stop))
    }

    fn assess_in_order(&mut self, step: &Step, answer: Option<&Answer>) -> Result<(), Stop> {
        let of_kind = |test: fn(&Check) -> bool| {
            step.expectations
                .iter()
                .filter(move |expectation| test(&expectation.check))
        };
        if let Some(answer) = answer {
            self.actor.log.promote(answer.entry, &step.title);
            self.take_in(&answer.reply)?;
            let results = self.hold(
                step,
                of_kind(|check| matches!(check, Check::Code(_) | Check::NotCode(_))),
                Some(answer),
            )?;
            if results.failed > 0 && matches!(answer.reply, Reply::Nothing) {
                return if step.captures.is_empty() {
                    Ok(())
                } else {
                    Err(Stop::Derailed)
                };
            }
            if results.examined == 0 && !fits(CodeMatch::Greeting, &answer.reply) {
                let check = Check::Code(vec![CodeMatch::Success]);
                self.hold(
                    step,
                    [Expectation {
                        when: None,
                        rule: None,
                        message: None,
                        rst: None,
                        check,
                    }]
                    .iter(),
                    Some(answer),
                )?;
            }
            let content = self.hold(
                step,
                of_kind(|check| matches!(check, Check::XPath(..))),
                Some(answer),
            )?;
            self.capture(step, &answer.reply, content.failed > 0)?;
        }
        self.hold(
            step,
            of_kind(|check| matches!(check, Check::Assert(_))),
            answer,
        )?;
        Ok(())
    }

    fn take_in(&mut self, reply: &Reply) -> Result<(), Stop> {
        // The rules for every exchange have said what is wrong with it.
        let is_unreadable = match reply {
            Reply::Frame(frame) => frame.result_code().is_none() && !frame.is_greeting(),
            other => matches!(other, Reply::Garbled),
        };
        if is_unreadable {
            return Err(Stop::Error("the response has no readable result".into()));
        }
        let transaction = reply
            .document()
            .and_then(|document| document.root().find(ns::EPP, "trID"));
        let server_id = transaction.and_then(|transaction| transaction.child(ns::EPP, "svTRID"));
        self.scope
            .set("response_svtrid", server_id.map(Element::token));
        self.scope.set("result", reply.code());
        self.scope.set("succeeded", reply.succeeded());
        self.scope.set("greeted", fits(CodeMatch::Greeting, reply));
        Ok(())
    }

    fn capture(&mut self, step: &Step, reply: &Reply, is_explained: bool) -> Result<(), Stop> {
        for (name, query) in &step.captures {
            let Some(found) = self.examiner(reply).select(query)?.into_iter().next() else {
                return Err(if is_explained {
                    Stop::Derailed
                } else {
                    Stop::Error(format!("the response has no {query}"))
                });
            };
            self.scope.set(name, value::collapse(&found.text));
        }
        Ok(())
    }

    fn hold<'e>(
        &mut self,
        step: &Step,
        expectations: impl Iterator<Item = &'e Expectation>,
        answer: Option<&Answer>,
    ) -> Result<Tally, Stop> {
        let mut tally = Tally::default();
        for expectation in expectations {
            let engine = self.engine();
            let binds = expectation
                .rule
                .as_ref()
                .is_none_or(|rule| engine.binds(rule));
            if !binds
                || !self
                    .templates()
                    .holds(expectation.when.as_deref(), &self.scope)?
            {
                continue;
            }
            tally.examined += 1;
            let reply = answer.map_or(&Reply::Nothing, |answer| &answer.reply);
            match self.examiner(reply).examine(&expectation.check)? {
                None => self.upheld.extend(expectation.rule.clone()),
                Some(mismatch) => {
                    tally.failed += 1;
                    self.report(step, expectation, mismatch, answer)?;
                }
            }
        }
        Ok(tally)
    }

    fn report(
        &mut self,
        step: &Step,
        expectation: &Expectation,
        mismatch: Mismatch,
        answer: Option<&Answer>,
    ) -> Result<(), Stop> {
        let Mismatch {
            what,
            expected,
            actual,
            location,
            derails,
        } = mismatch;
        self.unless_awaiting_server()?;
        // A message that never came leaves the object as the later steps expect it.
        let derails = derails && !matches!(step.action, Action::Poll(_));
        let what = expectation.message.clone().unwrap_or(what);
        let Some(rule) = expectation.rule.clone() else {
            return Err(Stop::Error(format!(
                "{what}: expected {expected}, got {actual}"
            )));
        };
        let codes = match &expectation.rst {
            Some(codes) => self.examiner(&Reply::Nothing).values(codes)?,
            None => Vec::new(),
        };
        let log = &mut self.actor.log;
        let entry = answer
            .map(|answer| answer.entry)
            .or(log.last())
            .unwrap_or_else(|| log.remark(&step.title, &what));
        // A rule for every exchange may have found the same thing in this response already.
        let is_new = log.step(entry).is_none_or(|record| {
            record
                .findings
                .iter()
                .all(|finding| finding.rule != rule || finding.message.starts_with(&step.title))
        });
        let message = format!("{}: {what}", step.title);
        let finding = Finding {
            rule,
            message,
            expected: Some(expected),
            actual: Some(actual),
            location,
        };
        let is_refusal = answer.is_some_and(|answer| fits(CodeMatch::Error, &answer.reply));
        let has_control = !derails || step.control.is_some();
        if is_refusal && has_control && matches!(expectation.check, Check::Code(_)) {
            self.provisional.push((entry, finding, codes));
        } else if is_new || !codes.is_empty() {
            log.add_finding(entry, finding);
            log.label_finding(entry, codes);
        }
        if derails { Err(Stop::Derailed) } else { Ok(()) }
    }
}

#[derive(Default)]
struct Tally {
    examined: usize,
    failed: usize,
}
