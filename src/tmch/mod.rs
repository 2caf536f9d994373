//! The Trademark Clearinghouse: marks, signed marks, notices and lists.
//!
//! [`Trust`] is what a registry knows and checks. [`Clearinghouse`] is what a run draws its
//! evidence from. Both open the same folder: a kit, or ICANN's test files.

mod authority;
mod clearinghouse;
mod country;
mod fixtures;
mod folder;
mod issuer;
mod kit;
mod label;
mod lists;
mod mark;
mod mint;
mod notice;
mod sample;
mod sign;
mod signature;
mod smd;
#[cfg(test)]
mod tests;
mod trust;

pub use authority::Authorities;
pub use clearinghouse::{Clearinghouse, LabelKind, Unavailable};
pub use country::is_country;
pub use kit::{DEFAULT_LABELS, SECOND_VALIDATOR, create_kit, is_kit};
pub use label::{is_host_label, parse_label};
#[cfg(test)]
pub use lists::List;
pub use lists::{parse_time, read_revocation_list};
pub use mark::Mark;
pub use mint::{MarkFlaw, MarkShape};
pub use notice::{Notice, NoticeFault, NoticeFlaw};
pub use sample::sample_listed;
pub use smd::{SignedMark, SmdError, decode_document, encode};
pub use trust::{Claim, CodeFault, DEFAULT_VALIDATOR, MarkFault, Trust};

use jiff::{SignedDuration, Timestamp};

/// A time some days later, or earlier if `days` is negative.
fn days_from(time: Timestamp, days: i32) -> Timestamp {
    let shift = SignedDuration::from_hours(i64::from(days) * 24);
    time.saturating_add(shift).unwrap_or(time)
}
