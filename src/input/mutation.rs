//! Damaged copies of sound files, for the tests of every reader.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

/// Set it to fuzz for longer. The cases of a shorter run are the first of a longer one.
const CASES_VARIABLE: &str = "EPPSPEC_FUZZ_CASES";

const SPLINTERS: &[&str] = &[
    "<",
    ">",
    "&",
    ";",
    ":",
    "'",
    "\"",
    "/",
    "=",
    ",",
    ".",
    "-",
    "[",
    "]",
    "{",
    "}",
    "\\",
    "$",
    "#",
    " ",
    "\t",
    "\r",
    "\n",
    "\0",
    "é",
    "İ",
    "\u{feff}",
    "\u{1f600}",
    "{{",
    "}}",
    "{%",
    "%}",
    "<!--",
    "<![CDATA[",
    "&#0;",
    "&#x110000;",
    "xmlns=''",
    "xn--",
    "0",
    "-1",
    "65536",
    "4294967296",
    "99999999999999999999",
    "9999-12-31T23:59:59Z",
    "0000-01-01T00:00:00+14:00",
];

/// Gives `read` damaged samples. It must not panic, and says whether it took the input.
pub fn feed(samples: &[impl AsRef<[u8]>], usual_cases: u64, mut read: impl FnMut(&[u8]) -> bool) {
    let cases = std::env::var(CASES_VARIABLE).map_or(usual_cases, |count| count.parse().unwrap());
    for sample in samples {
        assert!(
            read(sample.as_ref()),
            "refused: {}",
            sample.as_ref().escape_ascii()
        );
    }
    let mut taken = 0;
    for case in 0..cases {
        let mut random = Rng::with_seed(case);
        let mut bytes = random.choice(samples).unwrap().as_ref().to_vec();
        for _ in 0..random.usize(1..4) {
            damage(&mut bytes, &mut random);
        }
        match catch_unwind(AssertUnwindSafe(|| read(&bytes))) {
            Ok(was_taken) => taken += u64::from(was_taken),
            Err(_) => panic!("case {case}: b\"{}\"", bytes.escape_ascii()),
        }
    }
    // Otherwise the damage never gets past the reader's first check, or never matters.
    assert!(0 < taken && taken < cases, "{taken} of {cases} were taken");
}

fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    let piece = pick(bytes, random);
    let new = match random.u8(..16) {
        0 => return bytes.truncate(piece.start),
        1 => vec![random.u8(..)],
        2 => bytes[piece.clone()].repeat(random.usize(2..300)),
        3..6 => Vec::new(),
        6..10 => bytes[pick(bytes, random)].to_vec(),
        _ => random.choice(SPLINTERS).unwrap().as_bytes().to_vec(),
    };
    bytes.splice(piece, new);
}

/// A place, a few bytes, a word or a line. Whole words and lines keep the syntax sound, so that the
/// damage reaches what lies behind the parser.
fn pick(bytes: &[u8], random: &mut Rng) -> std::ops::Range<usize> {
    let at = random.usize(..=bytes.len());
    let ends: fn(&u8) -> bool = match random.u8(..4) {
        0 => return at..at,
        1 => return at..bytes.len().min(at + random.usize(1..8)),
        2 => |byte| b"<>\"',= \n".contains(byte),
        _ => |byte| *byte == b'\n',
    };
    let start = bytes[..at].iter().rposition(ends).map_or(0, |end| end + 1);
    let length = bytes[at..].iter().position(ends);
    start..length.map_or(bytes.len(), |length| at + length)
}
