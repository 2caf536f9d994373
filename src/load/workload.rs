//! Which commands a load sends, and to which zones.

use jiff::Timestamp;

use crate::outcome::load::Mix;
use crate::scenario::{Scope, ZoneValue, registrar_value};
use crate::session::Context;
use crate::target::{CheckForm, Creates, Operation, Role, Target, Zone};
use crate::tmch::sample_listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandKind {
    Check,
    Create,
    Info,
    Delete,
}

pub struct Workload {
    pub(super) mix: Mix,
    pub(super) check_zone: Zone,
    /// The same as `check_zone` where nothing is created.
    pub(super) create_zone: Zone,
    /// Labels with a claim. None unless the zone is in a claims period and its list is at hand.
    pub(super) listed: Vec<String>,
}

impl Workload {
    /// `chosen` is a zone's name, or its id where a name has several tables.
    pub fn new(target: &Target, mix: Mix, chosen: Option<&str>) -> Result<Self, String> {
        let is_candidate = |zone: &&Zone| match chosen {
            Some(chosen) => [&zone.id, &zone.name]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(chosen)),
            None => true,
        };
        let zones = target.zones.iter().filter(is_candidate);
        let check_zone = zones
            .clone()
            .min_by_key(|zone| (!offers_claims(zone), !zone.notices, zone.moves))
            .ok_or_else(|| no_such_zone(target, chosen))?;
        let create_zone = match mix {
            Mix::Checks => check_zone,
            Mix::Launch => zones
                .filter(|zone| can_create_in(zone))
                .min_by_key(|zone| (zone.needs_token, zone.creates != Creates::Application, zone.pending, zone.moves))
                .ok_or(
                    "--mix launch needs a zone that creates without a mark, and offers info and delete",
                )?,
        };
        let has_claims = offers_claims(check_zone) && check_zone.notices;
        let files = target.clearinghouse.as_ref().filter(|_| has_claims);
        let listed = files.map(|files| sample_listed(&files.dir, Timestamp::now()));
        Ok(Self {
            listed: listed
                .transpose()
                .map_err(|error| error.to_string())?
                .unwrap_or_default(),
            mix,
            check_zone: check_zone.clone(),
            create_zone: create_zone.clone(),
        })
    }

    /// What each session sends, over and over. It holds one object at a time.
    pub(super) fn round(&self) -> &'static [CommandKind] {
        use CommandKind::{Check, Create, Delete, Info};
        match self.mix {
            Mix::Checks => &[Check],
            Mix::Launch => &[
                Check, Create, Check, Info, Check, Check, Info, Check, Delete, Check,
            ],
        }
    }

    /// A target with no claims check, as in the 2011 draft, gets plain ones.
    pub(super) fn checks_claims(&self) -> bool {
        offers_claims(&self.check_zone)
    }

    pub(super) fn create_scope(&self, context: &Context) -> Scope {
        let mut scope = context.scope();
        scope.set("zone", ZoneValue::wrap(&self.create_zone));
        scope.set(
            "registrar",
            registrar_value(Role::Main, &context.target.main),
        );
        // Made-up names are on no list, so they need no notice.
        scope.set("evidence", "");
        scope
    }

    pub(super) fn description(&self) -> String {
        let form = if self.checks_claims() {
            "claims"
        } else {
            "domain"
        };
        let checks = format!("{form} checks in {}", self.check_zone.id);
        match self.mix {
            Mix::Checks => checks,
            Mix::Launch => format!(
                "{checks}; creates, infos and deletes in {}",
                self.create_zone.id
            ),
        }
    }
}

fn offers_claims(zone: &Zone) -> bool {
    zone.check_forms.contains(&CheckForm::Claims)
}

fn can_create_in(zone: &Zone) -> bool {
    let offers = |operation| zone.operations.contains(&operation);
    !zone.needs_mark
        && (zone.creates == Creates::Registration
            || (offers(Operation::Info) && offers(Operation::Delete)))
}

fn no_such_zone(target: &Target, chosen: Option<&str>) -> String {
    let ids: Vec<_> = target.zones.iter().map(|zone| zone.id.as_str()).collect();
    match chosen {
        Some(chosen) if !ids.is_empty() => format!(
            "the target file has no zone `{chosen}`\nhelp: its zones are {}",
            ids.join(", ")
        ),
        _ => "the target file has no `[[zone]]`".into(),
    }
}
