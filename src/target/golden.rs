//! `[golden]`: what the target keeps out of its snapshots.

use serde::Deserialize;

use crate::input::{InputError, Source, Spanned};
use crate::xml::{Document, Edition, Prefixes, XPath, XPathValue};

#[derive(Clone, Debug, Default)]
pub struct GoldenSettings {
    pub mask: Vec<XPath>,
    pub ignore: Vec<XPath>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct GoldenTable {
    /// XPath of values to mask in snapshots.
    mask: Vec<Spanned<String>>,
    /// XPath of nodes to leave out of snapshots.
    ignore: Vec<Spanned<String>>,
}

impl GoldenTable {
    pub(super) fn read(
        &self,
        edition: Edition,
        prefixes: &Prefixes,
        source: &Source,
    ) -> Result<GoldenSettings, InputError> {
        let compile = |written: &Spanned<String>| {
            selector(written.get_ref(), edition, prefixes).map_err(|cause| {
                source.error(written.span(), cause).remedy(
                    "write XPath 1.0 that selects elements or attributes, such as //domain:upID; \
                     [namespaces] gives a vendor's elements a prefix",
                )
            })
        };
        Ok(GoldenSettings {
            mask: self.mask.iter().map(compile).collect::<Result<_, _>>()?,
            ignore: self.ignore.iter().map(compile).collect::<Result<_, _>>()?,
        })
    }
}

fn selector(text: &str, edition: Edition, prefixes: &Prefixes) -> Result<XPath, String> {
    let query = XPath::unchecked(text.to_owned(), edition).with_prefixes(prefixes);
    let query = query.checked().map_err(|error| error.to_string())?;
    // The type of an XPath 1.0 expression is the same in every document.
    let any_document = Document::parse_str("<epp/>").map_err(|error| error.to_string())?;
    match query
        .evaluate(&any_document)
        .map_err(|error| error.to_string())?
    {
        XPathValue::Nodes(_) => Ok(query),
        _ => Err("this gives a value, and selects nothing".to_owned()),
    }
}
