//! `eppspec explain`: what a rule requires and where it is stated, or one cause of a saved run.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::catalogue_table::{cases, is_for_every_exchange};
use super::output::stdout;
use super::{Exit, Failure};
use crate::input::{closest, printable};
use crate::outcome::counted;
use crate::report::{self, Saved};
use crate::rules::{Catalogue, Requirement};
use crate::setup;
use crate::xml::Edition;

#[derive(clap::Args)]
pub struct Args {
    /// A rule's id, as findings show it, or the start of one such as `launch.check`.
    /// With --run: a cause's number, a rule's id or a case's id
    rule: String,

    /// Explain what this saved run found: a report.json or its folder
    #[arg(long, value_name = "REPORT", conflicts_with = "suites")]
    run: Option<PathBuf>,

    /// A folder of your own scenarios and requirements; may be repeated
    #[arg(long = "suite", value_name = "DIR")]
    suites: Vec<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if let Some(run) = &args.run {
        return explain_run(run, args.rule.trim());
    }
    if args.rule.parse::<usize>().is_ok() {
        return Err(Failure::bad_input(
            "a number names a cause of one run\nhelp: add --run and the folder of that run",
        ));
    }
    let library = setup::library(&args.suites)?;
    let mut out = stdout();
    for (index, requirement) in select(&library.catalogue, &args.rule)?
        .into_iter()
        .enumerate()
    {
        if index > 0 {
            writeln!(out)?;
        }
        write_requirement(&mut out, requirement)?;
        for (index, case) in cases(requirement, &library).enumerate() {
            let heading = if index == 0 { "\n  Tested by:\n" } else { "" };
            writeln!(out, "{heading}    {}", printable(&case))?;
        }
    }
    Ok(Exit::Passed)
}

fn explain_run(run: &Path, wanted: &str) -> Result<Exit, Failure> {
    let mut saved = Saved::read(run)?;
    saved.outcome.conclude();
    if report::explain(&saved.outcome, saved.folder(), wanted)? {
        return Ok(Exit::Passed);
    }
    Err(Failure::bad_input(format!(
        "this run has no cause, broken rule or case `{wanted}`\nhelp: it has {}, which `eppspec report` lists",
        counted(saved.outcome.causes.len(), "cause")
    )))
}

/// The requirement with this id, or else every one whose id goes on from it after a dot.
fn select<'a>(catalogue: &'a Catalogue, wanted: &str) -> Result<Vec<&'a Requirement>, Failure> {
    let wanted = wanted.trim().trim_end_matches('.');
    if let Some(requirement) = catalogue.get(&wanted.into()) {
        return Ok(vec![requirement]);
    }
    let prefix = format!("{wanted}.");
    let is_member = |requirement: &&Requirement| requirement.id.as_str().starts_with(&prefix);
    let group: Vec<_> = catalogue.iter().filter(is_member).collect();
    if !group.is_empty() {
        return Ok(group);
    }
    let ids = || catalogue.iter().map(|requirement| requirement.id.as_str());
    let remedy = match closest(wanted, ids()) {
        Some(id) => format!("did you mean `{id}`?"),
        None => {
            let mut groups: Vec<&str> = ids().filter_map(|id| id.split('.').next()).collect();
            groups.dedup();
            format!("name a rule or one of these groups: {}", groups.join(", "))
        }
    };
    Err(Failure::bad_input(format!(
        "there is no rule `{wanted}`\nhelp: {remedy}"
    )))
}

fn write_requirement(out: &mut impl Write, requirement: &Requirement) -> io::Result<()> {
    writeln!(
        out,
        "{}\n  {}\n",
        requirement.id,
        printable(&requirement.text)
    )?;
    for edition in Edition::ALL {
        let Some(citation) = requirement.citation(edition) else {
            writeln!(out, "  {edition:<10}  does not apply")?;
            continue;
        };
        let (level, url) = (citation.level.worded(citation.basis), citation.url());
        writeln!(out, "  {edition:<10}  {level}, {citation}  {url}")?;
    }
    if let Some(reason) = &requirement.unobservable {
        writeln!(out, "\n  Not observable over EPP: {}", printable(reason))?;
    }
    if is_for_every_exchange(requirement) {
        writeln!(out, "\n  Checked on every exchange that it applies to.")?;
    }
    Ok(())
}
