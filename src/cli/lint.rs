//! `eppspec lint`: judges the frames in saved files.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use serde::Serialize;

use super::output::stdout;
use super::{Exit, Failure};
use crate::input::{InputError, printable, read_bytes};
use crate::rules::{self, Basis, Catalogue, Finding, Level, RuleId};
use crate::xml::{Edition, Location, Schemas};

#[derive(clap::Args)]
pub struct Args {
    /// Commands, responses or greetings, or logs, mail and other text that holds them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The edition of the launch mapping to judge by
    #[arg(long, value_enum, default_value_t)]
    edition: Edition,
    /// A schema for the server's own extensions, or a folder of schemas; may be repeated
    #[arg(long = "schema", value_name = "XSD")]
    schemas: Vec<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// One line of JSON for each file
    Json,
}

#[derive(Serialize)]
struct FileReport {
    format: u32,
    file: String,
    findings: Vec<Cited>,
    /// Why the file could not be judged.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
struct Cited {
    rule: RuleId,
    level: Level,
    basis: Option<Basis>,
    message: String,
    expected: Option<String>,
    actual: Option<String>,
    #[serde(flatten)]
    location: Location,
    citation: String,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let schemas = Schemas::new(args.edition, &args.schemas).map_err(Failure::bad_input)?;
    let catalogue = Catalogue::embedded()?;
    let mut out = stdout();
    let mut counts = BTreeMap::new();
    let (mut unreadable, mut frames) = (0, 0);
    for path in &args.files {
        let mut report = FileReport {
            format: 1,
            file: path.display().to_string(),
            findings: Vec::new(),
            error: None,
        };
        match judge(path, args.edition, &schemas) {
            Ok((count, findings)) => {
                frames += count;
                let cite = |finding| Cited::new(finding, &catalogue, args.edition);
                report.findings = findings.into_iter().filter_map(cite).collect();
            }
            Err(error) => {
                unreadable += 1;
                report.error = Some(error.to_string());
                Failure::from(error).report();
            }
        }
        for Cited { level, basis, .. } in &report.findings {
            *counts.entry((*level, level.word(*basis))).or_default() += 1;
        }
        match args.format {
            Format::Text => write_text(&mut out, &report)?,
            Format::Json => writeln!(out, "{}", to_json(&report)?)?,
        }
    }
    if args.format == Format::Text {
        write_summary(&mut out, args.files.len() - unreadable, frames, &counts)?;
    }
    let is_broken = counts.keys().any(|(level, _)| *level == Level::Must);
    Ok(match (unreadable, is_broken) {
        (1.., _) => Exit::BadInput,
        (0, true) => Exit::Broken,
        (0, false) => Exit::Passed,
    })
}

fn judge(
    path: &Path,
    edition: Edition,
    schemas: &Schemas,
) -> Result<(usize, Vec<Finding>), InputError> {
    rules::lint(&read_bytes(path)?, edition, schemas).map_err(|cause| {
        let remedy = "save each frame as text, from <epp> to </epp>; \
                      compressed files, base64 and hex dumps are not read";
        InputError::new(path.display(), cause).remedy(remedy)
    })
}

impl Cited {
    /// `None` when the rule does not bind this edition.
    fn new(finding: Finding, catalogue: &Catalogue, edition: Edition) -> Option<Self> {
        let citation = catalogue.get(&finding.rule)?.citation(edition)?;
        Some(Self {
            rule: finding.rule,
            level: citation.level,
            basis: citation.basis,
            message: finding.message,
            expected: finding.expected,
            actual: finding.actual,
            location: finding.location.unwrap_or_default(),
            citation: citation.to_string(),
        })
    }
}

/// JSON lets DEL and the C1 controls through, and a terminal would obey them.
fn to_json(report: &FileReport) -> io::Result<String> {
    let mut json = String::new();
    for character in serde_json::to_string(report)?.chars() {
        if character.is_control() {
            json += &format!("\\u{:04x}", u32::from(character));
        } else {
            json.push(character);
        }
    }
    Ok(json)
}

fn write_text(out: &mut impl Write, report: &FileReport) -> io::Result<()> {
    let one_line = |text: &str| printable(text).replace('\n', "\\n");
    for finding in &report.findings {
        let Location { line, column, path } = &finding.location;
        let style = style(finding.level);
        writeln!(
            out,
            "{}:{line}:{column}: {style}{}{style:#} {}: {}",
            one_line(&report.file),
            finding.level.word(finding.basis),
            finding.rule,
            one_line(&finding.message)
        )?;
        let source = match finding.basis {
            Some(basis) => format!("{}, by {basis}", finding.citation),
            None => finding.citation.clone(),
        };
        let details = [
            ("at", Some(path).filter(|path| !path.is_empty())),
            ("expected", finding.expected.as_ref()),
            ("actual", finding.actual.as_ref()),
            ("see", Some(&source)),
        ];
        for (label, value) in details {
            match value.map(String::as_str) {
                Some("") => writeln!(out, "  {label:<8}  (empty)")?,
                Some(value) => writeln!(out, "  {label:<8}  {}", one_line(value))?,
                None => {}
            }
        }
    }
    Ok(())
}

fn style(level: Level) -> Style {
    let colour = match level {
        Level::Must => AnsiColor::Red,
        Level::Should | Level::Policy => AnsiColor::Yellow,
        Level::Note => AnsiColor::Cyan,
    };
    colour.on_default().bold()
}

fn write_summary(
    out: &mut impl Write,
    files: usize,
    frames: usize,
    counts: &BTreeMap<(Level, String), usize>,
) -> io::Result<()> {
    let counts: Vec<String> = counts
        .iter()
        .map(|((_, word), count)| format!("{count} {word}"))
        .collect();
    let noun = if files == 1 { "file" } else { "files" };
    let noun = match frames == files {
        true => noun.to_owned(),
        false => format!("{noun}, {frames} frames"),
    };
    match (files, counts.as_slice()) {
        (0, _) => Ok(()),
        (_, []) => writeln!(out, "{files} {noun}: no findings"),
        _ => writeln!(out, "{files} {noun}: {}", counts.join(", ")),
    }
}
