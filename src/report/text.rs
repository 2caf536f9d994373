//! Text from servers and users, made fit to show.

use std::io::{self, Write};
use std::time::Duration;

use anstyle::{AnsiColor, Style};

use crate::input::printable;
use crate::outcome::{RequirementStatus, RunInfo, is_runners_own};

/// A message may quote a whole value, which a server can make as long as it likes.
const MAX_LINE_CHARS: usize = 600;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();

/// One line, so that a server cannot write a line that looks like ours or like a CI command.
pub fn line(text: &str) -> String {
    clip(
        &printable(text).replace('\n', "\\n").replace('\t', " "),
        MAX_LINE_CHARS,
    )
}

pub fn clip(text: &str, chars: usize) -> String {
    match text
        .char_indices()
        .nth(chars)
        .and_then(|(end, _)| text.get(..end))
    {
        Some(start) => format!("{start}…"),
        None => text.to_owned(),
    }
}

pub fn paint(style: Style, text: impl std::fmt::Display) -> String {
    format!("{style}{text}{style:#}")
}

pub fn unpainted(lines: &[String]) -> String {
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    anstream::adapter::strip_str(&lines.join("\n")).to_string()
}

/// A reader that goes away, as `head` does, must not change the exit status.
pub fn print(lines: &[String]) -> io::Result<()> {
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    match writeln!(anstream::stdout().lock(), "{}", lines.join("\n")) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// A title and its first entries, or nothing if there are none.
pub fn listed(title: &str, entries: impl Iterator<Item = String>, most: usize) -> Vec<String> {
    let entries = Vec::from_iter(entries);
    let (title, count) = (paint(BOLD, title), entries.len());
    let shown = entries.iter().take(most).map(|entry| format!("  {entry}"));
    let rest = (count > most).then(|| format!("  … and {} more, in the report", count - most));
    match (count, most) {
        (0, _) => Vec::new(),
        (_, 0) => vec![format!("{title}: {count}, in the report")],
        _ => [title].into_iter().chain(shown).chain(rest).collect(),
    }
}

pub fn style(status: RequirementStatus) -> Style {
    match status {
        RequirementStatus::Fail => RED,
        RequirementStatus::Known | RequirementStatus::Warn | RequirementStatus::NotTested => YELLOW,
        RequirementStatus::Pass => GREEN,
        RequirementStatus::Note
        | RequirementStatus::OtherProfile
        | RequirementStatus::NotApplicable
        | RequirementStatus::Unobservable => DIM,
    }
}

/// The command that reruns one case, for a POSIX shell.
pub fn rerun(run: &RunInfo, case: &str) -> String {
    // No filter selects the housekeeping: it is part of every run.
    let filter = Some(case).filter(|case| !is_runners_own(case));
    let words = run.rerun.iter().map(String::as_str).chain(filter);
    words.map(quote).collect::<Vec<_>>().join(" ")
}

/// One word for a POSIX shell.
pub fn quote(word: &str) -> String {
    let word = line(word);
    let is_bare =
        |character: char| character.is_ascii_alphanumeric() || "/@:._-".contains(character);
    if !word.is_empty() && word.chars().all(is_bare) {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

pub fn duration(duration: Duration) -> String {
    match duration.as_secs() {
        0 => format!("{:.1} ms", duration.as_secs_f64() * 1e3),
        1..120 => format!("{:.1} s", duration.as_secs_f64()),
        seconds => format!("{} min {} s", seconds / 60, seconds % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rerun_command_quotes_what_a_shell_would_read() {
        let rerun_words = ["eppspec", "--target", "my $(dir)/it's.toml", ""];
        let run = RunInfo {
            rerun: rerun_words.map(String::from).into(),
            ..RunInfo::default()
        };
        assert_eq!(
            rerun(&run, "check/claims@a.example:open"),
            r"eppspec --target 'my $(dir)/it'\''s.toml' '' check/claims@a.example:open"
        );
    }

    #[test]
    fn a_line_is_one_line_of_bounded_length() {
        assert_eq!(line("a\n::error::b\u{1b}"), r"a\n::error::b\u{1b}");
        assert_eq!(line(&"é".repeat(9000)).chars().count(), MAX_LINE_CHARS + 1);
    }
}
