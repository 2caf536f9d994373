//! Frames as people save them: alone, with their length headers, or anywhere in a log or a mail.

mod escape;
mod excerpt;
mod margin;
mod scan;
mod search;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use super::Frame;
use crate::xml::{Location, decode_lossy, decode_saved};
use excerpt::{Excerpt, Positions};
pub use scan::Speaker;
use search::Found;

const HEADER_BYTES: usize = 4;

/// While frames are looked for, a byte that is not UTF-8 is the private character this far above it.
const STRAY_BYTES: u32 = 0x10_ff00;

pub struct SavedFrame {
    pub frame: Frame,
    /// Who sent it, where the file says.
    pub speaker: Option<Speaker>,
    /// Whether a `#` comment came before it, which ends any exchange that was under way.
    pub starts_afresh: bool,
    place: Place,
}

enum Place {
    AfterLines(usize),
    InText(Excerpt, Rc<Positions>),
}

impl SavedFrame {
    fn new(frame: Frame, place: Place) -> Self {
        Self {
            frame,
            speaker: None,
            starts_afresh: false,
            place,
        }
    }

    /// Turns a place in the frame into the same place in its file.
    pub fn relocate(&self, location: &mut Location) {
        match &self.place {
            Place::AfterLines(count) => {
                let count = u32::try_from(*count).unwrap_or(u32::MAX);
                location.line = location.line.saturating_add(count);
            }
            Place::InText(excerpt, file) => {
                let offset = excerpt.offset(location.line, location.column);
                (location.line, location.column) = file.at(excerpt.file_offset(offset));
            }
        }
    }
}

/// The frames of a file, or why its length headers cannot be followed.
pub fn split(bytes: &[u8]) -> Result<Vec<SavedFrame>, String> {
    if has_header(bytes) {
        return split_at_headers(bytes);
    }
    let decoded = decode_saved(bytes);
    let is_decoded = decoded.is_ok();
    let text = decoded.unwrap_or_else(|_| keep_stray_bytes(bytes));
    let file = Excerpt::of_file(text.replace("\r\n", "\n").replace('\r', "\n"));

    // Blank space before a frame is dropped, since XML allows none before its declaration.
    let blank = file.text.len() - file.text.trim_ascii_start().len();
    let mut whole = Excerpt::default();
    whole.copy(&file, blank..file.text.trim_ascii_end().len());
    let frame = Frame::from_text(whole.text.clone());
    let is_epp = (frame.document()).is_some_and(|document| document.root().name() == "epp");
    let found = (!is_epp).then(|| search::frames(&file));
    let found = found.filter(|found| !is_one_document(&file.text, found));
    let positions = Rc::new(Positions::new(file.text));

    let Some(found) = found else {
        return Ok(vec![match is_decoded {
            true => SavedFrame::new(frame, Place::InText(whole, positions)),
            // Bytes that cannot be decoded are the frame's fault, and a finding.
            false => SavedFrame::new(Frame::new(bytes.to_vec()), Place::AfterLines(0)),
        }]);
    };
    let saved = found.into_iter().map(|Found { excerpt, span, .. }| {
        let frame = match is_decoded || !excerpt.text.chars().any(|c| stray_byte(c).is_some()) {
            true => Frame::from_text(excerpt.text.clone()),
            false => Frame::new(restore_stray_bytes(&excerpt.text)),
        };
        SavedFrame {
            speaker: span.speaker,
            starts_afresh: span.starts_afresh,
            ..SavedFrame::new(frame, Place::InText(excerpt, positions.clone()))
        }
    });
    Ok(saved.collect())
}

/// Whether the file is meant as one XML document, so that whatever is wrong with it is a finding.
fn is_one_document(text: &str, found: &[Found]) -> bool {
    let [found] = found else {
        let start = text.trim_start().strip_prefix('<').unwrap_or_default();
        let start = start.chars().take(16).collect::<String>().to_lowercase();
        let is_page = start.starts_with("html") || start.starts_with("!doctype html");
        let is_xml = start.starts_with(|c: char| c.is_alphabetic() || matches!(c, '?' | '!'));
        return found.is_empty() && is_xml && !is_page;
    };
    let before = text.get(..found.in_file.start).unwrap_or_default().trim();
    let after = text.get(found.in_file.end..).unwrap_or_default();
    let is_prolog = before.starts_with('<') && (before.ends_with("-->") || before.ends_with("?>"));
    let is_remark = after.trim_start_matches([' ', '\t']).starts_with('\n')
        && after.trim_start().starts_with(|c| c != '<');
    let is_as_written = text.get(found.in_file.clone()) == Some(&found.excerpt.text);
    is_as_written && (matches!(before, "" | "\u{feff}") || is_prolog) && !is_remark
}

/// A log may mix encodings, and only the bytes inside a frame are the frame's concern.
fn keep_stray_bytes(bytes: &[u8]) -> String {
    if matches!(
        bytes,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, 0, ..] | [_, 0, _, 0, ..]
    ) {
        return decode_lossy(bytes);
    }
    let mut text = String::new();
    for chunk in (bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).utf8_chunks() {
        text.push_str(chunk.valid());
        let codes = chunk
            .invalid()
            .iter()
            .map(|byte| STRAY_BYTES + u32::from(*byte));
        text.extend(codes.filter_map(char::from_u32));
    }
    text
}

fn stray_byte(character: char) -> Option<u8> {
    u32::from(character)
        .checked_sub(STRAY_BYTES)?
        .try_into()
        .ok()
}

fn restore_stray_bytes(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.chars() {
        match stray_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// A length below the limit starts with a zero byte. So does UTF-16, but with text in the next.
fn has_header(bytes: &[u8]) -> bool {
    let is_utf16 = matches!(bytes, [0, b'\t'..=b'~', 0, ..]);
    bytes.len() > HEADER_BYTES && bytes.first() == Some(&0) && !is_utf16
}

fn split_at_headers(bytes: &[u8]) -> Result<Vec<SavedFrame>, String> {
    let mut frames = Vec::new();
    let mut rest = bytes;
    let mut lines_before = 0;
    // An editor may have added a line end.
    while !rest.trim_ascii().is_empty() {
        let offset = bytes.len() - rest.len();
        let (header, _) = (rest.split_first_chunk::<HEADER_BYTES>())
            .ok_or_else(|| format!("the length header at byte {offset} is cut short"))?;
        let length = u32::from_be_bytes(*header) as usize;
        let (Some(body), Some(after)) = (rest.get(HEADER_BYTES..length), rest.get(length..)) else {
            return Err(format!(
                "the length header at byte {offset} says {length} bytes, header included, \
                 and {} are there",
                rest.len()
            ));
        };
        let place = Place::AfterLines(lines_before);
        frames.push(SavedFrame::new(Frame::new(body.to_vec()), place));
        lines_before += body.iter().filter(|byte| **byte == b'\n').count();
        rest = after;
    }
    Ok(frames)
}
