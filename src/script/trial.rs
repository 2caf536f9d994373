//! Trying plain commands in a zone, to see what it takes. First contact and `init` share this.

use std::fmt;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::refusal::Refusal;
use super::runner::Runner;
use super::steps::{Script, play};
use crate::outcome::Purpose;
use crate::scenario::{Action, Scope, Step, ZoneValue};
use crate::session::{Log, Stop};
use crate::target::{Creates, Objects, Zone};

/// Starts the titles of the steps in `suites/first-contact.toml` whose refusal counts.
const TITLE: &str = "first contact";

pub const EXTENSION_TABLE: &str = "[[extension]]";

pub struct Trial {
    pub result: Result<(), Stop>,
    /// What ended it, if that was a refusal.
    pub refusal: Option<Refusal>,
    pub scope: Scope,
    /// With the clean-up.
    pub log: Log,
}

/// Another way to write the plainest create, which a server's policy may ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adjustment {
    GeneralForm(bool),
    NoPassword,
    MinimumYears(u8),
    NameServers,
}

impl Adjustment {
    /// Those that would change the create, and that the refusal leaves possible.
    pub fn candidates(zone: &Zone, objects: &Objects, refusal: &Refusal) -> Vec<Self> {
        let is_plain = zone.creates == Creates::Registration && !zone.needs_mark;
        let is_about_values = !refusal.is_for_something_missing();
        let all = [
            (Self::GeneralForm(!zone.general_form), is_plain),
            (Self::NoPassword, objects.create_password && is_about_values),
            (Self::MinimumYears(2), zone.minimum_years.is_none()),
            (Self::NameServers, objects.name_servers == 0),
        ];
        all.into_iter()
            .filter_map(|(each, is_possible)| is_possible.then_some(each))
            .collect()
    }
}

/// As it is written in the target file.
impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::GeneralForm(value) => write!(f, "general_form = {value}"),
            Self::NoPassword => f.write_str("objects.create_password = false"),
            Self::MinimumYears(years) => write!(f, "minimum_years = {years}"),
            Self::NameServers => f.write_str("objects.name_servers = 2"),
        }
    }
}

/// A zone, and how its creates are written.
#[derive(Clone)]
pub struct Setup<'a> {
    pub runner: &'a Runner,
    pub zone: Zone,
    pub adjustments: Vec<Adjustment>,
}

impl Setup<'_> {
    /// Plays a fixture with these variables, and removes what it creates.
    pub async fn try_fixture(&self, fixture: &str, variables: &[(&str, Value)]) -> Trial {
        let mut scope = self.scope();
        for (name, value) in variables {
            scope.set(name, value);
        }
        let step = Step {
            action: Action::Use(fixture.into()),
            ..Step::default()
        };
        let script = Script {
            scope,
            steps: &[step],
            ..Script::default()
        };
        let attempt = play(self.runner, &script).await;
        let (result, scope) = (attempt.result.clone(), attempt.scope.clone());
        let steps = &attempt.client.log.steps;
        let refusal = match steps.iter().rfind(|step| step.purpose == Purpose::Scripted) {
            _ if !matches!(result, Err(Stop::Error(_))) => None,
            Some(last) => Refusal::of(last).filter(|_| last.title.starts_with(TITLE)),
            None => self.runner.refusal_of_shared_object(),
        };
        // The same defect reads the same in every zone.
        let name = scope.get("name").map(ToString::to_string);
        let refusal = refusal.map(|refusal| Refusal {
            words: name.map_or(refusal.words.clone(), |name| {
                refusal.words.replace(&name, "NAME")
            }),
            ..refusal
        });
        let log = attempt.clean_up().await.log;
        Trial {
            result,
            refusal,
            scope,
            log,
        }
    }

    /// Whether a fixture runs to its end.
    pub async fn takes(&self, fixture: &str) -> bool {
        let trial = self.try_fixture(fixture, &[]).await;
        self.runner.keep_findings(trial.log);
        trial.result.is_ok()
    }

    /// The key of the target file that adds XML of its own to such a command.
    pub fn extension_key(&self, operation: &str) -> Option<&'static str> {
        let mut extensions = self.runner.context.target.extensions.iter();
        match operation {
            _ if extensions.any(|it| it.is_for(operation)) => Some(EXTENSION_TABLE),
            "domain:create" if self.zone.create_extension.is_some() => Some("create_extension"),
            _ => None,
        }
    }

    /// Whether a refused domain command is accepted without the target file's own XML.
    pub async fn blames_extension(&self, Refusal { operation, .. }: &Refusal) -> bool {
        if !operation.starts_with("domain:") || self.extension_key(operation).is_none() {
            return false;
        }
        let refused = [("refused", Value::from(operation))];
        let trial = self.try_fixture("without-extensions", &refused).await;
        self.runner.keep_findings(trial.log);
        trial.result.is_ok()
    }

    /// The first of these sets of further adjustments with which a create is accepted.
    pub async fn find_adjustments(&self, sets: Vec<Vec<Adjustment>>) -> Option<Vec<Adjustment>> {
        for set in sets {
            let mut adjusted = self.clone();
            adjusted.adjustments.extend(&set);
            if adjusted.takes("first-create").await {
                return Some(set);
            }
        }
        None
    }

    fn scope(&self) -> Scope {
        let context = &self.runner.context;
        let (mut zone, mut objects) = (self.zone.clone(), context.target.objects.clone());
        let mut scope = context.scope();
        scope.set(
            "with_name_servers",
            self.adjustments.contains(&Adjustment::NameServers),
        );
        for adjustment in &self.adjustments {
            match *adjustment {
                Adjustment::GeneralForm(value) => zone.general_form = value,
                Adjustment::NoPassword => objects.create_password = false,
                Adjustment::MinimumYears(years) => zone.minimum_years = Some(years),
                Adjustment::NameServers => {}
            }
        }
        let target = scope.get("target").cloned().unwrap_or_default();
        scope.set("target", context! { objects => Serde(&objects), ..target });
        scope.set("zone", ZoneValue::wrap(&zone));
        scope
    }
}
