//! Faults in framing and in closing the connection.

use crate::reference::protocol::{Answer, Code};
use crate::reference::switches::{Fault, Faults};
use crate::wire::data_unit;

const HEADER_BYTES: usize = 4;
const SMALL_BUFFER_BYTES: usize = 16 * 1024;

/// The bytes that carry an answer.
pub fn frame(faults: &Faults, answer: &Answer) -> Vec<u8> {
    let document = &answer.document;
    let unit = data_unit(document.as_bytes());
    let announcing = |length: usize| {
        let header = u32::try_from(length).unwrap_or(u32::MAX).to_be_bytes();
        [&header, document.as_bytes()].concat()
    };
    let spoilt = faults.iter().find_map(|fault| match fault {
        Fault::LengthExcludesHeader => Some(announcing(document.len())),
        Fault::LengthInCharacters => Some(announcing(document.chars().count() + HEADER_BYTES)),
        Fault::TrailingNul => Some(data_unit(format!("{document}\0").as_bytes())),
        Fault::ErrorSentTwice if answer.code == Some(Code::Syntax) => Some(unit.repeat(2)),
        _ => None,
    });
    spoilt.unwrap_or(unit)
}

/// Whether the server hangs up when only this much of a data unit has arrived.
pub fn gives_up_on_part(faults: &Faults, part: &[u8]) -> bool {
    match part.len() {
        0 => false,
        1..HEADER_BYTES => faults.has(Fault::SplitHeaderClosesConnection),
        _ => faults.has(Fault::SplitCommandClosesConnection),
    }
}

/// Whether the server hangs up on a whole command without an answer.
pub fn drops_command(faults: &Faults, frame: &[u8]) -> bool {
    faults.iter().any(|fault| match fault {
        Fault::LargeCommandClosesConnection => frame.len() > SMALL_BUFFER_BYTES,
        Fault::DeleteClosesConnection => {
            let text = String::from_utf8_lossy(frame);
            text.contains("delete>") && text.contains("applicationID")
        }
        _ => false,
    })
}

pub fn closes(faults: &Faults, code: Option<Code>) -> bool {
    match code {
        Some(Code::Goodbye) => {
            !faults.has(Fault::LogoutKeepsConnection) && !faults.has(Fault::LogoutKeepsSession)
        }
        code => code.is_some_and(Code::closes_connection),
    }
}
