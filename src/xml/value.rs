//! The values that XML Schema's built-in types give to text.

use jiff::civil::Date;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::chars::is_space;

/// Trims the text and turns each run of white space into one space.
pub fn collapse(text: &str) -> String {
    if !text.bytes().any(|byte| is_space(byte.into())) {
        return text.to_owned();
    }
    let mut collapsed = String::with_capacity(text.len());
    for word in text.split(is_space).filter(|word| !word.is_empty()) {
        if !collapsed.is_empty() {
            collapsed.push(' ');
        }
        collapsed.push_str(word);
    }
    collapsed
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

pub fn boolean(text: &str) -> Option<bool> {
    match trim(text) {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    }
}

/// The instant of an `xs:dateTime` with a four-digit year. One without a zone is read as UTC.
pub fn date_time(text: &str) -> Option<Timestamp> {
    let (date, rest) = trim(text).split_once('T')?;
    let (time, zone) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let since_midnight = time_of_day(time)? - zone_offset(zone)?;

    let [year, month, day] = fields(date, '-', [4, 2, 2])?;
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    let instant = Offset::UTC
        .to_timestamp(date.at(0, 0, 0, 0))
        .and_then(|midnight| midnight.checked_add(since_midnight));
    // Registries write the last day of 9999 for "never", a day past the end of jiff's range.
    Some(instant.unwrap_or(Timestamp::MAX))
}

fn time_of_day(text: &str) -> Option<SignedDuration> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let [hour, minute, second] = fields(whole, ':', [2, 2, 2])?.map(i64::from);
    if !is_digits(fraction) || minute > 59 || second > 59 {
        return None;
    }
    let nanoseconds = format!("{fraction:0<9.9}").parse().ok()?;
    let time = SignedDuration::new(hour * 3600 + minute * 60 + second, nanoseconds);
    (time <= SignedDuration::from_hours(24)).then_some(time)
}

fn zone_offset(text: &str) -> Option<SignedDuration> {
    let (sign, digits) = match text.split_at_checked(1) {
        None | Some(("Z", "")) => return Some(SignedDuration::ZERO),
        Some(("+", digits)) => (1, digits),
        Some(("-", digits)) => (-1, digits),
        Some(_) => return None,
    };
    let [hours, minutes] = fields(digits, ':', [2, 2])?.map(i64::from);
    let total = hours * 60 + minutes;
    (minutes < 60 && total <= 14 * 60).then(|| SignedDuration::from_mins(sign * total))
}

/// Numbers of fixed widths with a separator between them.
fn fields<const N: usize>(text: &str, separator: char, widths: [usize; N]) -> Option<[i16; N]> {
    let mut parts = text.split(separator);
    let mut numbers = [0; N];
    for (number, width) in numbers.iter_mut().zip(widths) {
        let part = parts.next()?;
        if part.len() != width || !is_digits(part) {
            return None;
        }
        *number = part.parse().ok()?;
    }
    parts.next().is_none().then_some(numbers)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_xml_white_space_collapses() {
        assert_eq!(collapse("\n a \t\r b\u{a0} "), "a b\u{a0}");
    }

    #[test]
    fn one_instant_has_many_spellings() {
        let expected: Timestamp = "2026-03-01T00:00:00Z".parse().unwrap();
        for text in [
            " 2026-03-01T00:00:00Z\n",
            "2026-03-01T00:00:00.000000000000Z",
            "2026-02-28T24:00:00Z",
            "2026-03-01T05:30:00+05:30",
            "2026-02-28T23:00:00-01:00",
            "2026-03-01T00:00:00",
        ] {
            assert_eq!(date_time(text), Some(expected), "{text}");
        }
        let half = date_time("2026-03-01T00:00:00.5Z").unwrap();
        assert_eq!(half.duration_since(expected).as_millis(), 500);
        assert_eq!(date_time("9999-12-31T23:59:59Z"), Some(Timestamp::MAX));
    }

    #[test]
    fn what_the_schema_type_refuses_has_no_value() {
        for text in [
            "2026-03-01",
            "2026-03-01 00:00:00Z",
            "2026-03-01t00:00:00z",
            "2026-02-30T00:00:00Z",
            "2026-03-01T24:00:01Z",
            "2026-03-01T00:00:00.Z",
            "2026-03-01T00:00Z",
            "2026-03-01T00:00:00+0100",
            "2026-03-01T00:00:00+15:00",
        ] {
            assert_eq!(date_time(text), None, "{text}");
        }
        assert_eq!(boolean("True"), None);
    }
}
