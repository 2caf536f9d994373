//! What a run would send, create and skip, read from the scenarios alone.

mod effect;

use std::collections::{BTreeMap, BTreeSet};

use minijinja::value::Serde;

use self::effect::Effect;
use crate::outcome::{Ending, counted};
use crate::run::plan::Planned;
use crate::scenario::{Action, HookName, Library, Scope, Step};
use crate::script::functions::target_value;
use crate::target::{Environment, Target};

const LEGEND: &str = "\
* could change the registry
? only if a condition holds, which the run decides
A property counts as one step, whatever its --cases.
On top come logins, retries, the clean-up of what was created, and the hook find_application
if the server returns no id. Nothing was sent.";

/// One thing that a case does.
struct Deed {
    name: String,
    effect: Effect,
    is_certain: bool,
}

#[derive(Default)]
struct Walk {
    deeds: Vec<Deed>,
    /// The variables whose values are known before the run, and those values.
    known: BTreeSet<&'static str>,
    scope: Scope,
    /// A step was reached that a production target never gets.
    is_held_back: bool,
}

struct Preview<'a> {
    library: &'a Library,
    target: &'a Target,
    /// The shared fixtures that an earlier case has run.
    shared: BTreeSet<String>,
}

/// The lines to print.
pub fn preview(library: &Library, target: &Target, planned: &[Planned]) -> Vec<String> {
    let mut preview = Preview {
        library,
        target,
        shared: BTreeSet::new(),
    };
    let mut lines = Vec::new();
    let mut deeds = Vec::new();
    let mut skipped: BTreeMap<String, usize> = BTreeMap::new();
    for case in planned {
        let walk = preview.case(case);
        lines.push(case.id.clone());
        if !walk.deeds.is_empty() {
            let shown: Vec<_> = walk.deeds.iter().map(Deed::shown).collect();
            lines.push(format!("    {}", shown.join(", ")));
        }
        if let Some(reason) = reason_to_skip(case, &walk) {
            lines.push(format!("    {reason}"));
            *skipped.entry(reason).or_default() += 1;
        }
        deeds.extend(walk.deeds);
    }

    let left_out: usize = skipped.values().sum();
    lines.push(format!(
        "\n{} would run against {}, and {left_out} would be skipped",
        counted(planned.len().saturating_sub(left_out), "case"),
        target.transport.address
    ));
    lines.extend(
        skipped
            .iter()
            .map(|(reason, count)| format!("{count:>6}  {reason}")),
    );
    lines.extend(totals(&deeds, &target.name_prefix));
    lines.push(format!("\n{LEGEND}"));
    lines
}

fn reason_to_skip(case: &Planned, walk: &Walk) -> Option<String> {
    match &case.skip {
        Some(Ending::NotApplicable(reason)) => Some(format!("not applicable: {reason}")),
        Some(Ending::NotTested(reason)) => Some(format!("not tested: {reason}")),
        Some(Ending::Error(cause)) => Some(format!("error: {cause}")),
        Some(Ending::Judged) | None => walk
            .is_held_back
            .then(|| format!("not tested: {}", Environment::HELD_BACK)),
    }
}

fn totals(deeds: &[Deed], prefix: &str) -> Vec<String> {
    let mut changes: BTreeMap<&str, usize> = BTreeMap::new();
    for deed in deeds {
        if let Effect::Change(kind) = &deed.effect {
            *changes.entry(kind).or_default() += 1;
        }
    }
    let queries = deeds
        .iter()
        .filter(|deed| deed.effect == Effect::Query)
        .count();
    let mut lines = vec![format!("\nThe steps send up to {queries} queries")];
    if changes.is_empty() {
        lines.push("Nothing would be created, changed or deleted".to_owned());
        return lines;
    }
    lines.extend(
        changes
            .iter()
            .map(|(kind, count)| format!("{count:>6}  {kind}")),
    );
    lines.push(format!(
        "New names start with `{prefix}`, except those from the clearinghouse's marks and lists"
    ));
    lines
}

impl Deed {
    fn shown(&self) -> String {
        let change = if self.effect == Effect::Query {
            ""
        } else {
            "*"
        };
        let doubt = if self.is_certain { "" } else { "?" };
        format!("{}{change}{doubt}", self.name)
    }
}

impl Preview<'_> {
    fn case(&mut self, planned: &Planned) -> Walk {
        let mut walk = Walk::default();
        if planned.skip.is_some() {
            return walk;
        }
        if let Some(job) = planned.job {
            let effect = match job.property.may_write() {
                true => {
                    Effect::Change("properties, whose generated commands act on new domains".into())
                }
                false => Effect::Query,
            };
            walk.deeds.push(Deed {
                name: "generated commands".into(),
                effect,
                is_certain: true,
            });
        }
        walk.known.extend(["target", "zone"]);
        walk.scope.set("target", target_value(self.target));
        planned.add_to(&mut walk.scope);
        let row = planned.row.as_ref().map(|row| &row.values.0);
        if let Some(row) = row.filter(|row| !row.to_string().contains("{{")) {
            walk.known.insert("row");
            walk.scope.set("row", Serde(row));
        }
        for binding in &planned.case.variables {
            walk.known.remove(binding.name.as_str());
        }
        self.steps(&planned.case.steps, true, &mut walk);
        walk
    }

    fn steps(&mut self, steps: &[Step], is_certain: bool, walk: &mut Walk) {
        for step in steps {
            let holds = self.holds(step.when.as_deref(), walk);
            if walk.is_held_back || holds == Some(false) {
                continue;
            }
            for binding in step.variables.iter().chain(&step.with) {
                walk.known.remove(binding.name.as_str());
            }
            self.step(step, is_certain && holds.is_some(), walk);
        }
    }

    fn step(&mut self, step: &Step, is_certain: bool, walk: &mut Walk) {
        let (name, effect) = match &step.action {
            Action::Nothing | Action::Greeting | Action::Listen => return,
            Action::Hook(HookName::FindApplication) if !is_certain => return,
            Action::Use(name) => return self.fixture(name, is_certain, walk),
            Action::Send(command) => effect::of_command(self.library, step, command),
            Action::Hook(hook) => (
                format!("hook {hook}"),
                Effect::Change(format!("calls of the hook {hook}")),
            ),
            Action::Probe(probe) => (format!("probe {probe}"), Effect::Query),
            Action::Poll(_) => (
                "poll".to_owned(),
                Effect::Change("searches of the poll queue".to_owned()),
            ),
        };
        if effect != Effect::Query && self.target.environment != Environment::Test {
            walk.is_held_back = is_certain;
            return;
        }
        walk.deeds.push(Deed {
            name,
            effect,
            is_certain,
        });
    }

    fn fixture(&mut self, name: &str, is_certain: bool, walk: &mut Walk) {
        let Some(fixture) = self.library.fixtures.get(name) else {
            return;
        };
        if self.shared.contains(name) {
            return;
        }
        self.steps(&fixture.steps, is_certain, walk);
        if fixture.shared && is_certain && !walk.is_held_back {
            self.shared.insert(name.to_owned());
        }
    }

    /// `None` if only the run can tell.
    fn holds(&self, condition: Option<&str>, walk: &Walk) -> Option<bool> {
        let templates = &self.library.templates;
        let reads = templates
            .reads_of_expression(condition.unwrap_or("true"))
            .ok()?;
        let is_known = |path: &String| {
            path.split('.')
                .next()
                .is_some_and(|name| walk.known.contains(name))
        };
        if !reads.iter().all(is_known) {
            return None;
        }
        templates.holds(condition, &walk.scope).ok()
    }
}
