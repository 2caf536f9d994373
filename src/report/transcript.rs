//! Every frame of one case, in order.

use super::evidence::step_title;
use super::text::{self, line};
use crate::golden::file_stem;
use crate::input::printable;
use crate::outcome::CaseResult;

pub const FOLDER: &str = "transcripts";

/// Starts every transcript, which tells ours from other files in the folder.
pub const SIGNATURE: &str = "# eppspec transcript, format 1\n";

pub fn file_name(case: &CaseResult) -> String {
    format!("{}.txt", file_stem(&case.id))
}

pub fn render(case: &CaseResult) -> String {
    let mut lines = vec![format!(
        "# {} ({}): {}",
        line(&case.id),
        case.status,
        line(&case.title)
    )];
    for (index, step) in case.steps.iter().enumerate() {
        let elapsed = text::duration(step.elapsed);
        lines.push(format!(
            "\n# {}. {} ({elapsed})",
            index + 1,
            step_title(step)
        ));
        for (side, frame) in [("C: ", &step.command), ("S: ", &step.response)] {
            let frame = printable(frame.as_deref().unwrap_or_default());
            lines.extend(frame.lines().map(|row| [side, row].concat()));
        }
        lines.extend(
            step.remark
                .iter()
                .map(|remark| format!("# {}", line(remark))),
        );
        let findings = case.findings.iter().filter(|finding| finding.step == index);
        lines.extend(findings.map(|finding| {
            line(&format!(
                "# {} ({}): {}",
                finding.rule,
                finding.level.worded(finding.basis),
                finding.message
            ))
        }));
    }
    if let Some(unfinished) = &case.unfinished {
        lines.push(format!(
            "\n# {}: {}",
            unfinished.kind,
            line(&unfinished.reason)
        ));
    }
    format!("{SIGNATURE}{}\n", lines.join("\n"))
}
