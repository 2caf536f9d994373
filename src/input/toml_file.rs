//! TOML files with a format version.

use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, Deserializer, ValueDeserializer};

use super::{InputError, Source};

/// Parses a file whose `format` key, if present, must be one that this release reads.
pub fn parse_toml<T: DeserializeOwned>(source: &Source, newest: u32) -> Result<T, InputError> {
    if source.text.trim().is_empty() {
        return Err(InputError::new(&source.name, "is empty").remedy("save it again, or remove it"));
    }
    let explained = |error| explain(source, &error);
    let table = DeTable::parse(&source.text).map_err(explained)?;
    // First, so that a newer file is not blamed for keys that we do not know.
    let format = table.get_ref().get("format").cloned();
    let format = format.map(|value| Spanned::<u32>::deserialize(ValueDeserializer::from(value)));
    let format = format.transpose().map_err(explained)?;
    if let Some(format) = format.filter(|format| !(1..=newest).contains(format.get_ref())) {
        let message = format!(
            "format {} is not one that this eppspec reads",
            format.get_ref()
        );
        let remedy = format!("upgrade eppspec; this release reads formats up to {newest}");
        return Err(source.error(format.span(), message).remedy(remedy));
    }
    T::deserialize(Deserializer::from(table)).map_err(explained)
}

fn explain(source: &Source, error: &toml::de::Error) -> InputError {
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
        _ => located.remedy(syntax_remedy(message, line_at(source, error.span()))),
    }
}

fn line_at(source: &Source, span: Option<Range<usize>>) -> &str {
    let number = source.position(span.unwrap_or_default().start).line;
    source.text.lines().nth(number - 1).unwrap_or_default()
}

/// Names the slips that are hard to see, most of which come from pasting.
fn syntax_remedy(message: &str, line: &str) -> &'static str {
    let wants_bare = ["expected u", "expected a nonzero", "expected a boolean"];
    if message.starts_with("invalid type: string")
        && wants_bare.iter().any(|kind| message.contains(kind))
    {
        "write numbers, true and false without quotes"
    } else if message.contains("expected a sequence") {
        "this is a list: put values in [brackets], and a table's name in [[double brackets]]"
    } else if message.starts_with("invalid type") || message.starts_with("invalid value") {
        "give a value of the kind expected"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "this line has a no-break or other special space: type a plain one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "this line has curly quotes: type straight ones"
    } else if line.starts_with("```") {
        "remove the Markdown fences around the file"
    } else if line.contains('\\') {
        "put text with backslashes, such as a Windows path, in 'single quotes'"
    } else {
        "correct this line; the file is TOML, where text needs quotes"
    }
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
    fn slips_that_are_hard_to_see_are_named() {
        for (text, remedy) in [
            ("format = \"1\"", "without quotes"),
            ("address = 1", "of the kind expected"),
            ("address\u{a0}= \"x\"", "no-break"),
            ("address = “x”", "curly quotes"),
            ("```toml\naddress = \"x\"\n```", "Markdown fences"),
            (r#"address = "C:\Users\keys""#, "single quotes"),
            (" \n", "is empty"),
        ] {
            assert!(error(text).contains(remedy), "{}", error(text));
        }
    }

    #[test]
    fn a_newer_format_is_named_before_its_new_keys() {
        assert!(error("novelty = 1\nformat = 2").contains("format 2 is not one"));
    }
}
