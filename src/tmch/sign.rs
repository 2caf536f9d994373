//! Signing in ICANN's profile: exclusive canonicalisation, RSA-SHA256, a reference to the mark and
//! one to `KeyInfo`, and base64 lines that end in `&#13;`.

use aws_lc_rs::digest;
use bergshamra_c14n::{C14nMode, canonicalize_doc};
use bergshamra_xml::{NodeSet, uppsala};
use rcgen::{KeyPair, SigningKey};

use super::signature::{ENVELOPED, EXCLUSIVE, RSA_SHA256, SHA256};
use super::smd::wrapped_base64;
use crate::xml::ns;

/// What the first reference covers.
pub enum Covered<'a> {
    /// The signed mark, written without its signature.
    Mark(&'a str),
    /// Content that the signature carries in a `ds:Object`.
    Object(&'a str),
}

/// The `ds:Signature` for a signed mark whose `id` attribute is `id`.
pub fn signature(
    id: &str,
    covered: &Covered,
    key: &KeyPair,
    certificate: &[u8],
) -> Result<String, String> {
    let exclusive = format!(r#"<ds:Transform Algorithm="{EXCLUSIVE}"/>"#);
    let (first, object) = match covered {
        Covered::Mark(mark) => {
            let transforms = format!(r#"<ds:Transform Algorithm="{ENVELOPED}"/>{exclusive}"#);
            (reference(id, &transforms, mark)?, String::new())
        }
        Covered::Object(content) => {
            let object = format!(r#"<ds:Object Id="{id}-object">{content}</ds:Object>"#);
            (
                reference(&format!("{id}-object"), &exclusive, &object)?,
                object,
            )
        }
    };
    let key_info = format!(
        "<ds:KeyInfo Id=\"{id}-key\"><ds:X509Data><ds:X509Certificate>{}</ds:X509Certificate>\
         </ds:X509Data></ds:KeyInfo>",
        base64(certificate)
    );
    let second = reference(&format!("{id}-key"), &exclusive, &key_info)?;
    let signed_info = format!(
        "<ds:SignedInfo><ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE}\"/>\
         <ds:SignatureMethod Algorithm=\"{RSA_SHA256}\"/>{first}{second}</ds:SignedInfo>"
    );
    let value = key
        .sign(&canonical(&signed_info)?)
        .map_err(|error| error.to_string())?;
    Ok(format!(
        "<ds:Signature xmlns:ds=\"{}\" Id=\"{id}-signature\">{signed_info}\
         <ds:SignatureValue Id=\"{id}-value\">{}</ds:SignatureValue>{key_info}{object}</ds:Signature>",
        ns::DSIG,
        base64(&value)
    ))
}

fn reference(id: &str, transforms: &str, target: &str) -> Result<String, String> {
    let digest = base64(digest::digest(&digest::SHA256, &canonical(target)?).as_ref());
    Ok(format!(
        "<ds:Reference URI=\"#{id}\"><ds:Transforms>{transforms}</ds:Transforms>\
         <ds:DigestMethod Algorithm=\"{SHA256}\"/><ds:DigestValue>{digest}</ds:DigestValue></ds:Reference>"
    ))
}

/// The canonical form of one element, which may use the prefix `ds` without declaring it.
fn canonical(element: &str) -> Result<Vec<u8>, String> {
    let wrapped = format!(r#"<scope xmlns:ds="{}">{element}</scope>"#, ns::DSIG);
    let document = uppsala::parse(&wrapped).map_err(|error| error.to_string())?;
    let node = document
        .document_element()
        .and_then(|scope| document.first_child(scope));
    let nodes = NodeSet::tree_without_comments(node.ok_or("there is nothing to sign")?, &document);
    canonicalize_doc::<&str>(&document, C14nMode::Exclusive, Some(&nodes), &[])
        .map_err(|error| error.to_string())
}

fn base64(bytes: &[u8]) -> String {
    wrapped_base64(bytes, "&#13;\n")
}
