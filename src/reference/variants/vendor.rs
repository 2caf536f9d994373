//! An extension of the registry's own, in which a domain create says what the name is for.

use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::registry::Request;
use crate::xml::Element;

pub const NAMESPACE: &str = "urn:example:intended-use-1.0";
pub const SCHEMA_FILE: &str = "intended-use.xsd";
pub const SCHEMA: &str = include_str!("vendor.xsd");

/// What a client adds to each create.
pub fn sample() -> String {
    Element::new(NAMESPACE, "create")
        .with_field("purpose", "testing")
        .to_xml()
}

/// Checks a create's extension, and gives that of the response.
pub fn accept(request: &Request<'_>) -> Result<Element, Refusal> {
    request
        .extension(NAMESPACE)
        .ok_or_else(|| Code::Missing.because("a create has to state the intended use"))?
        .required("purpose")?;
    Ok(Element::new(NAMESPACE, "creData").with_field("accepted", 1))
}
