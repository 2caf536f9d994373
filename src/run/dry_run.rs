//! What a run would send, create and skip. Each command is rendered and put to the run's own guard.

use std::collections::{BTreeMap, BTreeSet};

use super::planned::Planned;
use crate::outcome::{Ending, counted};
use crate::scenario::{Action, Binding, HookName, Message, Scope, Step, registrar_value};
use crate::script::{Runner, render};
use crate::session::{Effect, Greeting, Stop};
use crate::target::Role;

const LEGEND: &str = "\
* could change the registry
? only if a condition holds, which the run decides
A property counts as one step, whatever its --cases.
On top come logins, a first check and create in each zone, retries, the clean-up of what was
created, the fee checks and tokens that a zone needs, and the hook find_application if the server
returns no id. Nothing was sent.";

/// Stands for what only the server can tell. It is valid as a date, an id and a token.
const UNKNOWN: &str = "2030-01-01T00:00:00Z";

/// One thing that a case does.
struct Forecast {
    name: String,
    /// The kind of change, in the plural. `None` for a query.
    change: Option<String>,
    is_certain: bool,
}

/// A walk through one case's steps.
struct Walk<'a> {
    runner: &'a Runner,
    /// The shared fixtures that an earlier case has run.
    shared: &'a mut BTreeSet<String>,
    scope: Scope,
    /// The variables whose values will be the same in the run.
    known: BTreeSet<&'static str>,
    /// Set while in a shared fixture that has been counted already.
    is_repeat: bool,
    forecasts: Vec<Forecast>,
}

/// The lines to print.
pub fn dry_run(runner: &Runner, planned: &[Planned]) -> Vec<String> {
    let (mut lines, mut shared) = (Vec::new(), BTreeSet::new());
    let (mut skipped, mut changes) = (BTreeMap::<_, usize>::new(), BTreeMap::<_, usize>::new());
    for case in planned {
        let mut walk = Walk {
            runner,
            shared: &mut shared,
            scope: case.scope(runner.context.scope()),
            known: ["target", "registrars", "zone"].into(),
            is_repeat: false,
            forecasts: Vec::new(),
        };
        let ending = case
            .skip
            .clone()
            .or_else(|| walk.case(case).err().map(Ending::from));
        lines.push(case.id.clone());
        let shown: Vec<_> = walk.forecasts.iter().map(Forecast::shown).collect();
        lines.extend((!shown.is_empty()).then(|| format!("    {}", shown.join(", "))));
        for forecast in walk.forecasts {
            *changes.entry(forecast.change).or_default() += 1;
        }
        let reason = match ending {
            Some(Ending::NotApplicable(reason)) => format!("not applicable: {reason}"),
            Some(Ending::NotTested(reason)) => format!("not tested: {reason}"),
            Some(Ending::Error(cause) | Ending::Blocked(cause)) => format!("error: {cause}"),
            Some(Ending::Judged) | None => continue,
        };
        lines.push(format!("    {reason}"));
        *skipped.entry(reason).or_default() += 1;
    }

    let target = &runner.context.target;
    let (left_out, address) = (skipped.values().sum(), &target.transport.address);
    let cases = counted(planned.len().saturating_sub(left_out), "case");
    lines.push(format!(
        "\n{cases} would run against {address}, and {left_out} would be skipped"
    ));
    lines.extend(
        skipped
            .iter()
            .map(|(reason, count)| format!("{count:>6}  {reason}")),
    );
    let queries = changes.remove(&None).unwrap_or(0);
    lines.push(format!("\nThe steps send up to {queries} queries"));
    let closing = match changes.is_empty() {
        true => "Nothing would be created, changed or deleted".to_owned(),
        false => format!(
            "New names start with `{}`, except those from the clearinghouse's marks and lists",
            target.name_prefix
        ),
    };
    lines.extend(
        changes
            .into_iter()
            .filter_map(|(kind, count)| Some(format!("{count:>6}  {}", kind?))),
    );
    lines.extend([closing, format!("\n{LEGEND}")]);
    lines
}

impl Forecast {
    fn shown(&self) -> String {
        let change = if self.change.is_some() { "*" } else { "" };
        let doubt = if self.is_certain { "" } else { "?" };
        format!("{}{change}{doubt}", self.name)
    }
}

impl Walk<'_> {
    /// Fails where the guard is sure to end the case.
    fn case(&mut self, planned: &Planned) -> Result<(), Stop> {
        if let Some(job) = planned.job {
            let change = "properties, whose generated commands act on new objects";
            let change = job.property.may_write().then(|| change.to_owned());
            return self.note("generated commands".into(), change, true);
        }
        let inputs = self.runner.add_inputs(&mut self.scope);
        let greeting = Greeting::read(None, self.runner.context.target.edition);
        self.scope
            .set("greeting", minijinja::value::Serde(greeting));
        self.bind(&planned.variables());
        let is_fixed = planned
            .row
            .iter()
            .any(|row| !row.values.0.to_string().contains("{{"));
        self.known.extend(is_fixed.then_some("row"));
        let walked = self.steps(&planned.case.steps, Role::Main, true);
        inputs.leases.give_back();
        walked
    }

    fn steps(&mut self, steps: &[Step], role: Role, is_certain: bool) -> Result<(), Stop> {
        for step in steps {
            let holds = self.holds(step.when.as_deref());
            if holds == Some(false) {
                continue;
            }
            let (role, is_certain) = (step.role.unwrap_or(role), is_certain && holds.is_some());
            if let Some(registrar) = self.runner.context.target.registrar(role) {
                self.scope
                    .set("registrar", registrar_value(role, registrar));
            }
            self.bind(&step.variables);
            let outer = self.scope.clone();
            self.bind(&step.with);
            match self.step(step, role, is_certain) {
                Err(stop) if is_certain => return Err(stop),
                _ => self.scope.restore(&step.with, &outer),
            }
            step.captures
                .iter()
                .for_each(|(name, _)| self.scope.set(name, UNKNOWN));
        }
        Ok(())
    }

    fn step(&mut self, step: &Step, role: Role, is_certain: bool) -> Result<(), Stop> {
        let context = &self.runner.context;
        let (name, change) = match &step.action {
            Action::Nothing | Action::Greeting | Action::Listen => return Ok(()),
            Action::Hook(HookName::FindApplication) if !is_certain => return Ok(()),
            Action::NotApplicable(reason) => return Err(Stop::NotApplicable(reason.clone())),
            Action::NotTested(reason) => return Err(Stop::NotTested(reason.clone())),
            Action::Token(_) => {
                self.scope.set("token", UNKNOWN);
                ("token".into(), Some("allocation tokens".into()))
            }
            Action::Use(name) => return self.fixture(name, role, is_certain),
            Action::Hook(hook) => (
                format!("hook {hook}"),
                Some(format!("calls of the hook {hook}")),
            ),
            Action::Probe(probe) => (format!("probe {probe}"), None),
            Action::Poll(_) => ("poll".into(), Some("searches of the poll queue".into())),
            Action::Send(command) => {
                let change = match render(context, step, command, role, &mut self.scope) {
                    Ok(request) => {
                        context.guard().forecast(role, &request)?;
                        request.effects().iter().find_map(kind_of_change)
                    }
                    Err(stop @ (Stop::NotTested(_) | Stop::NotApplicable(_))) => return Err(stop),
                    Err(_) => Some("commands that only the run can complete".into()),
                };
                let name = match &command.message {
                    Message::Raw(_) => "raw bytes",
                    Message::Inline(_) => "own XML",
                    Message::Template(name) => name,
                };
                (name.to_owned(), change)
            }
        };
        self.note(name, change, is_certain)
    }

    fn note(&mut self, name: String, change: Option<String>, is_certain: bool) -> Result<(), Stop> {
        if change.is_some() {
            self.runner.context.guard().permit_change()?;
        }
        self.forecasts.extend((!self.is_repeat).then_some(Forecast {
            name,
            change,
            is_certain,
        }));
        Ok(())
    }

    fn fixture(&mut self, name: &str, role: Role, is_certain: bool) -> Result<(), Stop> {
        let Some(fixture) = self.runner.context.library.fixtures.get(name) else {
            return Ok(());
        };
        for default in &fixture.defaults {
            if self.scope.get(&default.name).is_none() {
                self.bind(std::slice::from_ref(default));
            }
        }
        let outer = self.is_repeat;
        self.is_repeat |= self.shared.contains(name);
        let walked = self.steps(&fixture.steps, role, is_certain);
        self.is_repeat = outer;
        if fixture.shared && is_certain && walked.is_ok() {
            self.shared.insert(name.to_owned());
        }
        walked
    }

    fn bind(&mut self, bindings: &[Binding]) {
        for Binding { name, value } in bindings {
            let value = self
                .runner
                .context
                .library
                .templates
                .value(value, &self.scope);
            self.scope
                .set(name, value.unwrap_or_else(|_| UNKNOWN.into()));
            self.known.remove(name.as_str());
        }
    }

    /// `None` if only the run can tell.
    fn holds(&self, condition: Option<&str>) -> Option<bool> {
        let templates = &self.runner.context.library.templates;
        let reads = templates
            .reads_of_expression(condition.unwrap_or("true"))
            .ok()?;
        let mut variables = reads.iter().filter_map(|path| path.split('.').next());
        let is_known = variables.all(|name| self.known.contains(name));
        is_known.then(|| templates.holds(condition, &self.scope).ok())?
    }
}

fn kind_of_change(effect: &Effect) -> Option<String> {
    effect.may_write().then(|| match effect {
        Effect::Transform(Some(kind)) => format!("{kind}s"),
        Effect::Acknowledgement(_) => "poll acknowledgements".into(),
        _ => "unknown or malformed commands".into(),
    })
}
