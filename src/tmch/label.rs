//! Domain labels as the clearinghouse writes them.

use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};

/// The lower-case ASCII form of one label, if it is a host name label, an A-label or a U-label.
pub fn to_ascii(label: &str) -> Option<String> {
    if is_host_label(label) && !is_idn(label) {
        return Some(label.to_ascii_lowercase());
    }
    let ascii = Uts46::new()
        .to_ascii(
            label.as_bytes(),
            AsciiDenyList::STD3,
            Hyphens::CheckFirstLast,
            DnsLength::Verify,
        )
        .ok()?;
    is_host_label(&ascii).then(|| ascii.into_owned())
}

/// The first label of what a user typed.
pub fn parse_label(name: &str) -> Result<String, String> {
    let label = name.trim().split('.').next().unwrap_or_default();
    // Published A-labels are taken as they are, whichever Unicode version made them.
    if is_host_label(label) {
        return Ok(label.to_ascii_lowercase());
    }
    to_ascii(label).ok_or_else(|| format!("`{name}` is not a domain label"))
}

pub fn is_idn(label: &str) -> bool {
    label
        .get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case("xn--"))
}

/// Letters, digits and inner hyphens, 63 at most.
pub fn is_host_label(label: &str) -> bool {
    (1..=63).contains(&label.len())
        && label
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        && !label.starts_with('-')
        && !label.ends_with('-')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_labels_and_refuses_the_rest() {
        assert_eq!(to_ascii("Test--One").unwrap(), "test--one");
        assert_eq!(to_ascii("bücher").unwrap(), "xn--bcher-kva");
        assert_eq!(to_ascii("XN--BCHER-KVA").unwrap(), "xn--bcher-kva");
        for wrong in ["", "a.b", "-a", "a b", "xn--0", &"a".repeat(64)] {
            assert_eq!(to_ascii(wrong), None, "{wrong}");
        }
    }
}
