//! Finds known secret values in any text, however a server has quoted them.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use crate::xml::MASK;

/// The shortest password that EPP allows. Shorter values would match ordinary words.
const SHORTEST: usize = 6;

/// How many values from frames are remembered, so that memory stays flat in a long run.
const REMEMBERED: usize = 20_000;

const BUCKET_BITS: u32 = 18;

pub struct Secrets {
    /// Each in its plain spelling.
    values: BTreeSet<Vec<u8>>,
    /// The values from frames, oldest first.
    learned: VecDeque<Vec<u8>>,
    /// Whether some value starts with bytes of a [`bucket`]. It spares most look-ups.
    starts: Vec<bool>,
}

impl Secrets {
    /// `kept` are never forgotten.
    pub fn new<'a>(kept: impl IntoIterator<Item = &'a str>) -> Self {
        let mut secrets = Self {
            values: BTreeSet::new(),
            learned: VecDeque::new(),
            starts: vec![false; 1 << BUCKET_BITS],
        };
        kept.into_iter().for_each(|value| secrets.learn(value));
        secrets.learned.clear();
        secrets
    }

    pub fn learn(&mut self, value: &str) {
        let plain = plain_spelling(value.trim(), |_| {});
        if plain.len() < SHORTEST || value == MASK || !self.values.insert(plain.clone()) {
            return;
        }
        if let Some(start) = plain.first_chunk() {
            self.starts[bucket(start)] = true;
        }
        self.learned.push_back(plain);
        if self.learned.len() > REMEMBERED {
            self.values
                .remove(&self.learned.pop_front().unwrap_or_default());
        }
    }

    /// The text with every known value masked. Each line keeps its number.
    pub fn mask(&self, text: &str) -> String {
        let plain = plain_spelling(text, |_| {});
        let mut offsets = Vec::new();
        let mut found: Vec<Range<usize>> = Vec::new();
        for start in 0..plain.len() {
            let Some(length) = self.longest_at(&plain[start..]) else {
                continue;
            };
            if offsets.is_empty() {
                plain_spelling(text, |offset| offsets.push(offset));
                offsets.push(text.len());
            }
            let span = offsets[start]..offsets[start + length];
            match found.last_mut().filter(|last| last.end >= span.start) {
                Some(last) => last.end = last.end.max(span.end),
                None => found.push(span),
            }
        }
        let mut masked = String::with_capacity(text.len());
        let mut shown = 0;
        for span in found {
            masked.extend([&text[shown..span.start], MASK]);
            shown = span.end;
            masked.extend(text[span].matches('\n'));
        }
        masked + &text[shown..]
    }

    fn longest_at(&self, text: &[u8]) -> Option<usize> {
        let start = (text.first_chunk()).filter(|start| self.starts[bucket(start)])?;
        let alike = self.values.range(start.to_vec()..);
        let alike = alike.take_while(|value| value.starts_with(start));
        alike
            .filter(|value| text.starts_with(value))
            .map(Vec::len)
            .max()
    }
}

fn bucket(&[a, b, c, d, e, f]: &[u8; SHORTEST]) -> usize {
    let spread = u64::from_le_bytes([a, b, c, d, e, f, 0, 0]).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread >> (u64::BITS - BUCKET_BITS)) as usize
}

/// The text in lower case, without escapes, and with one space for each run of white space.
/// For each byte of it, `came_from` gets the offset in `text` of its character.
fn plain_spelling(text: &str, mut came_from: impl FnMut(usize)) -> Vec<u8> {
    let mut plain = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (mut character, mut after) = (first, &rest[first.len_utf8()..]);
        // A frame that is quoted in a message has been escaped twice.
        while character == '&'
            && let Some(reference) = reference(after)
        {
            (character, after) = reference;
        }
        rest = after;
        let character = if character.is_ascii_whitespace() {
            ' '
        } else {
            character.to_ascii_lowercase()
        };
        if character != '\\' && (character != ' ' || plain.last() != Some(&b' ')) {
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                plain.push(byte);
                came_from(offset);
            }
        }
    }
    plain
}

/// The character that the text after an `&` stands for, and what follows it.
fn reference(text: &str) -> Option<(char, &str)> {
    let (name, after) = text.split_at(text.bytes().take(10).position(|byte| byte == b';')?);
    let number = match (name.strip_prefix("#x"), name.strip_prefix('#')) {
        (Some(hex), _) => u32::from_str_radix(hex, 16).ok()?,
        (_, Some(decimal)) => decimal.parse().ok()?,
        _ => quick_xml::escape::resolve_xml_entity(name)?
            .chars()
            .next()?
            .into(),
    };
    Some((char::from_u32(number)?, &after[1..]))
}
