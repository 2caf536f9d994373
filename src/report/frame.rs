//! A frame laid out for reading, with the place of a finding marked.

use serde::Serialize;

use super::text::clip;
use crate::input::printable;
use crate::xml::Location;

/// A source line with more tags than this is shown a tag to a row.
const MAX_TAGS_IN_ROW: usize = 3;
const MAX_ROW_CHARS: usize = 200;
const MAX_INDENT: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Row {
    /// The line of the frame, on the first row of each.
    pub number: Option<usize>,
    pub text: String,
    pub marked: bool,
    /// The row stands for others that are left out.
    pub gap: bool,
}

/// At most about `limit` rows: the start of the frame, and what surrounds the marked row.
pub fn excerpt(frame: &str, location: Option<&Location>, limit: usize) -> Vec<Row> {
    let mut rows = lay_out(frame, location);
    let marked = rows.iter().position(|row| row.marked).unwrap_or(0);
    let end = (marked + limit / 3).max(limit);
    if rows.len() > end + 1 {
        let left_out = rows.len() - end;
        rows.splice(end.., [gap(left_out)]);
    }
    let (head, resume) = (limit / 3, marked.saturating_sub(limit / 3));
    if resume > head + 1 {
        rows.splice(head..resume, [gap(resume - head)]);
    }
    rows
}

fn gap(rows: usize) -> Row {
    Row {
        text: format!("… {rows} more lines"),
        gap: true,
        ..Row::default()
    }
}

pub(super) fn lay_out(frame: &str, location: Option<&Location>) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    let mut depth = 0;
    for (line, number) in frame.trim_end().lines().zip(1..) {
        let pieces = split(line);
        let here = location.filter(|location| location.line as usize == number);
        let marked = here.map(|location| nearest(&pieces, location));
        // The body of a signed mark would push everything else out of sight.
        if marked.is_none()
            && is_base64(line)
            && rows.last().is_some_and(|row| is_base64(&row.text))
        {
            rows.push(Row {
                text: "… more base64".to_owned(),
                gap: true,
                ..Row::default()
            });
        }
        if marked.is_none() && is_base64(line) && rows.last().is_some_and(|row| row.gap) {
            continue;
        }
        for (index, piece) in pieces.iter().enumerate() {
            let level = nest(&mut depth, piece);
            let indented = match pieces.len() {
                1 => piece.trim_end().to_owned(),
                _ => "  ".repeat(level.min(MAX_INDENT)) + piece.trim(),
            };
            rows.push(Row {
                number: (index == 0).then_some(number),
                text: printable(&clip(&indented, MAX_ROW_CHARS)).replace('\t', "  "),
                marked: marked == Some(index),
                gap: false,
            });
        }
    }
    rows
}

pub(super) fn is_base64(line: &str) -> bool {
    let line = line.trim().trim_end_matches("&#13;");
    line.len() >= 60
        && line
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
}

/// Cuts between tags that have no text between them. It scans text, as a frame may be ill-formed.
fn split(line: &str) -> Vec<&str> {
    if line.matches('<').count() <= MAX_TAGS_IN_ROW {
        return vec![line];
    }
    let mut pieces = Vec::new();
    let mut start = 0;
    for (at, _) in line.match_indices('<') {
        let piece = line.get(start..at).unwrap_or_default();
        if piece.trim_end().ends_with('>') {
            pieces.push(piece);
            start = at;
        }
    }
    pieces.extend(line.get(start..));
    pieces
}

/// The depth at which a piece is shown. Moves `depth` past the piece.
fn nest(depth: &mut usize, piece: &str) -> usize {
    let level = depth.saturating_sub(usize::from(piece.trim_start().starts_with("</")));
    for tag in piece.split('<').skip(1) {
        if tag.starts_with('/') {
            *depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.trim_end().ends_with("/>") {
            *depth += 1;
        }
    }
    level
}

/// Masking moves columns, so the element's name counts for more than its column.
fn nearest(pieces: &[&str], location: &Location) -> usize {
    let element = location
        .path
        .rsplit('/')
        .find(|step| !step.starts_with('@'));
    let wanted = element.and_then(|step| step.rsplit([':', '}']).next());
    let column = location.column as usize;
    let mut next = 1;
    let ranked = pieces.iter().enumerate().map(|(index, piece)| {
        let start = next;
        next += piece.chars().count();
        let distance = if (start..next).contains(&column) {
            0
        } else {
            column.abs_diff(start)
        };
        let tag = piece
            .trim_start()
            .strip_prefix('<')
            .filter(|tag| !tag.starts_with('/'));
        let name = tag.and_then(|tag| tag.split([' ', '\t', '/', '>']).next()?.rsplit(':').next());
        (
            wanted.is_some_and(|wanted| !wanted.is_empty() && name != Some(wanted)),
            distance,
            index,
        )
    });
    ranked.min().map_or(0, |(_, _, index)| index)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(line: u32, column: u32, path: &str) -> Location {
        Location {
            line,
            column,
            path: path.to_owned(),
        }
    }

    fn shown(rows: &[Row]) -> Vec<String> {
        rows.iter()
            .map(|row| format!("{}{}", if row.marked { ">" } else { "" }, row.text))
            .collect()
    }

    #[test]
    fn a_frame_on_one_line_is_spread_out_and_its_element_marked() {
        let frame = "<a><x:b>1</x:b><c/><x:b>2</x:b></a>";
        let rows = excerpt(frame, Some(&at(1, 20, "/a/domain:b")), 30);
        assert_eq!(
            shown(&rows),
            ["<a>", "  <x:b>1</x:b>", "  <c/>", ">  <x:b>2</x:b>", "</a>"]
        );
    }

    #[test]
    fn the_mark_finds_its_element_after_masking_moved_it() {
        let rows = excerpt(
            "<a><pw>********</pw><c/><d/></a>",
            Some(&at(1, 26, "/a/c")),
            30,
        );
        assert_eq!(shown(&rows)[2], ">  <c/>");
    }

    #[test]
    fn a_long_frame_keeps_its_start_and_the_marked_line() {
        let frame: String = (1..=500).map(|line| format!("<l>{line}</l>\n")).collect();
        let rows = excerpt(&frame, Some(&at(300, 1, "/l")), 6);
        let expected = [
            "<l>1</l>",
            "<l>2</l>",
            "… 295 more lines",
            "<l>298</l>",
            "<l>299</l>",
            "><l>300</l>",
            "<l>301</l>",
            "… 199 more lines",
        ];
        assert_eq!(shown(&rows), expected);
    }

    #[test]
    fn base64_is_folded() {
        let body = format!("{}\n", "QUJD".repeat(19)).repeat(90);
        let rows = excerpt(&format!("<a>\n{body}</a>"), None, 30);
        assert_eq!(shown(&rows)[2..], ["… more base64", "</a>"]);
    }
}
