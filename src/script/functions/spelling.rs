//! Template functions with which a scenario takes evidence apart and spells a value otherwise.

use jiff::Timestamp;
use minijinja::{Error, Value};

use crate::session::Stop;
use crate::xml::{Document, ns};

/// The text of the first element with this local name, in markup such as `notice()` gives.
pub fn text_in(markup: &str, name: &str) -> Result<String, Error> {
    let wrapped = format!("<any xmlns:launch='{}'>{markup}</any>", ns::LAUNCH);
    let document = Document::parse_str(&wrapped).map_err(failure)?;
    let mut elements = document.root().descendants();
    let found = elements.find(|element| element.name() == name);
    found
        .map(|element| element.text())
        .ok_or_else(|| failure(format!("the markup has no <{name}>")))
}

/// Every character as a character reference.
pub fn references(text: &str, base: u32) -> Result<Value, Error> {
    let reference = |character: char| match (base, u32::from(character)) {
        (10, number) => Ok(format!("&#{number};")),
        (16, number) => Ok(format!("&#x{number:X};")),
        _ => Err(failure("character references are in base 10 or 16")),
    };
    let written: Result<String, Error> = text.chars().map(reference).collect();
    written.map(Value::from_safe_string)
}

/// The same instant with this many decimals of a second, or with more if it needs them.
pub fn decimals(time: &str, count: u8) -> Result<String, Error> {
    let time: Timestamp = time.parse().map_err(failure)?;
    let written = format!("{time:.0$}", usize::from(count));
    let is_exact = written.parse::<Timestamp>().is_ok_and(|read| read == time);
    Ok(if is_exact { written } else { time.to_string() })
}

pub fn a_label(label: &str) -> Result<String, Error> {
    idna::domain_to_ascii(label).map_err(|_| failure(format!("`{label}` has no A-label")))
}

fn failure(cause: impl ToString) -> Error {
    Stop::Error(cause.to_string()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_precision_never_changes_the_instant() {
        let whole = decimals("2031-05-06T07:08:09Z", 9).unwrap();
        assert_eq!(whole, "2031-05-06T07:08:09.000000000Z");
        let finer = decimals("2031-05-06T07:08:09.25Z", 1).unwrap();
        assert_eq!(finer, "2031-05-06T07:08:09.25Z");
    }

    #[test]
    fn references_are_to_characters_not_bytes() {
        assert_eq!(references("a例", 10).unwrap().to_string(), "&#97;&#20363;");
        assert_eq!(references("é", 16).unwrap().to_string(), "&#xE9;");
        assert!(references("a", 8).is_err());
    }
}
