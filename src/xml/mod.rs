//! XML as EPP uses it: strict reading, building, masking, schema validation and XPath.

mod chars;
mod decode;
mod document;
mod edition;
mod element;
mod mask;
pub mod ns;
mod reader;
mod schema;
mod tag;
pub mod value;
mod writer;
mod xpath;

pub use decode::{decode_lossy, decode_saved};
pub use document::{Document, Location, MAX_DEPTH, XmlError};
pub use edition::Edition;
pub use element::{Attribute, Element, Node};
pub use mask::{MASK, is_secret, mask, secrets_in};
pub use schema::grammar;
pub use schema::{Schemas, UnknownNamespace, Validation, ValueKind, Violation};
pub use writer::escape;
pub use xpath::{Prefixes, Selected, XPath, XPathValue};
