//! Looks for frames in a text as it stands, and again with each escape undone that it shows.

use std::collections::BTreeMap;
use std::ops::Range;

use super::escape::Escape;
use super::excerpt::Excerpt;
use super::margin;
use super::scan::{self, Span};

/// Such as a JSON string in an HTML page in a mail.
const MAX_NESTED_ESCAPES: usize = 3;

/// How often a file is searched at most, which keeps the time linear in its size.
const MAX_SEARCHES: usize = 24;

pub struct Found {
    pub excerpt: Excerpt,
    pub span: Span,
    pub in_file: Range<usize>,
    is_still_escaped: bool,
}

/// The frames of a file, in order. Where two searches find the same one, the search counts in
/// which it is whole and shows no escape, or else the one that changed the text least.
pub fn frames(file: &Excerpt) -> Vec<Found> {
    let mut all = Vec::new();
    search(file, 0, &mut 0, &mut all);
    all.sort_by_key(|(depth, found)| (found.is_still_escaped, found.span.lacks_start, *depth));
    let mut chosen: BTreeMap<usize, Found> = BTreeMap::new();
    for (_, found) in all {
        let Range { start, end } = found.in_file;
        let nearest = chosen.range(..end).next_back();
        if nearest.is_none_or(|(_, other)| other.in_file.end <= start) {
            chosen.insert(start, found);
        }
    }
    chosen.into_values().collect()
}

fn search(source: &Excerpt, depth: usize, searches: &mut usize, all: &mut Vec<(usize, Found)>) {
    *searches += 1;
    let mut shown = Vec::new();
    let turns = scan::turns(&source.text);
    let is_exact = turns.is_some();
    let spans = turns.unwrap_or_else(|| scan::spans(&source.text));
    let mut spans = spans.into_iter().peekable();
    let mut previous_end = 0;
    while let Some(span) = spans.next() {
        let next_start = spans.peek().map_or(source.text.len(), |it| it.range.start);
        let Range { start, end } = span.range;
        let excerpt = margin::cut(source, start..end, previous_end..next_start);
        let escapes = Escape::ALL.into_iter();
        let escapes: Vec<_> = escapes.filter(|it| it.shows_in(&excerpt.text)).collect();
        let found = Found {
            in_file: source.file_offset(start)..source.file_offset(end.saturating_sub(1)) + 1,
            is_still_escaped: !escapes.is_empty(),
            excerpt,
            span,
        };
        all.push((depth, found));
        shown.extend(escapes);
        previous_end = end;
    }
    for escape in Escape::ALL {
        let may_go_on = !is_exact && depth < MAX_NESTED_ESCAPES && *searches < MAX_SEARCHES;
        if may_go_on && (shown.contains(&escape) || escape.may_hide_in(&source.text)) {
            search(&escape.undo(source), depth + 1, searches, all);
        }
    }
}
