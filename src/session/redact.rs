//! What a report keeps of each frame: masked, and no more than leaves the memory bounded.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::outcome::StepRecord;
use crate::session::reply::Reply;
use crate::session::request::Request;
use crate::xml;

/// Longer than any answer that a working server gives to our commands.
const LONG_BYTES: usize = 32 * 1024;

/// A run keeps much of its first long responses, and only the start of the others.
const LONG_RESPONSES: u32 = 32;
const MUCH_BYTES: usize = 128 * 1024;
const START_BYTES: usize = 4 * 1024;

/// Masked beyond the cut, since only its end tag gives away a secret whose start tag is damaged.
const MARGIN_BYTES: usize = 4 * 1024;

#[derive(Default)]
pub struct Excerpts {
    long_responses: AtomicU32,
}

impl Excerpts {
    pub fn add_to(&self, step: &mut StepRecord, request: Option<&Request>, reply: &Reply) {
        step.command = request.map(|request| excerpt(&request.without_secret(), MUCH_BYTES));
        if let Some(frame) = reply.frame() {
            step.response = Some(self.of_response(frame.bytes()));
        }
        if step.response.is_some() {
            step.operation = request.and_then(Request::operation);
        }
    }

    pub fn of_response(&self, frame: &[u8]) -> String {
        let is_one_too_many = frame.len() > LONG_BYTES
            && self.long_responses.fetch_add(1, Ordering::Relaxed) >= LONG_RESPONSES;
        excerpt(
            frame,
            if is_one_too_many {
                START_BYTES
            } else {
                MUCH_BYTES
            },
        )
    }
}

fn excerpt(frame: &[u8], most: usize) -> String {
    let text = xml::decode_lossy(frame);
    if text.len() <= most + MARGIN_BYTES {
        return xml::mask(&text);
    }
    let masked = xml::mask(start(&text, most + MARGIN_BYTES));
    let kept = start(&masked, masked.len().saturating_sub(MARGIN_BYTES));
    format!("{kept}\n[{} bytes in all]", frame.len())
}

fn start(text: &str, bytes: usize) -> &str {
    text.split_at(text.floor_char_boundary(bytes)).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_responses_are_kept_short_once_there_are_many() {
        let excerpts = Excerpts::default();
        let (long, ordinary) = ("é".repeat(100_000), "x".repeat(LONG_BYTES));
        let kept = |frame: &str| excerpts.of_response(frame.as_bytes());
        for _ in 0..LONG_RESPONSES {
            assert_eq!(kept(&long), "é".repeat(65_536) + "\n[200000 bytes in all]");
        }
        assert_eq!(kept(&long), "é".repeat(2048) + "\n[200000 bytes in all]");
        assert_eq!(kept(&ordinary), ordinary);
    }

    #[test]
    fn no_cut_shows_a_part_of_a_secret() {
        for secret in ["<pw>zzzzzzzz</pw>", "<a>pw>zzzzzzzz</pw>"] {
            for before in (80..110).chain(MARGIN_BYTES + 80..MARGIN_BYTES + 110) {
                let frame = "<b/>".repeat(before / 4) + &" ".repeat(before % 4) + secret;
                let kept = excerpt((frame + &" ".repeat(9000)).as_bytes(), 100);
                assert!(kept.starts_with("<b/>") && !kept.contains('z'), "{kept}");
            }
        }
    }
}
