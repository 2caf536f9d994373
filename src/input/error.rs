//! An error in a user's file: where it is, what is wrong and what to do.

use std::fmt;
use std::ops::Range;
use std::path::Path;

/// The longest part of a line that an error quotes.
const EXCERPT_CHARS: usize = 160;

/// A file's name and text.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
        }
    }

    pub fn read(path: &Path) -> Result<Self, InputError> {
        Ok(Self::new(
            path.display().to_string(),
            super::read_text(path)?,
        ))
    }

    pub fn position(&self, offset: usize) -> Position {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let start = before.rsplit('\n').next().unwrap_or_default();
        let end = after.lines().next().unwrap_or_default();
        Position {
            line: before.matches('\n').count() + 1,
            column: start.chars().count() + 1,
            excerpt: excerpt(&format!("{start}{end}")),
        }
    }

    /// An error at a range of bytes in the text.
    pub fn error(&self, span: Range<usize>, message: impl fmt::Display) -> InputError {
        InputError::new(&self.name, message).at(self.position(span.start))
    }
}

/// The line as an error shows it. Errors end up in CI logs, so a secret's value is left out.
fn excerpt(line: &str) -> String {
    let lowercase = line.to_ascii_lowercase();
    let secret = ["pas", "pw", "secret", "reusable_"]
        .iter()
        .filter_map(|word| lowercase.find(word))
        .min();
    let shown = secret
        .and_then(|start| Some(start + line.get(start..)?.find(['=', ':', '"', '\'', '>'])?))
        .and_then(|separator| line.get(..=separator))
        .map_or_else(|| line.to_owned(), |key| format!("{key} ********"));
    shown.chars().take(EXCERPT_CHARS).collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
    pub excerpt: String,
}

#[derive(Clone, Debug)]
pub struct InputError {
    file: String,
    message: String,
    position: Option<Box<Position>>,
    remedy: Option<String>,
}

impl InputError {
    pub fn new(file: impl fmt::Display, message: impl fmt::Display) -> Self {
        Self {
            file: file.to_string(),
            message: message.to_string(),
            position: None,
            remedy: None,
        }
    }

    pub fn at(mut self, position: Position) -> Self {
        self.position = Some(Box::new(position));
        self
    }

    pub fn remedy(mut self, remedy: impl fmt::Display) -> Self {
        self.remedy = Some(remedy.to_string());
        self
    }

    /// The file and the cause, for quoting in the error of a file that names this one.
    pub fn summary(&self) -> String {
        format!("{}: {}", self.file, self.message)
    }

    pub fn advice(&self) -> Option<&str> {
        self.remedy.as_deref()
    }

    /// Suggests the candidate nearest to a mistyped word, or else gives the fallback remedy.
    pub fn suggest<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
        fallback: impl fmt::Display,
    ) -> Self {
        match closest(word, candidates) {
            Some(candidate) => self.remedy(format!("did you mean `{candidate}`?")),
            None => self.remedy(fallback),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position.as_deref() {
            Some(Position {
                line,
                column,
                excerpt,
            }) => {
                write!(f, "{}:{line}:{column}: {}", self.file, self.message)?;
                write!(f, "\n{line:>5} | {excerpt}")?;
                write!(f, "\n      | {:>1$}", "^", (*column).min(EXCERPT_CHARS))?;
            }
            None => write!(f, "{}: {}", self.file, self.message)?,
        }
        match &self.remedy {
            Some(remedy) => write!(f, "\nhelp: {remedy}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for InputError {}

/// The candidate that a mistyped word most resembles, if any is near enough.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .map(|candidate| {
            (
                strsim::jaro_winkler(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(likeness, _)| *likeness > 0.82)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_line_column_and_remedy() {
        let source = Source::new("a.toml", "x = 1\né = oops\n");
        let error = source.error(11..15, "not a value").remedy("quote it");
        assert_eq!(
            error.to_string(),
            "a.toml:2:5: not a value\n    2 | é = oops\n      |     ^\nhelp: quote it"
        );
    }

    #[test]
    fn never_quotes_a_password() {
        for line in [
            "password = \"hunter2",
            "pasword = 'hunter2'",
            "r = [{ PassWord = hunter2 }]",
        ] {
            let error = Source::new("a.toml", line).error(0..1, "wrong").to_string();
            assert!(!error.contains("hunter2"), "{error}");
        }
    }
}
