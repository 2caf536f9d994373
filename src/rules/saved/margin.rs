//! Takes a frame out from between what a log or a mail puts at both ends of each line.

use std::ops::Range;

use super::excerpt::Excerpt;

/// How many lines must agree on a margin that does not show outside the frame.
const ENOUGH_LINES: usize = 3;

/// The frame in `range` without its margins. `around` reaches to the frames before and after it.
pub fn cut(source: &Excerpt, range: Range<usize>, around: Range<usize>) -> Excerpt {
    let part = |range: Range<usize>| source.text.get(range).unwrap_or_default();
    let lines: Vec<&str> = part(range.clone()).split('\n').collect();
    let before = part(around.start..range.start).rsplit('\n').next();
    let after = part(range.end..around.end).split('\n').next();
    let left = left_margin(before.unwrap_or_default(), &lines);
    let right = right_margin(after.unwrap_or_default(), &lines);

    let mut frame = Excerpt::default();
    let mut start = range.start;
    for (index, line) in lines.iter().enumerate() {
        let end = start + line.len();
        let kept = match index {
            0 => Some(*line),
            _ => without_left(line, &left),
        };
        if let Some(kept) = kept {
            let from = end - kept.len();
            if index + 1 == lines.len() {
                frame.copy(source, from..end);
            } else {
                frame.copy(source, from..from + without_right(kept, &right).len());
                frame.copy(source, end..end + 1);
            }
        }
        start = end + 1;
    }
    frame
}

/// As much of what stands before the frame as most of its other lines repeat.
fn left_margin<'a>(before: &'a str, lines: &[&'a str]) -> Vec<&'a str> {
    let tagged = with_tags(lines.get(1..));
    let mut margin: Vec<_> = words(before).collect();
    let shared = tagged
        .iter()
        .map(|line| match common(&margin, words(line)) {
            // The margin itself may have what looks like a tag, such as `<main>`.
            all if all == margin.len() => all,
            _ => common(&margin, words(before_tags(line))),
        });
    margin.truncate(median(shared.collect()));
    or_shared_by_all(margin, &tagged, |line| words(before_tags(line)))
}

/// The same for what stands after the frame, last word first.
fn right_margin<'a>(after: &'a str, lines: &[&'a str]) -> Vec<&'a str> {
    let tagged = with_tags(lines.split_last().map(|(_, earlier)| earlier));
    let after_tags = |line: &'a str| words(line.rsplit('>').next().unwrap_or_default()).rev();
    let mut margin: Vec<_> = words(after).rev().collect();
    let shared = tagged.iter().map(|line| common(&margin, after_tags(line)));
    margin.truncate(median(shared.collect()));
    or_shared_by_all(margin, &tagged, after_tags)
}

/// The first line may lack the left margin, and the last line the right one.
fn or_shared_by_all<'a, Words: Iterator<Item = &'a str>>(
    mut margin: Vec<&'a str>,
    lines: &[&'a str],
    edge: impl Fn(&'a str) -> Words,
) -> Vec<&'a str> {
    if margin.is_empty() && lines.len() >= ENOUGH_LINES {
        margin.extend(lines.last().into_iter().flat_map(|line| edge(line)));
        for line in lines {
            margin.truncate(common(&margin, edge(line)));
        }
    }
    margin
}

/// `None` for a line that is not of the frame: a page break, or another message of the log.
fn without_left<'a>(line: &'a str, margin: &[&str]) -> Option<&'a str> {
    if common(margin, words(line)) < margin.len() {
        // A mail program may have wrapped a long line.
        let has_markup = line.contains(['<', '>']) || line.contains("=\"");
        return has_markup.then_some(line);
    }
    let mut rest = line;
    for word in words(line).take(margin.len()) {
        rest = rest.trim_start().strip_prefix(word)?;
    }
    // Mail programs and web pages indent with no-break spaces.
    let indent = rest.get(..rest.len() - rest.trim_start().len())?;
    Some(match (indent.is_ascii(), margin) {
        (false, _) => rest.trim_start(),
        (true, []) => rest,
        (true, _) => rest.strip_prefix(' ').unwrap_or(rest),
    })
}

fn without_right<'a>(line: &'a str, margin: &[&str]) -> &'a str {
    if common(margin, words(line).rev()) < margin.len() {
        return line;
    }
    let found = words(line).rev().take(margin.len());
    found.fold(line, |rest, word| {
        rest.trim_end().strip_suffix(word).unwrap_or(rest)
    })
}

fn with_tags<'a>(lines: Option<&[&'a str]>) -> Vec<&'a str> {
    let lines = lines.into_iter().flatten().copied();
    lines
        .filter(|line| before_tags(line).len() < line.len())
        .collect()
}

fn before_tags(line: &str) -> &str {
    let starts_tag = |c: char| c.is_alphabetic() || matches!(c, '/' | '?' | '!');
    let mut parts = line.match_indices('<').map(|(at, _)| line.split_at(at));
    let tag = parts.find(|(_, rest)| rest.chars().nth(1).is_some_and(starts_tag));
    tag.map_or(line, |(before, _)| before)
}

/// Runs of letters and digits, and each other character that is not blank.
fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let is_sign = |c: char| !c.is_alphanumeric();
    let pairs = text.split_inclusive(is_sign).flat_map(move |piece| {
        let (word, sign) = piece.split_at(piece.trim_end_matches(is_sign).len());
        [word, sign]
    });
    pairs.filter(|word| !word.trim().is_empty())
}

/// How many of the margin's words a line repeats. Times and line numbers may differ.
fn common<'a>(margin: &[&str], line: impl Iterator<Item = &'a str>) -> usize {
    // No margin has longer words, and the limit keeps the work for each line small.
    let is_number = |word: &str| word.bytes().take(64).any(|byte| byte.is_ascii_digit());
    (margin.iter().zip(line))
        .take_while(|(ours, theirs)| *ours == theirs || (is_number(ours) && is_number(theirs)))
        .count()
}

fn median(mut counts: Vec<usize>) -> usize {
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(0)
}
