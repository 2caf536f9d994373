//! The text of a `.snap` file.

use std::fmt;

use super::fingerprint::Fingerprint;

/// Format 1 is the same without the fingerprints of the commands.
pub(super) const FORMAT: &str = "2";
const SIGNATURE: &str = "eppspec snapshot ";
const STEP: &str = "## ";
const COMMAND: &str = "> ";

/// insta's metadata, which it does not compare and neither do we.
const HEADER: &str = "---\nsource: eppspec\n---\n";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    pub case: String,
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub title: String,
    /// `None` in format 1.
    pub command: Option<Fingerprint>,
    /// Each line ends in a line feed.
    pub outline: String,
}

impl Answer {
    pub(super) fn has_same_command(&self, other: &Self) -> bool {
        let commands = self.command.as_ref().zip(other.command.as_ref());
        commands.is_some_and(|(own, other)| own.digest == other.digest)
    }

    fn response(&self) -> String {
        format!("{STEP}{}\n{}\n", self.title, self.outline)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    NotOurs,
    Format(String),
}

impl Snapshot {
    pub(super) fn is_format_1(&self) -> bool {
        self.answers.iter().any(|answer| answer.command.is_none())
    }

    /// The titles and the responses alone.
    pub(super) fn responses(&self) -> String {
        self.answers.iter().map(Answer::response).collect()
    }

    pub(super) fn to_file(&self) -> String {
        format!("{HEADER}{self}")
    }

    /// Blank lines and trailing spaces, which editors add and remove, do not count.
    pub(super) fn from_file(text: &str) -> Result<Self, Unreadable> {
        let mut lines = text
            .lines()
            .map(str::trim_end)
            .filter(|line| !line.is_empty());
        let first = lines.find_map(|line| line.strip_prefix(SIGNATURE)?.split_once(": "));
        let (format, case) = first.ok_or(Unreadable::NotOurs)?;
        if !["1", FORMAT].contains(&format) {
            return Err(Unreadable::Format(format.to_owned()));
        }
        let mut answers: Vec<Answer> = Vec::new();
        for line in lines {
            match (line.strip_prefix(STEP.trim_end()), answers.last_mut()) {
                (None, Some(answer)) => match line.strip_prefix(COMMAND) {
                    Some(command) => {
                        let mut words = command.split_whitespace().map(str::to_owned);
                        answer.command = words.next().map(|digest| Fingerprint {
                            digest,
                            placeholders: words.collect(),
                        });
                    }
                    None => answer.outline.extend([line, "\n"]),
                },
                (title, _) => {
                    let title = title.unwrap_or(line).trim().to_owned();
                    answers.push(Answer {
                        title,
                        command: None,
                        outline: String::new(),
                    });
                }
            }
        }
        Ok(Self {
            case: case.to_owned(),
            answers,
        })
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{SIGNATURE}{FORMAT}: {}", self.case)?;
        for answer in &self.answers {
            write!(f, "\n{STEP}{}\n", answer.title)?;
            if let Some(command) = &answer.command {
                let words = [std::slice::from_ref(&command.digest), &command.placeholders];
                writeln!(f, "{COMMAND}{}", words.concat().join(" "))?;
            }
            f.write_str(&answer.outline)?;
        }
        Ok(())
    }
}
