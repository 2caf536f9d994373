//! Text taken from a file, which remembers where in the file each part of it stood.

use std::ops::Range;

/// How far apart the places are whose line and column [`Positions`] keeps.
const STRIDE: usize = 1024;

#[derive(Default)]
pub struct Excerpt {
    pub text: String,
    /// Where each unbroken piece starts: in `text`, and in the file.
    pieces: Vec<(usize, usize)>,
}

impl Excerpt {
    pub fn of_file(text: String) -> Self {
        let pieces = vec![(0, 0)];
        Self { text, pieces }
    }

    pub fn file_offset(&self, offset: usize) -> usize {
        let piece = self.pieces.get(self.pieces_up_to(offset).saturating_sub(1));
        piece.map_or(0, |(here, there)| there + offset.saturating_sub(*here))
    }

    /// Appends a part of another excerpt as it is.
    pub fn copy(&mut self, from: &Self, range: Range<usize>) {
        let Some(text) = from.text.get(range.clone()).filter(|text| !text.is_empty()) else {
            return;
        };
        let start = self.text.len();
        self.put(text, from, range.start);
        let later = from.pieces.get(from.pieces_up_to(range.start)..);
        let inside = (later.into_iter().flatten()).take_while(|(here, _)| *here < range.end);
        self.pieces
            .extend(inside.map(|(here, there)| (start + here - range.start, *there)));
    }

    /// Appends text that stands for what another excerpt has at this offset.
    pub fn put(&mut self, text: &str, from: &Self, offset: usize) {
        self.pieces
            .push((self.text.len(), from.file_offset(offset)));
        self.text.push_str(text);
    }

    /// The offset of a line and a column, both counted from 1.
    pub fn offset(&self, line: u32, column: u32) -> usize {
        let mut lines = self.text.split_inclusive('\n');
        let before = lines.by_ref().take(line.saturating_sub(1) as usize);
        let start: usize = before.map(str::len).sum();
        let characters = lines.next().unwrap_or_default().chars();
        let before = characters.take(column.saturating_sub(1) as usize);
        start + before.map(char::len_utf8).sum::<usize>()
    }

    fn pieces_up_to(&self, offset: usize) -> usize {
        self.pieces.partition_point(|(here, _)| *here <= offset)
    }
}

/// Gives the line and column of any offset in constant time, however long the lines are.
pub struct Positions {
    text: String,
    known: Vec<(u32, u32)>,
}

impl Positions {
    pub fn new(text: String) -> Self {
        let mut known = vec![(1, 1)];
        let mut position = (1, 1);
        for chunk in text.as_bytes().chunks(STRIDE) {
            position = advance(position, chunk);
            known.push(position);
        }
        Self { text, known }
    }

    pub fn at(&self, offset: usize) -> (u32, u32) {
        let offset = self.text.floor_char_boundary(offset);
        let known = self.known.get(offset / STRIDE).copied().unwrap_or((1, 1));
        let rest = self.text.as_bytes().get(offset - offset % STRIDE..offset);
        advance(known, rest.unwrap_or_default())
    }
}

fn advance(from: (u32, u32), bytes: &[u8]) -> (u32, u32) {
    bytes.iter().fold(from, |(line, column), byte| match byte {
        b'\n' => (line.saturating_add(1), 1),
        // The later bytes of one character.
        0x80..=0xbf => (line, column),
        _ => (line, column.saturating_add(1)),
    })
}
