//! Frames as people save them: alone, with their length headers, or in a `C:` and `S:` transcript.

use super::Frame;
use crate::xml::{Location, decode_saved};

const HEADER_BYTES: usize = 4;

pub struct SavedFrame {
    pub frame: Frame,
    /// Who sent it, where the file says.
    pub speaker: Option<Speaker>,
    /// Whether a `#` comment came before it, which ends any exchange that was under way.
    pub starts_afresh: bool,
    lines_before: usize,
    /// How many characters were taken from the start of each of its lines.
    margins: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speaker {
    Client,
    Server,
}

impl SavedFrame {
    fn whole(frame: Frame) -> Self {
        Self {
            frame,
            speaker: None,
            starts_afresh: false,
            lines_before: 0,
            margins: Vec::new(),
        }
    }

    /// Turns a place in the frame into the same place in its file.
    pub fn relocate(&self, location: &mut Location) {
        let narrow = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        let index = location.line.saturating_sub(1) as usize;
        let margin = self.margins.get(index).copied().unwrap_or_default();
        location.column = location.column.saturating_add(narrow(margin));
        location.line = location.line.saturating_add(narrow(self.lines_before));
    }
}

/// The frames of a file, or why its length headers cannot be followed.
pub fn split(bytes: &[u8]) -> Result<Vec<SavedFrame>, String> {
    if has_header(bytes) {
        return split_at_headers(bytes);
    }
    // Bytes that cannot be decoded are the frame's fault, and a finding.
    let Ok(text) = decode_saved(bytes) else {
        return Ok(vec![SavedFrame::whole(Frame::new(bytes.to_vec()))]);
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_xml = text.trim_start().starts_with('<');
    if !is_xml && text.lines().any(|line| spoken(line).is_some()) {
        return Ok(split_transcript(&text));
    }
    let mut draft = Draft::new(None, 0, false);
    text.lines().for_each(|line| draft.push(line, 0));
    Ok(vec![draft.finish()])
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
        frames.push(SavedFrame {
            lines_before,
            ..SavedFrame::whole(Frame::new(body.to_vec()))
        });
        lines_before += body.iter().filter(|byte| **byte == b'\n').count();
        rest = after;
    }
    Ok(frames)
}

fn spoken(line: &str) -> Option<(Speaker, &str)> {
    match line.trim_start().split_at_checked(2)? {
        ("C:", words) => Some((Speaker::Client, words)),
        ("S:", words) => Some((Speaker::Server, words)),
        _ => None,
    }
}

fn split_transcript(text: &str) -> Vec<SavedFrame> {
    let mut frames = Vec::new();
    let mut open: Option<Draft> = None;
    let mut after_comment = false;
    for (number, line) in text.lines().enumerate() {
        let said = spoken(line);
        let is_comment = line.starts_with('#');
        let is_over = |draft: &mut Draft| match said {
            Some((speaker, _)) => draft.is_complete || draft.speaker != Some(speaker),
            None => draft.is_complete || is_comment,
        };
        frames.extend(open.take_if(is_over).map(Draft::finish));
        after_comment |= is_comment;

        match (said, &mut open) {
            (Some((_, words)), None) if words.trim().is_empty() => {}
            (Some((speaker, words)), _) => {
                let afresh = std::mem::take(&mut after_comment);
                let draft = open.get_or_insert_with(|| Draft::new(Some(speaker), number, afresh));
                draft.prefixed_lines += 1;
                draft.push(words, line.chars().count() - words.chars().count());
            }
            // Some logs put the prefix on a frame's first line only.
            (None, Some(draft)) if draft.prefixed_lines == 1 => draft.push(line, 0),
            // Otherwise it is a page break or a remark.
            (None, Some(draft)) => draft.push("", 0),
            (None, None) => {}
        }
    }
    frames.extend(open.map(Draft::finish));
    frames
}

/// A frame whose lines are still being gathered.
struct Draft {
    speaker: Option<Speaker>,
    starts_afresh: bool,
    lines_before: usize,
    text: String,
    margins: Vec<usize>,
    prefixed_lines: usize,
    is_complete: bool,
}

impl Draft {
    fn new(speaker: Option<Speaker>, lines_before: usize, starts_afresh: bool) -> Self {
        Self {
            speaker,
            starts_afresh,
            lines_before,
            text: String::new(),
            margins: Vec::new(),
            prefixed_lines: 0,
            is_complete: false,
        }
    }

    /// Blank space before the frame is dropped, since XML allows none before its declaration.
    fn push(&mut self, line: &str, margin: usize) {
        let is_first = self.margins.is_empty();
        let kept = if is_first {
            line.trim_start_matches([' ', '\t'])
        } else {
            line
        };
        if is_first && kept.is_empty() {
            self.lines_before += 1;
            return;
        }
        if !is_first {
            self.text.push('\n');
        }
        self.text.push_str(kept);
        self.margins.push(margin + line.len() - kept.len());
        let last_end_tag = kept.trim_end().rsplit_once("</").map(|(_, tag)| tag);
        self.is_complete = last_end_tag.is_some_and(|tag| tag == "epp>" || tag.ends_with(":epp>"));
    }

    fn finish(self) -> SavedFrame {
        SavedFrame {
            frame: Frame::from_text(self.text),
            speaker: self.speaker,
            starts_afresh: self.starts_afresh,
            lines_before: self.lines_before,
            margins: self.margins,
        }
    }
}
