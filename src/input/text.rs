//! Reading text whatever editor saved it, and showing text whoever wrote it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::InputError;

/// Room for a list of some millions of labels, the largest file that users give us.
const MAX_FILE_BYTES: u64 = 512 * 1024 * 1024;

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let bytes = read_up_to(path, MAX_FILE_BYTES + 1)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(InputError::new(
            path.display(),
            "is larger than the limit of 512 MiB",
        ));
    }
    Ok(bytes)
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most).read_to_end(&mut bytes))
        .map_err(|error| InputError::new(path.display(), format!("cannot be read: {error}")))?;
    Ok(bytes)
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Every line end becomes `\n`.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    decode(&read_bytes(path)?).map_err(|cause| not_text(path, cause))
}

/// Like [`read_text`], but only the whole lines within the first `most` bytes.
pub fn read_start(path: &Path, most: u64) -> Result<String, InputError> {
    let bytes = read_up_to(path, most)?;
    let is_whole = (bytes.len() as u64) < most;
    let mut text = decode_part(&bytes, is_whole).map_err(|cause| not_text(path, cause))?;
    if !is_whole {
        text.truncate(text.rfind('\n').unwrap_or_default());
    }
    Ok(text)
}

fn not_text(path: &Path, cause: String) -> InputError {
    InputError::new(path.display(), cause).remedy("save the file as UTF-8")
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    decode_part(bytes, true)
}

fn decode_part(bytes: &[u8], is_whole: bool) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let body = bytes.get(mark..).unwrap_or_default();
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(body.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (result, _) = decoder.decode_to_string_without_replacement(body, &mut text, is_whole);
    if result != DecoderResult::InputEmpty {
        let line = text.matches('\n').count() + 1;
        return Err(format!("line {line} is not {} text", encoding.name()));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

/// Spells out the characters that a terminal would obey. Line feeds and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    // Without a branch the scan is vectorised.
    let is_plain = text.bytes().fold(true, |is_plain, byte| {
        is_plain & (matches!(byte, b' '..=b'~') | (byte == b'\n'))
    });
    if is_plain || !text.chars().any(is_directive) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").chars() {
        if is_directive(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

fn is_directive(character: char) -> bool {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let not_xml = matches!(character, '\u{fffe}' | '\u{ffff}');
    reorders || not_xml || (character.is_control() && !matches!(character, '\n' | '\t'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let units = || "a = \"é\"\r\nb".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        let saved = [
            "\u{feff}a = \"é\"\rb".as_bytes().to_vec(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap(), "a = \"é\"\nb");
        }
    }

    #[test]
    fn the_start_of_a_file_ends_with_a_whole_line() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), "a\r\nbé").unwrap();
        assert_eq!(read_start(file.path(), 5).unwrap(), "a");
        assert_eq!(read_start(file.path(), 7).unwrap(), "a\nbé");
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        assert_eq!(
            decode(b"a\nb\xe9c").unwrap_err(),
            "line 2 is not UTF-8 text"
        );
    }

    #[test]
    fn escape_sequences_are_spelled_out() {
        assert_eq!(printable("a\u{1b}[2J\r\nb\r"), "a\\u{1b}[2J\nb\\u{d}");
    }
}
