//! From the bytes of a frame to its text (XML 1.0 §4.3.3 and appendix F).

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::XmlError;
use super::tag::USUAL_DECLARATION;

/// Decodes a frame. Bytes that do not fit the encoding, or contradict its declaration, are errors.
pub fn decode(bytes: &[u8]) -> Result<String, XmlError> {
    if let Some(text) = as_usual(bytes) {
        return Ok(text.to_owned());
    }
    let Some((encoding, body)) = sniff(bytes) else {
        return decode_as_declared(bytes);
    };
    let text = decode_strictly(encoding, body)?;
    let has_mark = body.len() < bytes.len();
    match declared_label(text.as_bytes()) {
        Some(label) if !agrees(label, encoding) => {
            let message = format!("the frame declares {label} but is {}", encoding.name());
            Err(XmlError::new("", 0, message))
        }
        None if !has_mark => Err(XmlError::new("", 0, "UTF-16 needs a byte-order mark")),
        _ => Ok(text),
    }
}

/// Decodes a file. An editor that saves in another encoding leaves the declaration as it was, so
/// what the first bytes give away overrules it.
pub fn decode_saved(bytes: &[u8]) -> Result<String, XmlError> {
    match sniff(bytes) {
        Some((encoding, body)) => decode_strictly(encoding, body),
        None => decode_as_declared(bytes),
    }
}

/// The text of any frame, for display. What cannot be decoded becomes U+FFFD.
pub fn decode_lossy(bytes: &[u8]) -> String {
    if let Some(text) = as_usual(bytes) {
        return text.to_owned();
    }
    match sniff(bytes) {
        Some((encoding, body)) => encoding.decode_without_bom_handling(body).0.into_owned(),
        None => decode_as_declared(bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned()),
    }
}

/// UTF-8 that says so in the usual words.
fn as_usual(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.strip_prefix(b"<?")?;
    rest.strip_prefix(USUAL_DECLARATION.as_bytes())?;
    str::from_utf8(bytes).ok()
}

/// The encoding that the first bytes give away, and the bytes after any byte-order mark.
fn sniff(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    let (encoding, mark) = Encoding::for_bom(bytes).or(match bytes {
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        _ => None,
    })?;
    Some((encoding, bytes.get(mark..)?))
}

fn agrees(label: &str, encoding: &'static Encoding) -> bool {
    let either_order = label.eq_ignore_ascii_case("utf-16") && encoding != UTF_8;
    either_order || Encoding::for_label(label.as_bytes()) == Some(encoding)
}

fn decode_as_declared(bytes: &[u8]) -> Result<String, XmlError> {
    let label = declared_label(bytes).unwrap_or("UTF-8");
    if label.eq_ignore_ascii_case("UTF-8") {
        return decode_strictly(UTF_8, bytes);
    }
    let refuse = |why: &str| XmlError::new("", 0, format!("the frame declares {label}, {why}"));
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| refuse("which is not a known encoding"))?;
    if encoding == UTF_16LE || encoding == UTF_16BE {
        return Err(refuse("but is not in that encoding"));
    }
    // Browsers, and so encoding_rs, read ASCII and Latin-1 as windows-1252. XML does not.
    if label.to_ascii_lowercase().contains("ascii") && !bytes.is_ascii() {
        return Err(refuse("but has bytes outside it"));
    }
    if encoding == WINDOWS_1252 && !label.contains("1252") {
        return Ok(encoding_rs::mem::decode_latin1(bytes).into_owned());
    }
    decode_strictly(encoding, bytes)
}

fn decode_strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, XmlError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if result != DecoderResult::InputEmpty {
        let message = format!("the bytes here are not {}", encoding.name());
        return Err(XmlError::new(&text, text.len(), message));
    }
    Ok(text)
}

/// The `encoding` of the XML declaration. The reader checks the declaration's grammar later.
fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    if !rest.first()?.is_ascii_whitespace() {
        return None;
    }
    let declaration = rest.split(|byte| *byte == b'>').next()?;
    let (_, after) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    after.split(['"', '\'']).nth(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn declared(label: &str) -> String {
        format!("<?xml version='1.0' encoding='{label}'?><a>é</a>")
    }

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn reads_every_encoding_that_says_what_it_is() {
        let marked = format!("\u{feff}{}", declared("utf-16"));
        let frames = [
            "\u{feff}<a>é</a>".as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&declared("UTF-16BE"), u16::to_be_bytes),
            WINDOWS_1252.encode(&declared("ISO-8859-1")).0.to_vec(),
        ];
        for frame in frames {
            assert!(decode(&frame).unwrap().ends_with("<a>é</a>"), "{frame:?}");
            assert_eq!(decode(&frame).unwrap(), decode_lossy(&frame));
        }
    }

    #[test]
    fn refuses_bytes_that_contradict_the_declaration() {
        let frames = [
            b"<a>\xe9</a>".to_vec(),
            declared("UTF-16").into_bytes(),
            declared("US-ASCII").into_bytes(),
            declared("klingon").into_bytes(),
            format!("\u{feff}{}", declared("ISO-8859-1")).into_bytes(),
            utf16(&format!("\u{feff}{}", declared("UTF-8")), u16::to_le_bytes),
            utf16("<a>é</a>", u16::to_le_bytes),
        ];
        for frame in frames {
            assert!(decode(&frame).is_err(), "{frame:?}");
            assert!(decode_lossy(&frame).ends_with("</a>"));
        }
    }
}
