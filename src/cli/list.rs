//! `eppspec list`

use std::io::Write;

use super::output::stdout;
use super::selection::Selection;
use super::{Exit, Failure, catalogue_table};
use crate::input::printable;
use crate::outcome::Ending;
use crate::setup;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,

    /// List the requirements instead of the cases
    #[arg(long)]
    requirements: bool,

    /// With --requirements: all of them as a Markdown table, with levels and cases
    #[arg(long, requires = "requirements", conflicts_with = "filters")]
    markdown: bool,
}

pub fn run(mut args: Args) -> Result<Exit, Failure> {
    if args.markdown {
        let library = setup::library(&args.selection.suites)?;
        write!(
            stdout(),
            "{}",
            printable(&catalogue_table::render(&library))
        )?;
        return Ok(Exit::Passed);
    }
    let lines = if args.requirements {
        requirements(&args.selection)?
    } else {
        // Listing sends nothing, so without a target file the reference registry's zones will do.
        args.selection.server.reference |= args.selection.lacks_target();
        tokio::runtime::Runtime::new()?.block_on(cases(&args.selection))?
    };
    let width = lines
        .iter()
        .map(|(id, _)| id.len())
        .max()
        .unwrap_or_default();
    let mut out = stdout();
    for (id, text) in lines {
        writeln!(out, "{}", printable(&format!("{id:width$}  {text}")))?;
    }
    Ok(Exit::Passed)
}

async fn cases(selection: &Selection) -> Result<Vec<(String, String)>, Failure> {
    let lines = selection.open().await?.planned.into_iter().map(|planned| {
        let remark = match &planned.skip {
            Some(Ending::NotApplicable(reason)) => format!(" [not applicable: {reason}]"),
            Some(Ending::NotTested(reason)) => format!(" [not tested: {reason}]"),
            Some(Ending::Error(cause) | Ending::Blocked(cause)) => format!(" [error: {cause}]"),
            Some(Ending::Judged) | None => String::new(),
        };
        (planned.id, format!("{}{remark}", planned.case.title))
    });
    Ok(lines.collect())
}

fn requirements(selection: &Selection) -> Result<Vec<(String, String)>, Failure> {
    let library = setup::library(&selection.suites)?;
    let all = || {
        library
            .catalogue
            .iter()
            .map(|requirement| (requirement.id.to_string(), requirement.text.clone()))
    };
    if let Some(filter) = selection
        .filters
        .iter()
        .find(|filter| !all().any(|(id, _)| id.contains(*filter)))
    {
        return Err(Failure::bad_input(format!(
            "no requirement matches `{filter}`"
        )));
    }
    let is_wanted = |id: &str| {
        selection.filters.is_empty() || selection.filters.iter().any(|filter| id.contains(filter))
    };
    Ok(all().filter(|(id, _)| is_wanted(id)).collect())
}
