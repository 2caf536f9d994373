//! Case ids: their parts, and file names for them.

use aws_lc_rs::digest::{SHA256, digest};

/// Leaves room for a folder within the 260 characters of a Windows path.
const MAX_STEM_CHARS: usize = 120;

/// A name that no other case has, even on a file system that ignores case, and that Windows takes.
pub fn file_stem(case: &str) -> String {
    let stem = case.replace('/', "__").replace(':', "+");
    let is_reversible = stem.replace("__", "/").replace('+', ":") == case;
    // Windows reads the part before the first dot as a device, such as `con`.
    let is_no_device = stem
        .split('.')
        .next()
        .is_some_and(|first| first.contains("__"));
    if is_reversible && is_no_device && stem.len() <= MAX_STEM_CHARS && stem.chars().all(is_plain) {
        return stem;
    }
    let readable: String = stem
        .chars()
        .map(|character| character.to_ascii_lowercase())
        .map(|character| {
            if is_plain(character) && character != '.' {
                character
            } else {
                '-'
            }
        })
        .take(MAX_STEM_CHARS)
        .collect();
    let hash = digest(&SHA256, case.as_bytes());
    format!("{readable}~{:.12}", hex::encode(hash))
}

/// The id without its zone, and the zone if it has one.
pub(super) fn split_zone(case: &str) -> (&str, Option<&str>) {
    let parts = case.rsplit_once('@');
    parts.map_or((case, None), |(case, zone)| (case, Some(zone)))
}

pub(super) fn without_zone(case: &str) -> &str {
    split_zone(case).0
}

fn is_plain(character: char) -> bool {
    matches!(character, 'a'..='z' | '0'..='9' | '-' | '_' | '.' | '@' | '+')
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn an_ordinary_id_stays_readable() {
        assert_eq!(
            file_stem("check/claims@a.example:open"),
            "check__claims@a.example+open"
        );
    }

    #[test]
    fn awkward_ids_get_distinct_safe_names() {
        let long = "a/b".repeat(200);
        let longer = format!("{long}c");
        let ids = [
            "a/b", "a/B", "a__b", "a_/b", "a/_b", "a/b:c", "a/b+c", "../../x", "con", "con.x/y",
            "a/é", "a/è", "a\\b", "a/*?", "", &long, &longer,
        ];
        let stems: BTreeSet<_> = ids.iter().map(|id| file_stem(id)).collect();
        assert_eq!(stems.len(), ids.len());
        for stem in stems {
            assert!(
                stem.chars()
                    .all(|character| is_plain(character) || character == '~')
            );
            assert!(stem.len() < 140 && !stem.starts_with('.'), "{stem}");
            assert_ne!(stem.split('.').next(), Some("con"));
        }
    }
}
