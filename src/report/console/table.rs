//! The requirements by section, as in a document's table of contents.

use crate::outcome::{Outcome, RequirementStatus};
use crate::report::contents::{self, Section};
use crate::report::text::{self, BOLD, DIM, line, paint};

const CONTENTS_WIDTH: usize = 42;

pub fn chapters(outcome: &Outcome) -> Vec<Vec<String>> {
    let run = &outcome.run;
    // In part of a run, most sections would only say that they were left out.
    let is_part = !run.filters.is_empty() || run.shard.is_some() || !run.problems.is_empty();
    let is_shown = |section: &&Section| {
        let mut statuses = section
            .requirements
            .iter()
            .map(|requirement| requirement.status);
        statuses.any(|status| {
            status.is_tested() || (!is_part && status == RequirementStatus::NotTested)
        })
    };
    let mut blocks = Vec::new();
    for chapter in contents::chapters(outcome) {
        let mut block: Vec<_> = chapter
            .sections
            .iter()
            .filter(is_shown)
            .flat_map(section)
            .collect();
        if !block.is_empty() {
            block.insert(
                0,
                paint(BOLD, line(&format!("{}  {}", chapter.name, chapter.title))),
            );
        }
        blocks.push(block);
    }
    blocks
}

fn section(section: &Section) -> Vec<String> {
    let title = line(&format!("{:<8} {} ", section.number, section.title));
    let leader = ".".repeat(CONTENTS_WIDTH.saturating_sub(title.chars().count()));
    let counts: Vec<_> = contents::tally(section.requirements.iter().copied())
        .into_iter()
        .map(|(status, count)| paint(text::style(status), format!("{count} {}", status.label())))
        .collect();
    let mut lines = vec![format!(
        "  {title}{} {}",
        paint(DIM, leader),
        counts.join(", ")
    )];
    let broken = section
        .requirements
        .iter()
        .filter(|entry| entry.status < RequirementStatus::Note);
    lines.extend(broken.map(|requirement| {
        let label = paint(text::style(requirement.status), requirement.status.label());
        format!("{:13}{label} {}", "", line(requirement.id.as_str()))
    }));
    lines
}
