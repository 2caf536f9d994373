//! The plainest check, create, info and delete in a zone, before any case runs there.
//!
//! A missing setting or one basic defect would otherwise fail hundreds of cases under many rules.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::made_once::MadeOnce;
use super::refusal::Refusal;
use super::runner::Runner;
use super::settings::{NOT_OFFERED, rests_on};
use super::trial::{Adjustment, EXTENSION_TABLE, Setup, Trial};
use crate::lock::locked;
use crate::outcome::{CaseRecord, Ending, FIRST_CONTACT, Purpose, StepRecord, symptom};
use crate::rules::ids;
use crate::rules::result_code::as_answered;
use crate::scenario::Scope;
use crate::session::finding;
use crate::target::{Creates, Operation, Setting, Zone};

/// What the cases in a zone have to know.
#[derive(Clone)]
pub struct Contacted {
    /// With what was learned.
    pub zone: Zone,
    pub problem: Option<Arc<Problem>>,
}

pub struct Problem {
    zone: String,
    pub refusal: Refusal,
    kind: ProblemKind,
    steps: Vec<StepRecord>,
}

enum ProblemKind {
    /// The target file seems to lack a setting. It stops the zone.
    Setting { advice: String },
    /// A defect under this rule. It blocks the cases that meet the same refusal.
    Defect {
        rule: &'static str,
        /// The key whose XML the command had. The server wants such XML, but it may be wrong.
        extension: Option<&'static str>,
    },
}

#[derive(Default)]
pub struct FirstContacts {
    /// By zone id.
    checks: MadeOnce<Contacted>,
    creates: MadeOnce<Contacted>,
    problems: Mutex<Vec<Arc<Problem>>>,
}

impl Problem {
    pub fn stops_zone(&self) -> bool {
        matches!(self.kind, ProblemKind::Setting { .. })
    }

    /// Why a case is not judged. For a defect it is the symptom, which leads to the finding.
    pub fn reason(&self) -> String {
        self.reason_in(&self.zone)
    }

    fn reason_in(&self, zones: &str) -> String {
        let refused = format!("in {zones}, the server refuses {}", self.refusal.summary());
        match &self.kind {
            ProblemKind::Setting { advice } => format!("{refused}. {advice}"),
            ProblemKind::Defect { .. } => {
                let last = self
                    .steps
                    .iter()
                    .rfind(|step| step.purpose == Purpose::Scripted);
                last.and_then(symptom::refusal).unwrap_or(refused)
            }
        }
    }
}

impl FirstContacts {
    /// The first case in a zone makes contact, and the others wait for it. Nothing is created for
    /// cases that create nothing.
    pub async fn of(&self, runner: &Runner, zone: &Zone, creates: bool) -> Contacted {
        let cell = self.checks.cell(&zone.id);
        let checked = cell
            .get_or_init(|| self.contact(runner, zone, "first-check"))
            .await;
        if !creates || checked.problem.is_some() || runner.context.guard().permit_change().is_err()
        {
            return checked.clone();
        }
        let cell = self.creates.cell(&zone.id);
        cell.get_or_init(|| self.contact(runner, zone, "first-object"))
            .await
            .clone()
    }

    /// A record for each problem, whichever zones have it. The cases that it kept from being
    /// judged get the same reason, so that a report gives it once.
    pub fn conclude(&self, records: &mut Vec<CaseRecord>, runner: &Runner) {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for problem in locked(&self.problems).drain(..) {
            let advice = problem.stops_zone().then(|| problem.reason_in(""));
            let key = (problem.refusal.summary(), advice);
            groups.entry(key).or_default().push(problem);
        }
        for mut group in groups.into_values() {
            group.sort_by(|left, right| left.zone.cmp(&right.zone));
            let zones = Vec::from_iter(group.iter().map(|each| each.zone.as_str())).join(", ");
            // A refusal that also comes without a mark is not about the mark.
            let is_about_mark = |each: &&Arc<Problem>| matches!(each.kind, ProblemKind::Defect { rule, .. } if rule == ids::SUNRISE_EVIDENCE_ACCEPTED);
            let Some(example) = group.iter().min_by_key(is_about_mark) else {
                continue;
            };
            let reason = example.reason_in(&zones);
            for record in records.iter_mut() {
                if let Ending::Blocked(own) = &mut record.ending
                    && group.iter().any(|each| each.reason() == *own)
                {
                    own.clone_from(&reason);
                }
            }
            records.push(
                runner
                    .context
                    .redactor
                    .case(record(example, &zones, reason)),
            );
        }
        runner.report_trials(records);
    }

    async fn contact(&self, runner: &Runner, declared: &Zone, fixture: &str) -> Contacted {
        let mut setup = Setup {
            runner,
            zone: declared.clone(),
            adjustments: Vec::new(),
        };
        let is_form_open = declared.assumed.contains(&Setting::GeneralForm) && !declared.moves;
        if fixture == "first-object" && is_form_open {
            setup
                .zone
                .assumed
                .retain(|setting| *setting != Setting::GeneralForm);
        }
        let Trial {
            refusal,
            log,
            scope,
            ..
        } = setup.try_fixture(fixture, &[]).await;
        learn_launch_info(&mut setup, &scope);
        let kind = match &refusal {
            Some(refusal) => explain(&mut setup, refusal, is_form_open).await,
            None => None,
        };
        let problem = match refusal.zip(kind) {
            Some((refusal, kind)) => Some(Arc::new(Problem {
                zone: declared.id.clone(),
                refusal,
                kind,
                steps: log.steps,
            })),
            None => {
                runner.keep_findings(log);
                None
            }
        };
        locked(&self.problems).extend(problem.clone());
        Contacted {
            zone: setup.zone,
            problem,
        }
    }
}

/// So that a case which only reads its object back can be judged without that.
fn learn_launch_info(Setup { runner, zone, .. }: &mut Setup<'_>, scope: &Scope) {
    let result = scope.get("launch_info_result");
    let code = result.and_then(|code| code.as_str()?.parse().ok());
    // A zone that moves may offer it in another phase.
    if let Some(code) = code.filter(|code| NOT_OFFERED.contains(code) && !zone.moves) {
        zone.operations.retain(|each| *each != Operation::Info);
        runner.context.note_learned(format!(
            "{} answers launch info with {code}, so the run left `info` out of its `operations`.",
            zone.id
        ));
    }
}

/// `None` where the cases can say more exactly what is wrong, if anything is.
async fn explain(
    setup: &mut Setup<'_>,
    refusal: &Refusal,
    is_form_open: bool,
) -> Option<ProblemKind> {
    let extension = setup.extension_key(&refusal.operation);
    if setup.blames_extension(refusal).await {
        let (key, operation) = (extension.unwrap_or_default(), &refusal.operation);
        let removal = match key {
            EXTENSION_TABLE => format!("take \"{operation}\" out of its `commands`"),
            _ => "remove the key".to_owned(),
        };
        let advice = format!(
            "It accepts that command without the XML of the target file's `{key}`: correct the XML, \
             or {removal}"
        );
        return Some(ProblemKind::Setting { advice });
    }
    let context = &setup.runner.context;
    let missing = || {
        Some(ProblemKind::Setting {
            advice: refusal.advice(),
        })
    };
    let defect = |rule| Some(ProblemKind::Defect { rule, extension });
    let created = match setup.zone.creates {
        Creates::Application => ids::LAUNCH_APPLICATION_CREATED,
        Creates::Registration => ids::LAUNCH_REGISTRATION_CREATED,
    };
    match refusal.operation.as_str() {
        "domain:create" => {}
        "contact:create" | "host:create" => return missing(),
        // Policy may keep an object from being deleted, even by its sponsor.
        "domain:delete" => return missing().filter(|_| refusal.code == 2003),
        _ if refusal.is_for_something_missing() => return missing(),
        "domain:check" if refusal.code == 2002 => return defect(ids::CORE_LOGIN_OPENS_SESSION),
        "domain:check" => return defect(ids::CORE_CHECK_AVAILABILITY),
        _ if refusal.code == 2303 => return defect(created),
        _ if setup.zone.creates == Creates::Application => return defect(ids::LAUNCH_INFO_ANSWERS),
        _ => return defect(ids::CORE_CREATE_STORED),
    }

    let candidates = Adjustment::candidates(&setup.zone, &context.target.objects, refusal);
    let found = setup
        .find_adjustments(candidates.into_iter().map(|each| vec![each]).collect())
        .await;
    match found.as_deref() {
        Some(&[learned @ Adjustment::GeneralForm(value)]) if is_form_open => {
            let (id, form) = (&setup.zone.id, if value { "with" } else { "without" });
            context.note_learned(format!(
                "{id} takes a plain create only {form} the launch extension, so the run used `{learned}`."
            ));
            setup.zone.general_form = value;
            return None;
        }
        Some([Adjustment::GeneralForm(_)]) => return None,
        Some([adjustment, ..]) => {
            let advice =
                format!("It takes the create with `{adjustment}`: add that to the target file");
            return Some(ProblemKind::Setting { advice });
        }
        _ => {}
    }
    // If another create works, the cases will show how the two differ.
    if setup.takes("other-create").await {
        return None;
    }
    let needs_mark = setup.zone.needs_mark;
    if refusal.is_for_something_missing()
        && !(needs_mark && setup.takes("create-without-mark").await)
    {
        return missing();
    }
    defect(if needs_mark {
        ids::SUNRISE_EVIDENCE_ACCEPTED
    } else {
        created
    })
}

fn mark_in(create: &StepRecord) -> &'static str {
    match create
        .command
        .as_ref()
        .is_some_and(|text| text.to_lowercase().contains("signedmark"))
    {
        true => "a create with a valid signed mark",
        false => "a create with a valid mark or code",
    }
}

fn record(problem: &Problem, zones: &str, reason: String) -> CaseRecord {
    let mut record = CaseRecord {
        id: format!("{FIRST_CONTACT}@{}", problem.zone),
        title: "A simple check, create, info and delete".into(),
        ending: Ending::Blocked(reason.clone()),
        duration: problem.steps.iter().map(|step| step.elapsed).sum(),
        steps: problem.steps.clone(),
        ..CaseRecord::default()
    };
    let mut refused = record
        .steps
        .iter_mut()
        .rfind(|step| step.purpose == Purpose::Scripted);
    if let Some(step) = &mut refused {
        (step.ends_case, step.symptom) = (true, Some(reason));
    }
    if let (ProblemKind::Defect { rule, extension }, Some(step)) = (&problem.kind, refused) {
        let Refusal {
            operation,
            code,
            words,
        } = &problem.refusal;
        let command = match *rule {
            ids::SUNRISE_EVIDENCE_ACCEPTED => mark_in(step).to_owned(),
            _ => format!("a simple {}", operation.replace(':', " ")),
        };
        let basis = extension.map(|key| rests_on(&[key])).unwrap_or_default();
        let message = format!("the server refused {command}, in {zones}{basis}");
        step.findings.push(finding(
            rule,
            message,
            "a success (1000 to 1999)",
            as_answered(*code, words),
        ));
        record.checked.insert((*rule).into());
        record.ending = Ending::Judged;
    }
    // No snapshot is kept of it.
    record
        .steps
        .iter_mut()
        .for_each(|step| step.purpose = Purpose::Housekeeping);
    record
}
