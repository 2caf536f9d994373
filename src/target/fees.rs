//! What the target file says about fees (RFC 8748).

use serde::{Deserialize, Serialize};

use crate::input::{InputError, Source, Spanned};
use crate::tmch::is_host_label;

/// Whether the creates of a zone have to agree to their fee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum FeePolicy {
    Optional,
    Required,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct FeeSettings {
    /// The classes that the registry has told its registrars of, beside standard.
    pub classes: Vec<String>,
    /// A TLD that takes no registrations or applications at present.
    pub quiet_zone: Option<String>,
}

/// The labels of names in a zone, which may be written with or without the zone.
pub(super) fn labels(
    written: &[Spanned<String>],
    zone: &str,
    source: &Source,
) -> Result<Vec<String>, InputError> {
    let label = |name: &Spanned<String>| {
        let ascii = idna::domain_to_ascii(name.get_ref().trim()).unwrap_or_default();
        let label = ascii.strip_suffix(&format!(".{zone}")).unwrap_or(&ascii);
        if !is_host_label(label) {
            return Err(source
                .error(name.span(), format!("this is not a name in {zone}"))
                .remedy("write one label, with or without the zone after it"));
        }
        Ok(label.to_owned())
    };
    written.iter().map(label).collect()
}
