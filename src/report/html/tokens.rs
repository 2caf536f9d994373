//! Syntax colours for one row of a frame, well-formed or not.

/// Pieces that join up to the row, each with its CSS class or none.
pub fn tokens(row: &str) -> Vec<(&'static str, &str)> {
    let mut pieces = Vec::new();
    let mut rest = row;
    while let Some(start) = rest.find('<') {
        let (text, tail) = rest.split_at(start);
        let (tag, after) = tail.split_at(tail.find('>').map_or(tail.len(), |end| end + 1));
        pieces.push(("", text));
        for (index, part) in tag.split_inclusive('"').enumerate() {
            pieces.push((if index % 2 == 0 { "tag" } else { "value" }, part));
        }
        rest = after;
    }
    pieces.push(("", rest));
    pieces.retain(|(_, text)| !text.is_empty());
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_values_and_text_are_told_apart() {
        let expected = [
            ("tag", "<a b=\""),
            ("value", "é\""),
            ("tag", ">"),
            ("", "x"),
            ("tag", "</a"),
        ];
        assert_eq!(tokens("<a b=\"é\">x</a"), expected);
    }
}
