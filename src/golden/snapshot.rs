//! The text of a `.snap` file.

use std::fmt;

/// The version of the normal form. A baseline of another version has to be blessed again.
pub(super) const FORMAT: &str = "1";
const SIGNATURE: &str = "eppspec snapshot ";
const STEP: &str = "## ";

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
    /// Each line ends in a line feed.
    pub outline: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    NotOurs,
    Format(String),
}

impl Snapshot {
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
        if format != FORMAT {
            return Err(Unreadable::Format(format.to_owned()));
        }
        let mut answers: Vec<Answer> = Vec::new();
        for line in lines {
            match (line.strip_prefix(STEP.trim_end()), answers.last_mut()) {
                (None, Some(answer)) => answer.outline.extend([line, "\n"]),
                (title, _) => {
                    let title = title.unwrap_or(line).trim().to_owned();
                    answers.push(Answer {
                        title,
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
        self.answers
            .iter()
            .try_for_each(|answer| write!(f, "\n{STEP}{}\n{}", answer.title, answer.outline))
    }
}
