//! The target as ICANN's client knows it: by its input parameters, and by nothing else.

use std::fmt;
use std::num::NonZeroU16;
use std::time::Duration;

use crate::target::{CheckForm, Creates, MarkModel, Operation, Registrar, Target, Zone};

const NOTICE_WINDOW: Duration = Duration::from_secs(365 * 24 * 60 * 60);
const TRANSFER_WAIT: Duration = Duration::from_secs(120);
const CLOCK_SKEW: Duration = Duration::from_secs(30);

/// A setting of the target file that ICANN has no parameter for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetAside {
    key: &'static str,
    /// The name of its zone, if it has one.
    zone: Option<String>,
    /// What ICANN's client does.
    instead: &'static str,
    symptom: Symptom,
}

/// What goes wrong when a server needs such a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom<Operation = &'static str> {
    /// A command is refused. In a setting, any whose name holds the text, such as "domain:create".
    Refusal(Operation),
    /// A create with bad evidence works.
    Acceptance,
    OtherSponsor,
}

impl SetAside {
    pub fn explains(&self, seen: Symptom<&str>, zone: Option<&Zone>) -> bool {
        let fits = match (self.symptom, seen) {
            (Symptom::Refusal(part), Symptom::Refusal(operation)) => operation.contains(part),
            (own, seen) => own == seen,
        };
        fits && (self.zone.is_none() || self.zone.as_ref() == zone.map(|zone| &zone.name))
    }
}

impl fmt::Display for SetAside {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { key, instead, .. } = self;
        let place = self.zone.as_ref().map(|zone| format!(" of {zone}"));
        let place = place.unwrap_or_default();
        write!(
            formatter,
            "ICANN's client cannot do what `{key}`{place} asks: it {instead}"
        )
    }
}

/// Takes out of the target all that ICANN cannot be told, and lists that in `rst.set_aside`.
///
/// `objects.create_password` stays, because ICANN's client learns of RFC 9154 from the greeting.
/// `limits.commands_per_second` stays, because it protects the server.
pub fn as_icann_knows(mut target: Target) -> Target {
    let mut notes = Notes::default();
    for registrar in target.other.iter_mut().chain([&mut target.main]) {
        plain_registrar(registrar, &mut notes);
    }
    notes.add(
        !std::mem::take(&mut target.extensions).is_empty(),
        "[[extension]]",
        "adds an extension to logins only, the one in `rst.login_extension`",
        Symptom::Refusal(""),
    );
    notes.add(
        target.objects.contact_id_pattern.take().is_some(),
        "objects.contact_id_pattern",
        "makes up contact ids of its own",
        Symptom::Refusal("contact:"),
    );
    notes.add(
        target.hooks.find_application.take().is_some(),
        "hooks.find_application",
        "needs the application id in the answer to the create",
        Symptom::Refusal("domain:info"),
    );
    if let Some(clearinghouse) = &mut target.clearinghouse {
        notes.add(
            std::mem::replace(&mut clearinghouse.notice_window, NOTICE_WINDOW) > NOTICE_WINDOW,
            "clearinghouse.notice_window",
            "expects a notice to be refused after 12 months",
            Symptom::Acceptance,
        );
    }
    // ICANN describes series of commands, so a 2400 that only concurrency causes must not count.
    target.limits.sessions = NonZeroU16::MIN;
    target.limits.poll_timeout = TRANSFER_WAIT;
    target.limits.clock_skew = target.limits.clock_skew.max(CLOCK_SKEW);

    target.zones = given_zones(std::mem::take(&mut target.zones), &target.rst.zones);
    for zone in &mut target.zones {
        notes.zone = Some(zone.name.clone());
        plain_zone(zone, &mut notes);
        if zone.needs_mark {
            sunrise_zone(zone, &mut notes);
        } else if zone.notices {
            claims_zone(zone, &mut notes);
        }
    }
    target.rst.is_rehearsed = true;
    target.rst.set_aside = notes.all;
    target
}

#[derive(Default)]
struct Notes {
    zone: Option<String>,
    all: Vec<SetAside>,
}

impl Notes {
    fn add(&mut self, was_set: bool, key: &'static str, instead: &'static str, symptom: Symptom) {
        let note = SetAside {
            key,
            zone: self.zone.clone(),
            instead,
            symptom,
        };
        if was_set && !self.all.contains(&note) {
            self.all.push(note);
        }
    }
}

fn plain_registrar(registrar: &mut Registrar, notes: &mut Notes) {
    notes.add(
        std::mem::replace(&mut registrar.sponsor_id, registrar.id.clone()) != registrar.id,
        "sponsor_id",
        "expects objects to show the id of the login",
        Symptom::OtherSponsor,
    );
    notes.add(
        registrar.contact.take().is_some(),
        "registrar.contact",
        "creates its own contacts",
        Symptom::Refusal("contact:"),
    );
    for (listed, key) in [
        (&mut registrar.objects, "registrar.objects"),
        (&mut registrar.extensions, "registrar.extensions"),
    ] {
        notes.add(
            listed.take().is_some(),
            key,
            "logs in with all that the greeting lists",
            Symptom::Refusal("login"),
        );
    }
    // The login template uses the extension whenever the greeting lists it.
    registrar.login_security = false;
}

/// ICANN is given one TLD in sunrise, one in claims, and the open ones. Without an open one, the
/// others that need no evidence stand in.
fn given_zones(mut zones: Vec<Zone>, names: &[String]) -> Vec<Zone> {
    zones.retain(|zone| !zone.moves && (names.is_empty() || names.contains(&zone.name)));
    let plainest = |phase: &str, fits: fn(&Zone) -> bool| {
        let oddness = |zone: &&Zone| {
            (
                zone.phase != phase,
                zone.sub_phase.is_some(),
                zone.has_terms(),
                zone.notices && (zone.needs_mark || zone.pending),
                zone.simultaneous.len(),
            )
        };
        let chosen = zones.iter().filter(|zone| fits(zone)).min_by_key(oddness);
        chosen.map(|zone| zone.id.clone())
    };
    let launches = [
        plainest("sunrise", |zone| zone.needs_mark),
        plainest("claims", |zone| zone.notices && !zone.needs_mark),
    ];
    let is_plain = |zone: &Zone| !zone.needs_mark && !zone.notices && !zone.pending;
    let has_open = zones
        .iter()
        .any(|zone| is_plain(zone) && zone.phase == "open");
    zones.retain(|zone| match is_plain(zone) {
        true => zone.phase == "open" || !has_open,
        false => launches.iter().flatten().any(|id| *id == zone.id),
    });
    zones
}

fn plain_zone(zone: &mut Zone, notes: &mut Notes) {
    let refused_create = Symptom::Refusal("domain:create");
    notes.add(
        zone.create_extension.take().is_some(),
        "create_extension",
        "adds an extension to logins only",
        refused_create,
    );
    zone.extends_create_only = false;
    notes.add(
        zone.minimum_years.take().is_some_and(|years| years > 1),
        "minimum_years",
        "asks for one year",
        Symptom::Refusal("domain:"),
    );
    let billed = Symptom::Refusal("domain:");
    notes.add(zone.needs_fee(), "fee", "agrees to no fee", billed);
    zone.fee = None;
    notes.add(
        !std::mem::take(&mut zone.token_commands).is_empty(),
        "tokens",
        "sends no allocation token",
        billed,
    );
    zone.needs_token = false;
    // ICANN judges every answer, whatever the file leaves out.
    zone.assumed.clear();
    zone.check_forms.clear();
}

fn name_phase(zone: &mut Zone, phase: &str, instead: &'static str, notes: &mut Notes) {
    let is_other = std::mem::replace(&mut zone.phase, phase.to_owned()) != phase;
    let has_name = zone.sub_phase.take().is_some();
    let key = if is_other { "phase" } else { "sub_phase" };
    notes.add(is_other || has_name, key, instead, Symptom::Refusal(""));
}

fn sunrise_zone(zone: &mut Zone, notes: &mut Notes) {
    name_phase(zone, "sunrise", "names the plain phase sunrise", notes);
    // ICANN does not say how it sends its SMD files, so either form that the zone takes will do.
    let offered = [MarkModel::EncodedSignedMark, MarkModel::SignedMark]
        .into_iter()
        .find(|model| zone.mark_models.contains(model));
    let model = offered.unwrap_or(MarkModel::EncodedSignedMark);
    zone.mark_models = vec![model];
    notes.add(
        offered.is_none(),
        "mark_models",
        "sends signed marks",
        Symptom::Refusal("domain:create"),
    );
    notes.add(
        std::mem::take(&mut zone.deferred_models).contains(&model),
        "deferred_models",
        "expects the create itself to refuse a bad mark",
        Symptom::Acceptance,
    );
    notes.add(
        std::mem::take(&mut zone.notices),
        "notices",
        "sends no claims notice in sunrise",
        Symptom::Refusal("domain:create"),
    );
    // A registration is read with a plain info.
    let needs_info = zone.creates == Creates::Application;
    notes.add(
        needs_info && !zone.operations.contains(&Operation::Info),
        "operations",
        "reads each application back",
        Symptom::Refusal("domain:info"),
    );
    zone.operations = Vec::from_iter(needs_info.then_some(Operation::Info));
}

fn claims_zone(zone: &mut Zone, notes: &mut Notes) {
    name_phase(zone, "claims", "names the plain phase claims", notes);
    notes.add(
        (zone.claims_check_phase.take()).is_some_and(|phase| phase != "claims"),
        "claims_check_phase",
        "names the plain phase claims",
        Symptom::Refusal("domain:check"),
    );
    notes.add(
        std::mem::take(&mut zone.defers_notices),
        "notices",
        "expects the create itself to refuse a bad notice",
        Symptom::Acceptance,
    );
    notes.add(
        std::mem::take(&mut zone.creates) == Creates::Application,
        "creates",
        "expects a claims create to register the domain",
        Symptom::Refusal("domain:info"),
    );
    let validators = std::mem::replace(&mut zone.validators, vec!["tmch".to_owned()]);
    notes.add(
        !validators.iter().any(|validator| validator == "tmch"),
        "validators",
        "sends the notices of the Trademark Clearinghouse",
        Symptom::Refusal("domain:create"),
    );
    zone.check_forms = vec![CheckForm::Claims];
}
