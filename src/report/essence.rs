//! The few rows of a frame that matter, for a console that has to be short.

use super::frame::{Row, is_base64, lay_out};
use super::text::clip;
use crate::xml::Location;

const MAX_ROW_CHARS: usize = 140;

/// They are in every frame, and say nothing unless they are marked.
const ENVELOPE: [&str; 9] = [
    "?xml", "epp", "command", "response", "trID", "clTRID", "svTRID", "resData", "extValue",
];

/// At most `limit` rows, besides those that stand for gaps. The marked row and its neighbours come
/// first; then what the frame starts with, its extension, and what `beside` lacks.
pub fn essence(
    frame: &str,
    location: Option<&Location>,
    beside: Option<&str>,
    limit: usize,
) -> Vec<Row> {
    let mut rows = lay_out(frame, location);
    rows.retain(|row| row.marked || !(row.gap || is_routine(&row.text)));
    let other = beside.map(|other| lay_out(other, None));
    let differs = |row: &Row| {
        let lacks = |rows: &Vec<Row>| rows.iter().all(|it| it.text.trim() != row.text.trim());
        other.as_ref().is_some_and(lacks)
    };
    let marked = rows.iter().position(|row| row.marked);
    let extension = rows.iter().position(|row| name(&row.text) == "extension");
    let mut order = Vec::from_iter(0..rows.len());
    order.sort_by_cached_key(|&index| match marked.map(|at| at.abs_diff(index)) {
        Some(distance @ 0..=1) => (0, distance),
        _ if index < 3 => (1, index),
        _ if differs(&rows[index]) => (2, index),
        Some(distance) => (3, distance),
        None if extension.is_some_and(|start| index > start) => (3, index),
        None => (4, index),
    });
    order.truncate(limit);

    let indent = |row: &Row| row.text.len() - row.text.trim_start_matches(' ').len();
    let margin = order.iter().map(|&index| indent(&rows[index])).min();
    let mut shown: Vec<Row> = Vec::new();
    for (index, row) in rows.into_iter().enumerate() {
        if order.contains(&index) {
            let text = &row.text[margin.unwrap_or(0)..];
            let text = match row.marked {
                true => text.to_owned(),
                false => clip(&without_declarations(text), MAX_ROW_CHARS),
            };
            shown.push(Row { text, ..row });
        } else if shown.last().is_none_or(|last| !last.gap) {
            shown.push(Row {
                text: "…".to_owned(),
                gap: true,
                ..Row::default()
            });
        }
    }
    shown
}

/// The local name of the tag that a row starts with.
fn name(row: &str) -> &str {
    let tag = row.trim_start().strip_prefix('<').unwrap_or_default();
    let name = tag.split([' ', '>', '/']).next().unwrap_or_default();
    name.rsplit(':').next().unwrap_or_default()
}

fn is_routine(row: &str) -> bool {
    let row = row.trim();
    let is_alone = |tags| row.matches('<').count() <= tags;
    row.is_empty()
        || row == "<value>"
        || is_base64(row)
        || row.starts_with("xmlns")
        || row.starts_with("xsi:")
        || (row.starts_with("</") && is_alone(1))
        || (ENVELOPE.contains(&name(row)) && is_alone(2))
}

fn without_declarations(row: &str) -> String {
    let mut row = row.to_owned();
    while let Some(start) = row
        .find(" xmlns")
        .or_else(|| row.find(" xsi:schemaLocation"))
    {
        let mut quotes = row[start..].match_indices(['"', '\'']);
        let end = quotes.nth(1).map_or(row.len(), |(at, _)| start + at + 1);
        row.replace_range(start..end, "");
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(rows: Vec<Row>) -> Vec<String> {
        rows.iter().map(|row| row.text.trim().to_owned()).collect()
    }

    #[test]
    fn a_command_keeps_its_object_its_extension_and_what_its_control_lacks() {
        let create = |period| {
            format!(
                "<?xml version='1.0'?><epp xmlns='e'><command><create><d:create xmlns:d='d'>\
                 <d:name>a</d:name><d:ns>b</d:ns><d:period>{period}</d:period><d:pw>c</d:pw>\
                 </d:create></create><extension><l:phase>p</l:phase></extension>\
                 <clTRID>{period}</clTRID></command></epp>"
            )
        };
        assert_eq!(
            shown(essence(&create(99), None, Some(&create(1)), 5)),
            [
                "<create>",
                "<d:create>",
                "<d:name>a</d:name>",
                "…",
                "<d:period>99</d:period>",
                "…",
                "<l:phase>p</l:phase>"
            ]
        );
    }

    #[test]
    fn a_marked_row_stays_whole_even_in_the_envelope() {
        let frame = "<epp>\n<clTRID xmlns='x'>1</clTRID>\n<svTRID>2</svTRID>\n</epp>";
        let at = Location {
            line: 2,
            column: 1,
            path: "/epp/clTRID".into(),
        };
        let rows = essence(frame, Some(&at), None, 5);
        assert_eq!(shown(rows), ["<clTRID xmlns='x'>1</clTRID>"]);
    }
}
