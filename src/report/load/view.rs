//! A load's outcome in the words and proportions that the console and the page share.

use std::time::Duration;

use serde::Serialize;

use crate::outcome::load::{Band, Class, Latency, LoadOutcome};
use crate::outcome::{CaseFinding, CaseResult, RequirementStatus, Verdict, counted};
use crate::report::frame::{Row, excerpt};
use crate::report::text;

const FRAME_ROWS: usize = 80;

#[derive(Serialize)]
pub struct Page<'a> {
    pub headline: &'static str,
    pub tone: &'static str,
    pub reasons: &'a [String],
    pub address: &'a str,
    pub version: &'a str,
    pub facts: Vec<(&'static str, String)>,
    pub classes: Vec<ClassView>,
    pub findings: Vec<FindingView<'a>>,
    pub leftovers: &'a [String],
}

#[derive(Serialize)]
pub struct ClassView {
    pub class: Class,
    pub commands: u64,
    /// The median, the 90th and 99th percentiles, and the slowest.
    pub times: [String; 4],
    pub within: String,
    pub meets_limit: bool,
    pub bars: Vec<Bar>,
}

#[derive(Serialize)]
pub struct Bar {
    pub label: String,
    pub count: u64,
    /// Of the longest bar, from 0 to 1.
    pub share: f64,
    /// Whether every command in it missed the limit.
    pub is_miss: bool,
}

#[derive(Serialize)]
pub struct FindingView<'a> {
    #[serde(flatten)]
    finding: &'a CaseFinding,
    status: RequirementStatus,
    label: &'static str,
    remark: Option<&'a str>,
    command: Vec<Row>,
    response: Vec<Row>,
}

impl<'a> Page<'a> {
    pub fn new(outcome: &'a LoadOutcome) -> Self {
        let (headline, tone) = match outcome.verdict {
            Verdict::Pass => ("Passed under load", "pass"),
            Verdict::Fail => ("Failed under load", "fail"),
            Verdict::Incomplete => ("Incomplete", "warn"),
        };
        let [case] = &outcome.cases;
        Self {
            headline,
            tone,
            reasons: &outcome.reasons,
            address: &outcome.run.address,
            version: &outcome.run.tool_version,
            facts: facts(outcome),
            classes: outcome.latency.iter().map(ClassView::new).collect(),
            findings: case
                .findings
                .iter()
                .map(|finding| FindingView::new(case, finding))
                .collect(),
            leftovers: &outcome.run.leftovers,
        }
    }
}

fn facts(outcome: &LoadOutcome) -> Vec<(&'static str, String)> {
    let run = &outcome.run;
    let pace = outcome.rate.map_or("flat out".to_owned(), |rate| {
        format!("{rate} due each second")
    });
    let mut facts = vec![
        ("target", format!("{}, {}", run.address, run.edition)),
        (
            "date",
            run.started.strftime("%Y-%m-%d %H:%M UTC").to_string(),
        ),
        ("workload", outcome.workload.clone()),
        (
            "pace",
            format!("{pace}, over {}", counted(outcome.sessions, "session")),
        ),
        (
            "sent",
            format!(
                "{} in {}, {:.0} a second",
                outcome.commands,
                text::duration(outcome.elapsed),
                outcome.commands_per_second
            ),
        ),
    ];
    if !outcome.refused.is_empty() {
        let codes = outcome.refused.iter();
        let codes: Vec<_> = codes
            .map(|(code, count)| format!("{count} with {code}"))
            .collect();
        facts.push(("refused", codes.join(", ")));
    }
    if outcome.lost > 0 {
        facts.push(("lost", format!("{} with no result", outcome.lost)));
    }
    facts
}

impl ClassView {
    fn new(latency: &Latency) -> Self {
        let time = |time: Duration| match latency.succeeded {
            0 => "-".to_owned(),
            _ => format!("{:.2} ms", time.as_secs_f64() * 1e3),
        };
        Self {
            class: latency.class,
            commands: latency.commands,
            times: [latency.p50, latency.p90, latency.p99, latency.max].map(time),
            within: format!(
                "{}% within {:?} ({}% must be)",
                latency.percent_within(),
                latency.limit,
                latency.required_percent
            ),
            meets_limit: latency.meets_limit,
            bars: bars(latency),
        }
    }
}

fn bars(latency: &Latency) -> Vec<Bar> {
    let failed = latency.commands.saturating_sub(latency.succeeded);
    let counts = latency.bands.iter().map(|band| band.count);
    let longest = counts.fold(failed, u64::max).max(1);
    let bar = |label, count, is_miss| Bar {
        label,
        count,
        share: count as f64 / longest as f64,
        is_miss,
    };
    let mut bars = Vec::new();
    let mut faster = 0;
    for Band { up_to, count } in &latency.bands {
        bars.push(bar(
            format!("≤ {up_to:?}"),
            *count,
            faster >= latency.within_limit,
        ));
        faster += count;
    }
    bars.extend((failed > 0).then(|| bar("failed".to_owned(), failed, true)));
    bars
}

impl<'a> FindingView<'a> {
    fn new(case: &'a CaseResult, finding: &'a CaseFinding) -> Self {
        let step = case.steps.get(finding.step);
        let rows = |frame: Option<&str>, location| {
            frame.map_or_else(Vec::new, |frame| excerpt(frame, location, FRAME_ROWS))
        };
        let status = RequirementStatus::from(finding.severity);
        Self {
            finding,
            status,
            label: status.label(),
            remark: step.and_then(|step| step.remark.as_deref()),
            command: rows(step.and_then(|step| step.command.as_deref()), None),
            response: rows(
                step.and_then(|step| step.response.as_deref()),
                finding.location.as_ref(),
            ),
        }
    }
}
