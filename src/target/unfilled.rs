//! The blanks that `init` leaves in a target file.

use crate::input::{InputError, Source};

/// The value of a key that only the operator can know.
pub const BLANK: &str = "FILL IN";

/// The offset of each blank outside a comment.
pub fn blanks(text: &str) -> Vec<usize> {
    let quoted = format!("\"{BLANK}\"");
    let is_setting = |offset: &usize| {
        let before = text.get(..*offset).unwrap_or_default();
        !before.rsplit('\n').next().unwrap_or_default().contains('#')
    };
    text.match_indices(&quoted)
        .map(|(offset, _)| offset)
        .filter(is_setting)
        .collect()
}

pub(super) fn refuse(source: &Source) -> Result<(), InputError> {
    let blanks = blanks(&source.text);
    let Some(&first) = blanks.first() else {
        return Ok(());
    };
    let lines: Vec<_> = blanks
        .iter()
        .map(|offset| source.position(*offset).line.to_string())
        .collect();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    Err(source
        .error(first..first, "this value has yet to be filled in")
        .remedy(format!(
            "replace \"{BLANK}\" on {noun} {}; the comment above each says what goes there",
            lines.join(", ")
        )))
}
