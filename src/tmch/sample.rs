//! Some listed labels, for a load, which has no use for a whole list in memory.

use std::path::Path;

use jiff::Timestamp;

use super::folder::Folder;
use super::lists::List;
use super::trust::{DEFAULT_VALIDATOR, validator_of};
use super::{days_from, label};
use crate::input::{InputError, Source, read_start};

/// Some thousands of rows.
const SAMPLE_BYTES: u64 = 256 * 1024;

/// The ASCII labels at the start of the default validator's DNL that every registry has loaded by now.
pub fn sample_listed(dir: &Path, now: Timestamp) -> Result<Vec<String>, InputError> {
    let yesterday = days_from(now, -1);
    for path in Folder::scan(dir)?.lists {
        let source = Source::new(path.display().to_string(), read_start(&path, SAMPLE_BYTES)?);
        if validator_of(dir, &path) == DEFAULT_VALIDATOR
            && let List::Claims(listings) = List::parse(&source)?
        {
            let usable = listings
                .into_iter()
                .filter(|(label, listing)| listing.since <= yesterday && !label::is_idn(label));
            return Ok(usable.map(|(label, _)| label).collect());
        }
    }
    Ok(Vec::new())
}
