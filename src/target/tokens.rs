//! Where a zone's allocation tokens come from (RFC 8495).

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::file::Origin;
use super::secret;
use crate::input::{InputError, Spanned, read_text};
use crate::xml::value;

/// Tokens that apply to any name of the zone.
#[derive(Clone)]
pub enum Tokens {
    SingleUse(Arc<TokenFile>),
    Reusable(String),
}

pub struct TokenFile {
    pub path: PathBuf,
    pub tokens: Vec<String>,
}

/// How often a token from the `issue_token` hook can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum IssuedTokens {
    SingleUse,
    Reusable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum TokenCommand {
    Create,
    Transfer,
}

/// Which registrars may ask an info for the token of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum TokenInfo {
    Nobody,
    Sponsor,
    Everybody,
}

impl Tokens {
    pub(super) fn read(
        file: Option<&Spanned<PathBuf>>,
        reusable: Option<&Spanned<String>>,
        variable: Option<&Spanned<String>>,
        origin: Origin,
    ) -> Result<Option<Self>, InputError> {
        let (token, span) = match (file, reusable, variable) {
            (None, None, None) => return Ok(None),
            (Some(path), None, None) => {
                let file = origin.load(path, TokenFile::read)?;
                return Ok(Some(Self::SingleUse(Arc::new(file))));
            }
            (None, Some(token), None) => (token.get_ref().clone(), token.span()),
            (None, None, Some(name)) => (secret::from_variable(name, origin)?, name.span()),
            (_, _, Some(second)) | (_, Some(second), _) => {
                let error = origin
                    .source
                    .error(second.span(), "the zone has two kinds of token");
                return Err(
                    error.remedy("keep one of `tokens`, `reusable_token` and `reusable_token_env`")
                );
            }
        };
        let token = value::collapse(&token);
        if token.is_empty() || token.contains(char::is_control) {
            let error = origin.source.error(span, "this is not a token");
            return Err(error.remedy("give text without control characters"));
        }
        Ok(Some(Self::Reusable(token)))
    }
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(tokens)")
    }
}

impl TokenFile {
    /// No error quotes the file, since every line of it is a secret.
    fn read(path: &Path) -> Result<Self, InputError> {
        let refuse = |message: String| {
            InputError::new(path.display(), message)
                .remedy("write one token on each line, and nothing else")
        };
        let text = read_text(path)?;
        if let Some(cause) = more_than_tokens(&text) {
            return Err(refuse(cause.to_owned()));
        }
        let mut tokens = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let token = value::collapse(line.trim());
            if token.contains(char::is_control) {
                return Err(refuse(format!(
                    "has a control character in line {}",
                    index + 1
                )));
            }
            tokens.extend((!token.is_empty()).then_some(token));
        }
        if tokens.is_empty() {
            return Err(refuse("holds no token".to_owned()));
        }
        let path = path.to_owned();
        Ok(Self { path, tokens })
    }
}

/// Any text can be a token. But a heading or a row of a table would be sent as one, and the server
/// would be blamed for refusing it.
fn more_than_tokens(text: &str) -> Option<&'static str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.clone().next()?.to_lowercase();
    let heading = first.replace(|c: char| !c.is_alphanumeric(), "");
    let heading = heading.trim_start_matches("allocation");
    let is_remark = |line: &str| line.starts_with("# ") || line.starts_with("```");
    if ["token", "tokens"].contains(&heading) {
        Some("starts with a heading")
    } else if lines.clone().any(is_remark) {
        Some("has a comment or a Markdown fence")
    } else if lines.clone().all(|line| line.contains([',', ';', '\t'])) {
        Some("looks like a table: every line has a comma, a semicolon or a tab")
    } else if lines
        .clone()
        .all(|line| line.starts_with('"') && line.ends_with('"'))
    {
        Some("has every line in quotes")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_spreadsheet_adds_is_not_taken_for_a_token() {
        for (text, cause) in [
            ("Allocation token\nabc", "heading"),
            ("abc\n# for March\ndef", "comment"),
            ("abc;a.example\n\ndef;b.example", "table"),
            ("\"abc\"\n\"def\"", "quotes"),
        ] {
            assert!(more_than_tokens(text).unwrap().contains(cause), "{text}");
        }
        assert_eq!(more_than_tokens("token-1\n#2\na,b\n\"c\""), None);
    }
}
