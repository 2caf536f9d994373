//! TOML files with a format version.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::{InputError, Source};

/// Parses a file whose `format` key, if present, must be one that this release reads.
pub fn parse_toml<T: DeserializeOwned>(source: &Source, newest: u32) -> Result<T, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: Option<Spanned<u32>>,
    }

    // First, so that a newer file is not blamed for keys that we do not know.
    let Versioned { format } = deserialize(source)?;
    if let Some(format) = format.filter(|format| !(1..=newest).contains(format.get_ref())) {
        let message = format!(
            "format {} is not one that this eppspec reads",
            format.get_ref()
        );
        let remedy = format!("upgrade eppspec; this release reads formats up to {newest}");
        return Err(source.error(format.span(), message).remedy(remedy));
    }
    deserialize(source)
}

fn deserialize<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    toml::from_str(&source.text).map_err(|error| {
        let message = error.message().trim_end();
        let located = source.error(error.span().unwrap_or_default(), message);
        // Serde quotes the offending word first, and then the words it would take.
        let mut quoted = message.split('`').skip(1).step_by(2);
        match quoted.next() {
            Some(word) if message.starts_with("unknown") => {
                located.suggest(word, quoted, "use one of the names listed")
            }
            Some(key) if message.starts_with("missing field") => {
                located.remedy(format!("add `{key} = ...` to this table"))
            }
            _ => located.remedy("correct this line; the file is TOML, where text needs quotes"),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        format: Option<u32>,
        address: String,
    }

    fn error(text: &str) -> String {
        parse_toml::<Sample>(&Source::new("t.toml", text), 1)
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn a_mistyped_key_gets_a_suggestion() {
        let error = error("format = 1\nadress = \"x\"");
        assert!(
            error.starts_with("t.toml:2:1: unknown field `adress`"),
            "{error}"
        );
        assert!(error.ends_with("did you mean `address`?"), "{error}");
    }

    #[test]
    fn a_newer_format_is_named_before_its_new_keys() {
        assert!(error("novelty = 1\nformat = 2").contains("format 2 is not one"));
    }
}
