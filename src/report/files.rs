//! The folder of a run's reports.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread;

use super::{generated, html, json, junit, markdown, transcript};
use crate::golden::Staging;
use crate::outcome::Outcome;

/// Writes every report. An earlier one in the folder is replaced only once all are on disk.
pub fn write(outcome: &Outcome, directory: &Path) -> io::Result<()> {
    let with_steps = outcome.cases.iter().filter(|case| !case.steps.is_empty());
    let transcripts =
        with_steps.map(|case| (transcript::file_name(case), transcript::render(case)));
    write_with(outcome, transcripts, directory)
}

/// Like [`write`], for an outcome read from `sources`, the folders that hold its transcripts.
pub fn rewrite(outcome: &Outcome, sources: &[&Path], directory: &Path) -> io::Result<()> {
    let transcripts = outcome.cases.iter().filter_map(|case| {
        let name = transcript::file_name(case);
        if case.has_evidence() {
            return Some((name, transcript::render(case)));
        }
        let mut paths = sources
            .iter()
            .map(|source| source.join(transcript::FOLDER).join(&name));
        let saved = paths.find(|path| is_transcript(path))?;
        Some((name, fs::read_to_string(saved).ok()?))
    });
    write_with(outcome, transcripts, directory)
}

fn write_with(
    outcome: &Outcome,
    transcripts: impl Iterator<Item = (String, String)>,
    directory: &Path,
) -> io::Result<()> {
    let write = || {
        let folder = directory.join(transcript::FOLDER);
        fs::create_dir_all(&folder)?;
        let mut staging = Staging::new(directory)?;
        let mut current = BTreeSet::new();
        let pages = thread::scope(|scope| {
            let pages = scope.spawn(|| render_pages(outcome));
            for (name, text) in transcripts {
                staging.add(folder.join(&name), &text)?;
                current.insert(folder.join(name));
            }
            pages.join().unwrap_or_else(|panic| resume_unwind(panic))
        })?;
        for failure in generated::failures(outcome) {
            let file = directory.join(failure.file);
            file.parent().map(fs::create_dir_all).transpose()?;
            staging.add(file, failure.scenario)?;
        }
        for (name, text) in pages {
            staging.add(directory.join(name), &text)?;
        }
        staging.commit()?;
        remove_earlier_transcripts(&folder, &current)
    };
    write().map_err(|error| unwritable(directory, &error))
}

/// The JSON comes last, so that a folder with a new `report.json` has everything else too.
fn render_pages(outcome: &Outcome) -> io::Result<[(&'static str, String); 4]> {
    Ok([
        ("junit.xml", junit::render(outcome)?),
        ("summary.md", markdown::render(outcome)),
        ("report.html", html::render(outcome)?),
        (json::FILE, json::render(outcome)?),
    ])
}

pub(super) fn unwritable(directory: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!(
        "the reports cannot be written to {}: {error}",
        directory.display()
    ))
}

fn remove_earlier_transcripts(folder: &Path, current: &BTreeSet<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if !current.contains(&path) && is_transcript(&path) {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

fn is_transcript(path: &Path) -> bool {
    let mut start = [0; transcript::SIGNATURE.len()];
    let mut read = || File::open(path).and_then(|mut file| file.read_exact(&mut start));
    path.is_file() && read().is_ok() && start == transcript::SIGNATURE.as_bytes()
}
