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
            InputError::new(path.display(), message).remedy("write one token on each line")
        };
        let mut tokens = Vec::new();
        for (index, line) in read_text(path)?.lines().enumerate() {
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
