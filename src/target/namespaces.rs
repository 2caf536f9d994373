//! `[namespaces]`: prefixes for a vendor's elements, in scenarios and in golden masks.

use std::collections::BTreeMap;

use crate::input::{InputError, Source, Spanned};
use crate::xml::{Edition, Prefixes, XPath, ns};

pub(super) fn read(
    table: &BTreeMap<String, Spanned<String>>,
    source: &Source,
) -> Result<Prefixes, InputError> {
    let mut prefixes = Vec::new();
    for (prefix, written) in table {
        let namespace = written.get_ref().trim();
        let binding = (prefix.clone(), namespace.to_owned());
        let trial = XPath::unchecked(format!("{prefix}:name"), Edition::default());
        let is_name = prefix
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c))
            && trial
                .with_prefixes(&[binding.clone()].into())
                .checked()
                .is_ok();
        let (cause, remedy) = match ns::PREFIXES.iter().find(|(known, _)| known == prefix) {
            _ if !is_name => (
                format!("`{prefix}` is not a prefix"),
                "use a letter, and then letters or digits",
            ),
            _ if namespace.is_empty() => ("this is not a namespace".into(), "give its URI"),
            // The built-in suites rely on it.
            Some((_, bound)) if *bound != namespace => (
                format!("the prefix `{prefix}` stands for {bound}"),
                "choose another prefix",
            ),
            Some(_) => continue,
            None => {
                prefixes.push(binding);
                continue;
            }
        };
        return Err(source.error(written.span(), cause).remedy(remedy));
    }
    Ok(prefixes.into())
}
