//! The form that a registry wants its contact ids in.

use std::ops::RangeInclusive;
use std::str::Chars;

use serde::{Deserialize, Serialize};

/// RFC 5733's `clIDType`.
const ID_CHARS: RangeInclusive<usize> = 3..=16;

/// With this many to draw from, a run meets neither its own ids nor someone else's.
const FEWEST_IDS: f64 = 1e9;

/// A regular expression without choices of length: characters, `[a-z]`, `\d` and `{4}`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct ContactIdPattern {
    written: String,
    /// The characters that each place of an id may hold.
    places: Vec<Vec<char>>,
}

impl ContactIdPattern {
    /// A random id. It starts with as much of `prefix` as the pattern has room for.
    pub fn draw(&self, prefix: &str) -> String {
        let mut prefix = prefix.chars().peekable();
        let mut left = count(&self.places);
        let mut draw = |place: &Vec<char>| {
            let rest = left / place.len() as f64;
            let fitting = prefix.peek().and_then(|wanted| {
                let mut allowed = place.iter().copied();
                allowed.find(|allowed| allowed.eq_ignore_ascii_case(wanted))
            });
            match fitting.filter(|_| rest >= FEWEST_IDS) {
                Some(character) => {
                    prefix.next();
                    left = rest;
                    Some(character)
                }
                None => fastrand::choice(place).copied(),
            }
        };
        self.places.iter().filter_map(&mut draw).collect()
    }
}

impl TryFrom<String> for ContactIdPattern {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let places = places(written.trim_start_matches('^').trim_end_matches('$')).ok_or(
            "a pattern holds only ASCII characters, classes and exact counts, \
             as in \"C-[a-z]{4}[0-9]{6}\"",
        )?;
        if !ID_CHARS.contains(&places.len()) {
            let length = places.len();
            return Err(format!(
                "a contact id has 3 to 16 characters, and this pattern has {length}"
            ));
        }
        if count(&places) < FEWEST_IDS {
            return Err(
                "this pattern allows under a billion ids, too few to keep runs apart; \
                        name a `contact` for each registrar instead"
                    .into(),
            );
        }
        Ok(Self { written, places })
    }
}

impl From<ContactIdPattern> for String {
    fn from(pattern: ContactIdPattern) -> Self {
        pattern.written
    }
}

fn count(places: &[Vec<char>]) -> f64 {
    places.iter().map(|place| place.len() as f64).product()
}

fn places(pattern: &str) -> Option<Vec<Vec<char>>> {
    if !pattern.chars().all(|each| each.is_ascii_graphic()) {
        return None;
    }
    let mut places = Vec::new();
    let mut rest = pattern.chars();
    while let Some(character) = rest.next() {
        let place = match character {
            '[' => class(until(&mut rest, ']')?)?,
            '\\' => match rest.next()? {
                'd' => class("0-9")?,
                escaped if escaped.is_ascii_punctuation() => vec![escaped],
                _ => return None,
            },
            '{' => {
                let times: u8 = until(&mut rest, '}')?.parse().ok()?;
                let repeated = places.pop()?;
                places.extend(std::iter::repeat_n(repeated, times.into()));
                continue;
            }
            '*' | '+' | '?' | '|' | '(' | ')' | '.' | ']' | '}' | '^' | '$' => return None,
            literal => vec![literal],
        };
        places.push(place);
    }
    Some(places)
}

fn until<'a>(rest: &mut Chars<'a>, end: char) -> Option<&'a str> {
    let (before, after) = rest.as_str().split_once(end)?;
    *rest = after.chars();
    Some(before)
}

fn class(members: &str) -> Option<Vec<char>> {
    if members.starts_with('^') || members.contains(['\\', '[']) {
        return None;
    }
    let mut characters = Vec::new();
    let mut rest = members.as_bytes();
    loop {
        let (range, after) = match rest {
            [first, b'-', last, after @ ..] => (*first..=*last, after),
            [single, after @ ..] => (*single..=*single, after),
            [] => break,
        };
        characters.extend(range.map(char::from));
        rest = after;
    }
    characters.sort_unstable();
    characters.dedup();
    Some(characters).filter(|characters| !characters.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(text: &str) -> Result<ContactIdPattern, String> {
        text.to_owned().try_into()
    }

    fn shape(id: &str) -> String {
        id.replace(|each: char| each.is_ascii_digit(), "0")
    }

    #[test]
    fn an_id_fits_the_pattern_and_shows_the_prefix_where_there_is_room() {
        let drawn = |text| pattern(text).unwrap().draw("eppspec");
        assert_eq!(
            shape(&drawn(r"^[a-z]{6}\d{4}-[0-9]{5}$")),
            "eppspe0000-00000"
        );
        assert_eq!(shape(&drawn(r"C\.[A-Z]{3}[0-9]{9}")), "C.EPP000000000");
        let tight = pattern("[a-z]{7}").unwrap();
        assert_ne!(tight.draw("eppspec"), tight.draw("eppspec"));
    }

    #[test]
    fn a_pattern_that_cannot_serve_is_refused_with_the_cause() {
        for (text, cause) in [
            ("[a-z]+", "exact counts"),
            ("[a-z]{3,16}", "exact counts"),
            ("[^a]{9}", "exact counts"),
            ("[z-a]{9}", "exact counts"),
            ("{9}", "exact counts"),
            ("é[a-z]{9}", "ASCII"),
            ("[a-z]{17}", "has 17"),
            ("", "has 0"),
            ("C[0-9]{5}", "too few"),
        ] {
            assert!(pattern(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
