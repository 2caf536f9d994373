//! An extension of the registry's own, in which a domain create says what the name is for.

use crate::reference::protocol::edit::Edit;
use crate::reference::protocol::{Code, Fields, Refusal, Reply};
use crate::reference::request::Request;
use crate::reference::settings::INTENDED_USE;
use crate::xml::Element;

pub const SCHEMA_FILE: &str = "intended-use.xsd";
pub const SCHEMA: &str = include_str!("vendor.xsd");

/// What a client adds to each create.
pub fn sample() -> String {
    Element::new(INTENDED_USE, "create")
        .with_field("purpose", "testing")
        .to_xml()
}

/// Checks a create's extension, and gives that of the response.
pub fn accept(request: &Request<'_>) -> Result<Element, Refusal> {
    request
        .extension(INTENDED_USE)
        .ok_or_else(|| Code::Missing.because("a create has to state the intended use"))?
        .required("purpose")?;
    Ok(Element::new(INTENDED_USE, "creData").with_field("accepted", 1))
}

/// A create would fail for a client that does not know the extension, so its check says so.
pub fn hide_availability(request: &Request<'_>, reply: &mut Reply) {
    if let (Some(data), None) = (&mut reply.data, request.extension(INTENDED_USE)) {
        data.each("cd/name", &mut |name| name.set_attribute("avail", 0));
    }
}
