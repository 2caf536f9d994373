//! Claims notices: their checksum (RFC 9361 §6.5) and dates.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};

use super::days_from;

/// How far a registrar's clock may run ahead of the registry's.
const CLOCK_ALLOWANCE: SignedDuration = SignedDuration::from_mins(5);

/// How wrong a wrong date is: beyond any skew, and near enough to show a count in whole days.
const MARGIN: SignedDuration = SignedDuration::from_hours(3);

/// What a `<launch:notice>` says, apart from its validator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub id: String,
    pub not_after: Timestamp,
    pub accepted: Timestamp,
}

/// A check that a notice failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum NoticeFault {
    /// The id is not eight hex digits and a number.
    MalformedId,
    /// The id was not made for this label and expiry.
    Checksum,
    Expired,
    TooOld,
    Future,
}

/// The one thing to get wrong in a notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum NoticeFlaw {
    MalformedId,
    Checksum,
    OtherLabel,
    /// The expiry was put off after the id was made.
    Extended,
    Expired,
    TooOld,
    Future,
}

impl Notice {
    /// A fresh notice. `window` is how long ago the registry lets one have been accepted.
    pub fn mint(
        label: &str,
        flaw: Option<NoticeFlaw>,
        now: Timestamp,
        window: SignedDuration,
    ) -> Self {
        let now = Timestamp::from_second(now.as_second()).unwrap_or(now);
        let before = |time: Timestamp, by| time.saturating_sub(by).unwrap_or(time);
        // Far enough back to be in the past by a slow clock, and still well inside the window.
        let age = SignedDuration::from_secs((window.as_secs() / 2).clamp(0, 2 * 3600));
        let accepted = match flaw {
            // A server may count a long window in calendar months.
            Some(NoticeFlaw::TooOld) if window.as_hours() >= 28 * 24 => {
                days_from(before(now, window), -2)
            }
            Some(NoticeFlaw::TooOld) => before(before(now, window), MARGIN),
            Some(NoticeFlaw::Future) => now.saturating_add(MARGIN).unwrap_or(now),
            _ => before(now, age),
        };
        let not_after = match flaw {
            Some(NoticeFlaw::Expired) => {
                before(now, SignedDuration::from_secs(age.as_secs() / 2 + 1))
            }
            _ => before(days_from(now, 2), SignedDuration::from_hours(6)),
        };
        // The zeros count in the checksum, which a registry that reads a number gets wrong.
        let number = format!("{:019}", fastrand::u64(1..10_u64.pow(12)));
        let sum = match flaw {
            Some(NoticeFlaw::Checksum) => checksum(label, not_after, &number) ^ 1,
            Some(NoticeFlaw::OtherLabel) => checksum(&format!("{label}s"), not_after, &number),
            Some(NoticeFlaw::Extended) => checksum(label, days_from(not_after, -1), &number),
            _ => checksum(label, not_after, &number),
        };
        let id = match flaw {
            Some(NoticeFlaw::MalformedId) => "not-a-notice".to_owned(),
            _ => format!("{sum:08x}{number}"),
        };
        Self {
            id,
            not_after,
            accepted,
        }
    }

    /// Gives a sound notice a number at the top of the range.
    pub fn take_large_number(&mut self, label: &str) {
        let number = (i64::MAX - 2 * fastrand::i64(0..1 << 30)).to_string();
        self.id = format!("{:08x}{number}", checksum(label, self.not_after, &number));
    }

    /// Every check that this notice fails for a label.
    pub fn check(
        &self,
        label: &str,
        now: Timestamp,
        window: SignedDuration,
    ) -> BTreeSet<NoticeFault> {
        let label = label.to_ascii_lowercase();
        let age = now.duration_since(self.accepted);
        let parts = self.parts();
        let is_foreign = |(sum, number)| sum != checksum(&label, self.not_after, number);
        let checks = [
            (NoticeFault::MalformedId, parts.is_none()),
            (NoticeFault::Checksum, parts.is_some_and(is_foreign)),
            (NoticeFault::Expired, self.not_after < now),
            (NoticeFault::TooOld, age > window),
            (NoticeFault::Future, age < -CLOCK_ALLOWANCE),
        ];
        checks
            .into_iter()
            .filter_map(|(fault, failed)| failed.then_some(fault))
            .collect()
    }

    fn parts(&self) -> Option<(u32, &str)> {
        let (sum, number) = self.id.split_at_checked(8)?;
        let is_well_formed = sum.bytes().all(|byte| byte.is_ascii_hexdigit())
            && (1..=19).contains(&number.len())
            && number.bytes().all(|byte| byte.is_ascii_digit());
        Some((u32::from_str_radix(sum, 16).ok()?, number)).filter(|_| is_well_formed)
    }
}

fn checksum(label: &str, not_after: Timestamp, number: &str) -> u32 {
    crc32fast::hash(format!("{label}{}{number}", not_after.as_second()).as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: SignedDuration = SignedDuration::from_hours(48);

    #[test]
    fn the_published_example_has_a_right_checksum() {
        let notice = Notice {
            id: "370d0b7c9223372036854775807".into(),
            not_after: "2010-08-16T09:00:00Z".parse().unwrap(),
            accepted: "2010-08-15T09:00:00Z".parse().unwrap(),
        };
        assert!(
            notice
                .check("Example-One", notice.accepted, WINDOW)
                .is_empty()
        );
        assert_eq!(
            notice.check("example-two", notice.accepted, WINDOW),
            [NoticeFault::Checksum].into()
        );
    }

    #[test]
    fn the_number_is_padded_with_zeros_that_count_in_the_checksum() {
        let now = "2030-01-01T00:00:00Z".parse().unwrap();
        let notice = Notice::mint("label", None, now, WINDOW);
        let (sum, number) = notice.id.split_at(8);
        assert_eq!((number.len(), &number[..7]), (19, "0000000"));
        let text = format!("label{}{number}", notice.not_after.as_second());
        assert_eq!(sum, format!("{:08x}", crc32fast::hash(text.as_bytes())));

        let unpadded = Notice {
            id: format!("{sum}{}", number.trim_start_matches('0')),
            ..notice
        };
        let faults = unpadded.check("label", now, WINDOW);
        assert_eq!(faults, [NoticeFault::Checksum].into());
    }

    #[test]
    fn each_flaw_fails_exactly_one_check() {
        let now = "2030-01-01T00:00:00.5Z".parse().unwrap();
        for window in [SignedDuration::from_mins(10), WINDOW, WINDOW * 200] {
            let faults =
                |flaw| Notice::mint("label", flaw, now, window).check("label", now, window);
            assert!(faults(None).is_empty());
            for (flaw, fault) in [
                (NoticeFlaw::MalformedId, NoticeFault::MalformedId),
                (NoticeFlaw::Checksum, NoticeFault::Checksum),
                (NoticeFlaw::OtherLabel, NoticeFault::Checksum),
                (NoticeFlaw::Extended, NoticeFault::Checksum),
                (NoticeFlaw::Expired, NoticeFault::Expired),
                (NoticeFlaw::TooOld, NoticeFault::TooOld),
                (NoticeFlaw::Future, NoticeFault::Future),
            ] {
                assert_eq!(faults(Some(flaw)), [fault].into(), "{flaw:?}");
            }
        }
    }
}
