//! The grammar inside tags and references, which quick-xml reads leniently.

use std::borrow::Cow;

use super::chars::{is_char, is_ncname, is_space};

/// The most attributes, namespace declarations included, that one tag may have.
const MAX_ATTRIBUTES: usize = 128;

/// How nearly every frame goes on after `<?`, which is worth a short cut.
pub const USUAL_DECLARATION: &str = r#"xml version="1.0" encoding="UTF-8""#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct QName<'a> {
    /// Empty when there is none.
    pub prefix: &'a str,
    pub local: &'a str,
}

impl<'a> QName<'a> {
    fn parse(name: &'a str) -> Result<Self, String> {
        match split_at_byte(name, b':') {
            None if is_ncname(name) => Ok(Self {
                prefix: "",
                local: name,
            }),
            Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) => {
                Ok(Self { prefix, local })
            }
            Some(("", local)) if is_ncname(local) => Err(format!("`{name}` has an empty prefix")),
            _ => Err("a tag has a name that XML does not allow".to_owned()),
        }
    }
}

pub struct Tag<'a> {
    pub name: QName<'a>,
    /// Values as written, with their references.
    pub attributes: Vec<(QName<'a>, &'a str)>,
}

impl<'a> Tag<'a> {
    /// Reads what stands between a tag's delimiters.
    pub fn parse(inside: &'a str) -> Result<Self, String> {
        let name_end = inside.bytes().position(|byte| is_space(byte.into()));
        let (name, mut rest) = inside.split_at(name_end.unwrap_or(inside.len()));
        let mut tag = Self {
            name: QName::parse(name)?,
            attributes: Vec::new(),
        };
        while !rest.trim_start_matches(is_space).is_empty() {
            let (key, value, after) = split_attribute(rest)
                .ok_or_else(|| format!("an attribute of <{name}> is not ` name=\"value\"`"))?;
            let parsed = QName::parse(key)?;
            if tag.attributes.iter().any(|(seen, _)| *seen == parsed) {
                return Err(format!("<{name}> has the attribute `{key}` twice"));
            }
            if tag.attributes.len() == MAX_ATTRIBUTES {
                return Err(format!(
                    "<{name}> is over the limit of {MAX_ATTRIBUTES} attributes"
                ));
            }
            tag.attributes.push((parsed, value));
            rest = after;
        }
        Ok(tag)
    }
}

fn split_attribute(text: &str) -> Option<(&str, &str, &str)> {
    let (key, rest) = split_at_byte(text.strip_prefix(is_space)?, b'=')?;
    let rest = rest.trim_start_matches(is_space);
    let quote = rest.bytes().next();
    let quote = quote.filter(|quote| matches!(quote, b'"' | b'\''))?;
    let (value, after) = split_at_byte(rest.get(1..)?, quote)?;
    Some((key.trim_matches(is_space), value, after))
}

/// On text as short as a tag's, `split_once` spends most of its time setting up a search.
fn split_at_byte(text: &str, separator: u8) -> Option<(&str, &str)> {
    let at = text.bytes().position(|byte| byte == separator)?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The value of an attribute as an application sees it (XML 1.0 §3.3.3).
pub fn attribute_value(written: &str) -> Result<Cow<'_, str>, String> {
    let is_special = |byte| matches!(byte, b'<' | b'&' | b'\t' | b'\n' | b'\r');
    if !written.bytes().any(is_special) {
        return Ok(Cow::Borrowed(written));
    }
    if written.contains('<') {
        return Err("an attribute value holds `<`".to_owned());
    }
    let spaced = written.replace("\r\n", " ").replace(is_space, " ");
    let mut pieces = spaced.split('&');
    let mut value = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, text) = piece.split_once(';').ok_or(BARE_AMPERSAND)?;
        value.push(reference(name)?);
        value.push_str(text);
    }
    Ok(Cow::Owned(value))
}

pub const BARE_AMPERSAND: &str = "`&` does not start a character or a predefined entity";

/// The character that `&name;` stands for.
pub fn reference(name: &str) -> Result<char, String> {
    let (digits, radix) = match name {
        "lt" => return Ok('<'),
        "gt" => return Ok('>'),
        "amp" => return Ok('&'),
        "apos" => return Ok('\''),
        "quot" => return Ok('"'),
        _ => match name.strip_prefix("#x") {
            Some(digits) => (digits, 16),
            None => (name.strip_prefix('#').ok_or(BARE_AMPERSAND)?, 10),
        },
    };
    u32::from_str_radix(digits, radix)
        .ok()
        .filter(|_| !digits.starts_with('+'))
        .and_then(char::from_u32)
        .filter(|character| is_char(*character))
        .ok_or_else(|| "a reference names a character that XML does not allow".to_owned())
}

/// Checks what stands between `<?` and `?>` in the XML declaration.
pub fn check_declaration(inside: &str) -> Result<(), String> {
    if inside == USUAL_DECLARATION {
        return Ok(());
    }
    let tag = Tag::parse(inside)?;
    let mut parts = tag.attributes.iter().peekable();
    let mut take = |local| {
        let wanted = QName { prefix: "", local };
        let part = parts.next_if(|(name, _)| *name == wanted);
        part.map(|(_, value)| *value)
    };
    let is_valid = take("version").is_some_and(is_version)
        && take("encoding").is_none_or(is_encoding_name)
        && take("standalone").is_none_or(|value| matches!(value, "yes" | "no"));
    if !is_valid || parts.next().is_some() {
        return Err("the XML declaration is malformed".to_owned());
    }
    Ok(())
}

fn is_version(value: &str) -> bool {
    let minor = value.strip_prefix("1.").unwrap_or_default();
    !minor.is_empty() && minor.bytes().all(|digit| digit.is_ascii_digit())
}

fn is_encoding_name(value: &str) -> bool {
    value.is_ascii() && is_ncname(value) && !value.starts_with('_')
}
