//! The ways in which logs, mail and web pages rewrite the characters of a frame.

use super::excerpt::Excerpt;

/// The longest character reference that is read, such as `&#x10FFFF;`.
const REFERENCE_BYTES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    /// Mail (RFC 2045 §6.7).
    QuotedPrintable,
    /// JSON, Markdown, and the strings of most programming languages.
    Backslash,
    /// CSV.
    DoubledQuotes,
    /// A word processor.
    CurlyQuotes,
    /// syslog's `#012` for a line feed.
    Octal,
    /// A URL, or the body of a web form.
    Percent,
    /// A terminal's colours.
    Colour,
    /// The text of an HTML page or of another XML document.
    Entities,
}

impl Escape {
    pub const ALL: [Self; 8] = [
        Self::QuotedPrintable,
        Self::Backslash,
        Self::DoubledQuotes,
        Self::CurlyQuotes,
        Self::Octal,
        Self::Percent,
        Self::Colour,
        Self::Entities,
    ];

    /// Whether a frame is written in this way. Its start decides, so that a server's own stray
    /// backslash further on is not mended.
    pub fn shows_in(self, frame: &str) -> bool {
        let root = frame.find("epp").unwrap_or(0);
        let child = frame.get(root..).and_then(|rest| rest.find('<'));
        let start = child.and_then(|child| frame.get(..root + child));
        let has = |sign: &str| start.unwrap_or(frame).contains(sign);
        match self {
            Self::QuotedPrintable => has("=3D"),
            Self::Backslash => {
                ["\\\"", "\\'", "\\n", "\\r", "\\u00", "\\>"]
                    .into_iter()
                    .any(has)
                    || (frame.contains("=\\\"") && !frame.contains("=\""))
            }
            Self::DoubledQuotes => has("=\"\"urn:") || has("=\"\"1."),
            Self::CurlyQuotes => has("=“") || has("=”"),
            Self::Octal => has("#012"),
            Self::Colour => has("\u{1b}["),
            Self::Percent | Self::Entities => false,
        }
    }

    /// Whether the text may have frames whose very tags cannot be seen for this escape.
    pub fn may_hide_in(self, text: &str) -> bool {
        let signs: &[&str] = match self {
            Self::QuotedPrintable => &["xmlns=3D", "version=3D"],
            Self::Backslash => &["\\u003c", "\\u003C", "\\x3c", "\\x3C", "\\u0026lt;"],
            Self::Percent => &["epp%3E", "epp%3e", "%3Cepp", "%3cepp"],
            Self::Colour => &["\u{1b}["],
            Self::Entities => &["&lt;", "&amp;lt;", "&#60;", "&#x3c;", "&#x3C;"],
            Self::DoubledQuotes | Self::CurlyQuotes | Self::Octal => &[],
        };
        signs.iter().any(|sign| text.contains(sign))
    }

    pub fn undo(self, escaped: &Excerpt) -> Excerpt {
        let mut plain = Excerpt::default();
        let mut copied = 0;
        for (offset, _) in escaped.text.match_indices(self.first_characters()) {
            let rest = escaped.text.get(offset..).filter(|_| offset >= copied);
            if let Some((length, meaning)) = rest.and_then(|rest| self.read(rest)) {
                plain.copy(escaped, copied..offset);
                plain.put(&meaning, escaped, offset);
                copied = offset + length;
            }
        }
        plain.copy(escaped, copied..escaped.text.len());
        plain
    }

    fn first_characters(self) -> &'static [char] {
        match self {
            Self::QuotedPrintable => &['='],
            Self::Backslash => &['\\'],
            Self::DoubledQuotes => &['"'],
            Self::CurlyQuotes => &['“', '”'],
            Self::Octal => &['#'],
            Self::Percent => &['%', '+'],
            Self::Colour => &['\u{1b}'],
            Self::Entities => &['&', '<'],
        }
    }

    /// The length and the meaning of the escape sequence that starts the text.
    fn read(self, text: &str) -> Option<(usize, String)> {
        let one_of = |table: &[(&str, &str)]| {
            let (written, meaning) = table.iter().find(|(it, _)| text.starts_with(it))?;
            Some((written.len(), (*meaning).to_owned()))
        };
        match self {
            Self::QuotedPrintable => one_of(&[("=\n", "")]).or_else(|| byte_sequence(text, "=")),
            Self::Backslash => one_of(&[("\\n", "\n"), ("\\r", "\r"), ("\\t", "\t")])
                .or_else(|| one_of(&[("\\\"", "\""), ("\\'", "'"), ("\\/", "/"), ("\\\\", "\\")]))
                .or_else(|| one_of(&[("\\<", "<"), ("\\>", ">")]))
                .or_else(|| byte_sequence(text, "\\x"))
                .or_else(|| utf16_sequence(text)),
            Self::DoubledQuotes => one_of(&[("\"\"", "\"")]),
            Self::CurlyQuotes => one_of(&[("“", "\""), ("”", "\"")]),
            Self::Octal => one_of(&[("#012", "\n"), ("#015", "\r"), ("#011", "\t")]),
            Self::Percent => one_of(&[("+", " ")]).or_else(|| byte_sequence(text, "%")),
            Self::Colour => {
                let rest = text.strip_prefix("\u{1b}[")?;
                let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
                let rest = rest.strip_prefix(['m', 'K'])?;
                Some((text.len() - rest.len(), String::new()))
            }
            Self::Entities => reference(text).or_else(|| outer_tag(text)),
        }
    }
}

fn hex(text: &str, prefix: &str, digits: usize) -> Option<u16> {
    let number = text.strip_prefix(prefix)?.get(..digits)?;
    u16::from_str_radix(number, 16).ok()
}

/// One character in UTF-8, or else one byte of Latin-1. Mail may break a line between the bytes.
fn byte_sequence(text: &str, prefix: &str) -> Option<(usize, String)> {
    let byte = |text| hex(text, prefix, 2).and_then(|byte| u8::try_from(byte).ok());
    let width = prefix.len() + 2;
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some(next) = byte(rest).filter(|_| bytes.len() < 4) {
        bytes.push(next);
        rest = rest.get(width..)?;
        if let Ok(character) = str::from_utf8(&bytes) {
            return Some((text.len() - rest.len(), character.to_owned()));
        }
        rest = rest.strip_prefix("=\n").unwrap_or(rest);
    }
    Some((width, char::from(byte(text)?).into()))
}

/// `\u00e9`, or two such for a character beyond the first plane.
fn utf16_sequence(text: &str) -> Option<(usize, String)> {
    let first = hex(text, "\\u", 4)?;
    let second = text.get(6..).and_then(|rest| hex(rest, "\\u", 4));
    let mut characters = char::decode_utf16([first].into_iter().chain(second));
    let character = characters.next()?.ok()?;
    Some((6 * character.len_utf16(), character.into()))
}

fn reference(text: &str) -> Option<(usize, String)> {
    let end = (text.bytes().take(REFERENCE_BYTES)).position(|byte| byte == b';')?;
    let character = match text.get(..end)?.strip_prefix('&')? {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        "nbsp" => ' ',
        name => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        })?,
    };
    Some((end + 1, character.into()))
}

/// Where a frame's tags are escaped, real tags belong to the page around it.
fn outer_tag(text: &str) -> Option<(usize, String)> {
    let rest = text.strip_prefix('<')?;
    let (tag, after) = rest.split_at(rest.find(['<', '>'])?);
    let name = tag.trim_start_matches('/').split([' ', '/']).next()?;
    let has_name = name.starts_with(|c: char| c.is_alphabetic() || c == '?');
    // A frame may stand in an attribute.
    let is_tag = after.starts_with('>') && has_name && !tag.contains('&');
    let is_break = ["br", "div", "p"].contains(&name);
    is_tag.then(|| (tag.len() + 2, if is_break { "\n" } else { "" }.to_owned()))
}
