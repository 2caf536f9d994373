//! What changed between two runs.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use super::summary;
use super::text::{self, BOLD, line, paint, print};
use crate::outcome::{
    CaseResult, CaseStatus, Cause, Outcome, RequirementResult, RequirementStatus, counted,
    is_runners_own,
};
use crate::rules::RuleId;

const MAX_NAMED_CASES: usize = 5;

pub struct Changes<'a> {
    old: &'a Outcome,
    new: &'a Outcome,
    /// Broken now in cases where it was found right, or was excused.
    pub broke: Vec<Entry<'a>>,
    /// Broken now only where the old run did not get far enough to tell.
    pub newly_reached: Vec<Entry<'a>>,
    /// Judged again, and found right, in cases where it was broken.
    pub fixed: Vec<Entry<'a>>,
    pub no_longer_tested: Vec<&'a RequirementResult>,
    pub no_longer_judged: Vec<&'a str>,
}

pub struct Entry<'a> {
    pub requirement: &'a RequirementResult,
    /// The worst among `cases`.
    pub status: RequirementStatus,
    pub cases: Vec<&'a str>,
}

/// The status of each requirement in each case that broke it.
type Breaches<'a> = BTreeMap<(&'a RuleId, &'a str), RequirementStatus>;

impl<'a> Changes<'a> {
    pub fn between(old: &'a Outcome, new: &'a Outcome) -> Self {
        let (before, after) = (breaches(old), breaches(new));
        let cases: BTreeMap<_, _> = new
            .cases
            .iter()
            .map(|case| (case.id.as_str(), case))
            .collect();
        // Which cases meet a defect in passing depends on timing. Only those written for a
        // requirement count one by one.
        let covers = |rule, case| {
            cases
                .get(case)
                .is_some_and(|case| case.covers.contains(rule))
        };
        let worse = after.iter().filter(|&(&(rule, case), &now)| {
            let was = match covers(rule, case) {
                true => before.get(&(rule, case)).copied(),
                false => worst(&before, rule),
            };
            was.is_none_or(|was| now == RequirementStatus::Fail && was != now)
        });
        let (broke, mut newly_reached): (Vec<_>, Vec<_>) = worse.partition(|(key, _)| {
            let &(rule, case) = *key;
            let now = cases.get(case);
            before.contains_key(key) || now.is_some_and(|now| was_reached(old, &before, now, rule))
        });
        newly_reached.retain(|&(&(rule, case), _)| {
            covers(rule, case) || broke.iter().all(|((broken, _), _)| *broken != rule)
        });
        let fixed = before.iter().filter(|&(&(rule, case), _)| {
            let is_judged_again = match cases.get(case) {
                Some(case) => case.checked.contains(rule),
                None => is_runners_own(case) && tested(new).any(|now| now.id == *rule),
            };
            let is_clean = match covers(rule, case) {
                true => !after.contains_key(&(rule, case)),
                false => worst(&after, rule).is_none(),
            };
            is_judged_again && is_clean
        });
        let tested_now: BTreeSet<_> = tested(new).map(|requirement| &requirement.id).collect();
        let is_judged = |case: &CaseResult| case.unfinished.is_none();
        let lost = |case: &&CaseResult| {
            // The runner's own cases are in a report only when they find something.
            is_judged(case)
                && !is_runners_own(&case.id)
                && cases
                    .get(case.id.as_str())
                    .is_none_or(|now| !is_judged(now))
        };
        Self {
            old,
            new,
            broke: entries(new, broke.into_iter()),
            newly_reached: entries(new, newly_reached.into_iter()),
            fixed: entries(new, fixed),
            no_longer_tested: tested(old)
                .filter(|was| !tested_now.contains(&was.id))
                .collect(),
            no_longer_judged: old
                .cases
                .iter()
                .filter(lost)
                .map(|case| case.id.as_str())
                .collect(),
        }
    }

    pub fn print(&self) -> io::Result<()> {
        print(&self.lines())
    }

    /// The most urgent one in the new run.
    fn cause_of(
        &self,
        Entry {
            requirement, cases, ..
        }: &Entry,
    ) -> Option<&Cause> {
        self.new.causes.iter().find(|cause| {
            cause.rule.as_ref() == Some(&requirement.id)
                && cause.seen_in.iter().any(|it| cases.contains(&it.as_str()))
        })
    }

    pub(super) fn lines(&self) -> Vec<String> {
        let mut lines = vec![describe("old", self.old), describe("new", self.new)];
        if self.old.run.digest != self.new.run.digest {
            lines.push("The suites or schemas differ, so a change may not be the server's.".into());
        }
        let broken = |entry: &Entry| {
            let status = paint(text::style(entry.status), entry.status.label());
            let (name, cases) = (name(entry.requirement), named(&entry.cases));
            let cause = self
                .cause_of(entry)
                .map(|cause| format!("\n    cause {}: {}", cause.number, line(&cause.message)));
            format!("{name}: {status} in {cases}{}", cause.unwrap_or_default())
        };
        let broke = self.broke.iter().map(broken);
        let reached = self.newly_reached.iter().map(broken);
        let fixed = self.fixed.iter().map(|entry| {
            let rest = if entry.requirement.status.is_broken() {
                "; still broken in others"
            } else {
                ""
            };
            format!(
                "{}: in {}{rest}",
                name(entry.requirement),
                named(&entry.cases)
            )
        });
        let untested = self.no_longer_tested.iter().map(|was| {
            let now = self.new.requirements.iter().find(|now| now.id == was.id);
            let why = now.map_or("not in the new report".into(), |now| now.reasons.join("; "));
            format!(
                "{}: was {}, now {}",
                name(was),
                was.status.label(),
                line(&why)
            )
        });
        let cases = self.no_longer_judged.iter().map(|case| line(case));
        lines.extend(group("Broke", broke.collect()));
        lines.extend(group("Newly reached, and found broken", reached.collect()));
        lines.extend(group("Fixed", fixed.collect()));
        lines.extend(group("No longer tested", untested.collect()));
        lines.extend(group("Cases no longer judged", cases.collect()));
        lines.push(format!(
            "\n{} broke, {} fixed, {} newly reached, {} no longer tested; {} no longer judged",
            counted(self.broke.len(), "requirement"),
            self.fixed.len(),
            self.newly_reached.len(),
            self.no_longer_tested.len(),
            counted(self.no_longer_judged.len(), "case"),
        ));
        lines
    }
}

/// Whether the old run got to the step at which this case now breaks the rule.
fn was_reached(old: &Outcome, before: &Breaches, now: &CaseResult, rule: &RuleId) -> bool {
    let Some(was) = old.cases.iter().find(|case| case.id == now.id) else {
        // The runner's own cases are in a report only when they find something.
        return is_runners_own(&now.id) && tested(old).any(|it| it.id == *rule);
    };
    // A case may have ended without a look at a defect that other cases showed.
    if !was.checked.contains(rule) && worst(before, rule).is_some() {
        return false;
    }
    if let Some(generation) = &was.generation {
        let is_whole = generation.left_out.is_empty() && generation.counterexamples.is_empty();
        return was.unfinished.is_none() && is_whole;
    }
    let scripted = |case: &CaseResult, steps| {
        let steps = case.steps.iter().take(steps);
        steps.filter(|step| step.scripted).count()
    };
    let got_to = scripted(was, usize::MAX);
    let has_failed = matches!(was.status, CaseStatus::Fail | CaseStatus::Known);
    let was_stopped = was.unfinished.is_some()
        || was.findings.iter().any(|found| found.symptom.is_some())
        || (has_failed && got_to < scripted(now, usize::MAX));
    let mut findings = now.findings.iter().filter(|found| found.rule == *rule);
    let went_past = findings.any(|found| scripted(now, found.step.saturating_add(1)) < got_to);
    !was_stopped || (was.checked.contains(rule) && went_past)
}

fn tested(outcome: &Outcome) -> impl Iterator<Item = &RequirementResult> {
    outcome
        .requirements
        .iter()
        .filter(|requirement| requirement.status.is_tested())
}

fn breaches(outcome: &Outcome) -> Breaches<'_> {
    let mut breaches = Breaches::new();
    for case in &outcome.cases {
        for finding in &case.findings {
            let status = finding.severity.into();
            let worst = breaches.entry((&finding.rule, &case.id)).or_insert(status);
            *worst = status.min(*worst);
        }
    }
    breaches
}

fn worst(breaches: &Breaches, rule: &RuleId) -> Option<RequirementStatus> {
    let own = breaches.iter().filter(|((broken, _), _)| *broken == rule);
    own.map(|(_, status)| *status).min()
}

fn entries<'a: 'b, 'b>(
    outcome: &'a Outcome,
    breaches: impl Iterator<Item = (&'b (&'a RuleId, &'a str), &'b RequirementStatus)>,
) -> Vec<Entry<'a>> {
    let mut entries: BTreeMap<&RuleId, Entry> = BTreeMap::new();
    for (&(rule, case), &status) in breaches {
        let Some(requirement) = outcome.requirements.iter().find(|known| known.id == *rule) else {
            continue;
        };
        let entry = entries.entry(rule).or_insert(Entry {
            requirement,
            status,
            cases: Vec::new(),
        });
        entry.status = entry.status.min(status);
        entry.cases.push(case);
    }
    let mut entries: Vec<_> = entries.into_values().collect();
    entries.sort_by_key(|entry| entry.status);
    entries
}

fn describe(which: &str, outcome: &Outcome) -> String {
    let (run, date) = (&outcome.run, summary::date(outcome));
    line(&format!(
        "{which}  {}, {}, {date}: {}",
        run.address,
        run.edition,
        summary::headline(outcome)
    ))
}

fn name(requirement: &RequirementResult) -> String {
    line(&format!(
        "{} ({}, {})",
        requirement.id,
        requirement.level.worded(requirement.basis),
        requirement.citation
    ))
}

fn named(cases: &[&str]) -> String {
    let first: Vec<_> = cases
        .iter()
        .take(MAX_NAMED_CASES)
        .map(|case| line(case))
        .collect();
    match cases.len() - first.len() {
        0 => first.join(", "),
        rest => format!("{} and {rest} more", first.join(", ")),
    }
}

fn group(title: &str, entries: Vec<String>) -> Vec<String> {
    let heading = (!entries.is_empty()).then(|| format!("\n{}", paint(BOLD, title)));
    heading
        .into_iter()
        .chain(entries.iter().map(|entry| format!("  {entry}")))
        .collect()
}
