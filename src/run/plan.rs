//! Which cases run in which zones, and which are skipped and why.

use std::sync::Arc;
use std::time::Duration;

use minijinja::Value;
use minijinja::value::{Serde, ValueKind};

use crate::outcome::{CaseRecord, Ending};
use crate::run::property::{self, Job};
use crate::scenario::{Action, Case, Condition, HookName, Library, Profile, Row, Scope, Step};
use crate::script::functions::{ZoneValue, target_value};
use crate::session::log::Log;
use crate::target::{Role, Target};

/// One case with one of its rows in one zone.
#[derive(Clone)]
pub struct Planned {
    pub id: String,
    pub case: Arc<Case>,
    pub row: Option<Row>,
    pub zone: Option<Value>,
    /// Known before anything is sent.
    pub skip: Option<Ending>,
    /// Set for a property, whose steps are generated.
    pub job: Option<Job>,
}

impl Planned {
    pub fn add_to(&self, scope: &mut Scope) {
        if let Some(zone) = &self.zone {
            scope.set("zone", zone);
        }
    }

    pub fn record(&self, ending: Ending, log: Log, duration: Duration) -> CaseRecord {
        let case = &self.case;
        CaseRecord {
            id: self.id.clone(),
            title: self.row.as_ref().map_or_else(
                || case.title.clone(),
                |row| format!("{} ({})", case.title, row.name),
            ),
            rst: case.rst.clone(),
            ending,
            covers: case.covers.clone(),
            checked: log.checked,
            steps: log.steps,
            duration,
            generation: None,
        }
    }
}

/// Every case of the profile and the target's edition.
pub fn plan(library: &Library, target: &Target, profile: Profile) -> Vec<Planned> {
    let mut scope = Scope::default();
    scope.set("target", target_value(target));
    let zones = target
        .zones
        .iter()
        .map(|zone| (zone.id.as_str(), ZoneValue::wrap(zone)))
        .collect();
    let planner = Planner {
        library,
        target,
        scope,
        zones,
    };

    let mut planned = Vec::new();
    for case in library
        .cases
        .iter()
        .filter(|case| case.profiles.contains(&profile) && case.editions.contains(&target.edition))
    {
        if case.rows.is_empty() {
            planned.extend(planner.expand(case, None));
        }
        for row in &case.rows {
            planned.extend(planner.expand(case, Some(row)));
        }
    }
    planned.extend(property::plan(target).filter(|each| each.case.profiles.contains(&profile)));
    planned
}

/// Keeps the cases whose id contains one of the filters. A filter that matches nothing is an error.
pub fn select(mut planned: Vec<Planned>, filters: &[String]) -> Result<Vec<Planned>, String> {
    // A whole id means that case alone, although `a@x` is also part of `a@x2`.
    let is_whole: Vec<_> = filters
        .iter()
        .map(|filter| planned.iter().any(|case| case.id == *filter))
        .collect();
    let fits = |id: &str, (filter, is_whole): (&String, &bool)| {
        if *is_whole {
            id == filter
        } else {
            id.contains(filter)
        }
    };
    if let Some((unmatched, _)) = filters
        .iter()
        .zip(&is_whole)
        .find(|filter| !planned.iter().any(|case| fits(&case.id, *filter)))
    {
        return Err(format!(
            "no case of this profile and edition matches `{unmatched}`; see `eppspec list`"
        ));
    }
    planned.retain(|case| {
        filters.is_empty()
            || filters
                .iter()
                .zip(&is_whole)
                .any(|filter| fits(&case.id, filter))
    });
    Ok(planned)
}

struct Planner<'a> {
    library: &'a Library,
    target: &'a Target,
    scope: Scope,
    zones: Vec<(&'a str, Value)>,
}

impl Planner<'_> {
    fn expand(&self, case: &Arc<Case>, row: Option<&Row>) -> Vec<Planned> {
        let id = row.map_or_else(
            || case.id.clone(),
            |row| format!("{}/{}", case.id, row.name),
        );
        let alone = Planned {
            id,
            case: case.clone(),
            row: row.cloned(),
            zone: None,
            skip: None,
            job: None,
        };
        let Some(filter) = &case.zone else {
            return vec![self.judge(alone)];
        };

        let in_zones = self
            .zones
            .iter()
            .filter(|(_, zone)| has_facts(zone, filter))
            .map(|(name, zone)| {
                let id = if case.once {
                    alone.id.clone()
                } else {
                    format!("{}@{name}", alone.id)
                };
                self.judge(Planned {
                    id,
                    zone: Some(zone.clone()),
                    ..alone.clone()
                })
            });
        let (elsewhere, mut applicable): (Vec<_>, Vec<_>) =
            in_zones.partition(|planned| matches!(planned.skip, Some(Ending::NotApplicable(_))));
        if case.once {
            // The plainest zone has the least that can go wrong beside the point.
            applicable.sort_by_key(|planned| {
                let has = |fact| planned.zone.as_ref().is_some_and(|zone| is_set(zone, fact));
                (planned.skip.is_some(), has("needs_mark"), has("notices"))
            });
            applicable.truncate(1);
        }
        if applicable.is_empty() {
            let reason = elsewhere.into_iter().find_map(|planned| planned.skip);
            return vec![Planned {
                skip: reason.or_else(|| Some(Ending::NotApplicable(no_zone(filter)))),
                ..alone
            }];
        }
        applicable
    }

    fn judge(&self, planned: Planned) -> Planned {
        let skip = self
            .reason_to_skip(&planned)
            .unwrap_or_else(|error| Some(Ending::Error(error.to_string())));
        Planned { skip, ..planned }
    }

    fn reason_to_skip(&self, planned: &Planned) -> Result<Option<Ending>, minijinja::Error> {
        let mut scope = self.scope.clone();
        planned.add_to(&mut scope);
        if let Some(row) = &planned.row {
            // As written: what its expressions need exists only once the case runs.
            scope.set("row", Serde(&row.values.0));
        }
        let unmet = |conditions: &[Condition]| {
            for condition in conditions {
                if !self
                    .library
                    .templates
                    .holds(Some(&condition.when), &scope)?
                {
                    return Ok(Some(condition.otherwise.clone()));
                }
            }
            Ok::<_, minijinja::Error>(None)
        };
        if let Some(reason) = unmet(&planned.case.applies)? {
            return Ok(Some(Ending::NotApplicable(reason)));
        }
        Ok(self
            .lacking(&planned.case.steps)
            .or(unmet(&planned.case.needs)?)
            .map(Ending::NotTested))
    }

    /// A registrar or hook that a step is sure to need.
    fn lacking(&self, steps: &[Step]) -> Option<String> {
        steps
            .iter()
            .filter(|step| step.when.is_none())
            .find_map(|step| match &step.action {
                _ if step.role == Some(Role::Other) && self.target.other.is_none() => {
                    Some(NO_OTHER_REGISTRAR.to_owned())
                }
                Action::Hook(name) => hook(self.target, *name).err(),
                Action::Use(name) => self.lacking(&self.library.fixtures.get(name)?.steps),
                _ => None,
            })
    }
}

pub const NO_OTHER_REGISTRAR: &str = "it needs a second `[[registrar]]`";

pub fn hook(target: &Target, name: HookName) -> Result<&crate::target::Hook, String> {
    let hook = match name {
        HookName::SetStatus => &target.hooks.set_status,
        HookName::SetPhase => &target.hooks.set_phase,
        HookName::FindApplication => &target.hooks.find_application,
    };
    hook.as_ref()
        .ok_or_else(|| format!("it needs `hooks.{name}`"))
}

fn is_set(zone: &Value, fact: &str) -> bool {
    zone.get_attr(fact).is_ok_and(|value| value.is_true())
}

/// A list of facts matches when it holds one of the wanted values.
fn has_facts(zone: &Value, filter: &[(String, Vec<toml::Value>)]) -> bool {
    // Other cases could not know which phase a moving zone is in.
    if is_set(zone, "moves") && !filter.iter().any(|(fact, _)| fact == "moves") {
        return false;
    }
    filter.iter().all(|(fact, wanted)| {
        let fact = zone.get_attr(fact).unwrap_or_default();
        let values: Vec<_> = match fact.kind() {
            ValueKind::Seq => fact.try_iter().into_iter().flatten().collect(),
            _ => vec![fact],
        };
        wanted
            .iter()
            .any(|wanted| values.contains(&Serde(wanted).into()))
    })
}

fn no_zone(filter: &[(String, Vec<toml::Value>)]) -> String {
    let facts = filter.iter().map(|(fact, wanted)| {
        format!(
            "{fact} = {}",
            wanted
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" or ")
        )
    });
    format!("no zone has {}", facts.collect::<Vec<_>>().join(" and "))
}
