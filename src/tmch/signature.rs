//! XML Signature validation for signed marks.
//!
//! General libraries stop at the first failure and follow references out of the document. A
//! verdict needs the digests and the signature value judged apart, and must know which node was
//! signed, so only canonicalisation and RSA are borrowed.

use std::collections::BTreeMap;

use aws_lc_rs::{digest, signature as rsa};
use bergshamra_c14n::{C14nMode, canonicalize_doc};
use bergshamra_xml::{Document, NodeId, NodeSet, uppsala};

use super::authority::Certificate;
use super::smd::decode_base64;
use super::trust::MarkFault;
use crate::xml::ns;

pub const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
pub const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub const RSA_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256";
const SHA384: &str = "http://www.w3.org/2001/04/xmldsig-more#sha384";
const SHA512: &str = "http://www.w3.org/2001/04/xmlenc#sha512";
const RSA_SHA384: &str = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha384";
const RSA_SHA512: &str = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha512";

/// The most references, and the most certificates, in one signature. ICANN's have two and one.
const MAX_PARTS: usize = 8;

/// What a signature shows by itself, before anyone asks whose it is.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// Each failed check with its cause.
    pub faults: BTreeMap<MarkFault, String>,
    /// The certificates in `KeyInfo`, the signer's first.
    pub certificates: Vec<Certificate>,
}

impl Signature {
    /// Validates the signature of a document whose root is a signed mark.
    pub(super) fn verify(xml: &str) -> Result<Self, String> {
        let document = uppsala::parse(xml).map_err(|error| error.to_string())?;
        let mark = document.document_element().ok_or("the document is empty")?;
        let mut outcome = Self::default();
        match document.child_elements_by_name_ns(mark, ns::DSIG, "Signature")[..] {
            [signature] => outcome.check(&Signed {
                document: &document,
                mark,
                signature,
            }),
            [] => outcome.fail(MarkFault::Unsigned, "the mark has no signature"),
            _ => outcome.fail(MarkFault::SignatureValue, "the mark has several signatures"),
        }
        Ok(outcome)
    }

    fn check(&mut self, signed: &Signed) {
        if let Err(cause) = self.check_value(signed) {
            self.fail(MarkFault::SignatureValue, cause);
        }
        let info = signed.child(signed.signature, "SignedInfo");
        let references = info
            .map(|info| signed.children(info, "Reference"))
            .unwrap_or_default();
        if references.len() > MAX_PARTS {
            let cause = format!("the signature has more than {MAX_PARTS} references");
            return self.fail(MarkFault::Digest, cause);
        }
        if !references
            .iter()
            .any(|&reference| signed.target(reference) == Ok(signed.mark))
        {
            self.fail(
                MarkFault::OtherNodeSigned,
                "the signature does not cover the mark",
            );
        }
        if let Err(cause) = references
            .iter()
            .try_for_each(|&each| signed.check_digest(each))
        {
            self.fail(MarkFault::Digest, cause);
        }
    }

    fn check_value(&mut self, signed: &Signed) -> Result<(), String> {
        self.certificates = signed.certificates()?;
        let info = signed.child(signed.signature, "SignedInfo")?;
        let algorithm = match signed.algorithm(signed.child(info, "SignatureMethod")?) {
            RSA_SHA256 => &rsa::RSA_PKCS1_2048_8192_SHA256,
            RSA_SHA384 => &rsa::RSA_PKCS1_2048_8192_SHA384,
            RSA_SHA512 => &rsa::RSA_PKCS1_2048_8192_SHA512,
            other => return Err(unsupported(other)),
        };
        let method = signed.child(info, "CanonicalizationMethod")?;
        let nodes = NodeSet::tree_with_comments(info, signed.document);
        let message = signed.canonical(&nodes, Some(method))?;
        let value = signed.binary(signed.child(signed.signature, "SignatureValue")?)?;
        let signer = self.certificates.iter().position(|certificate| {
            let key = rsa::UnparsedPublicKey::new(algorithm, &certificate.public_key);
            key.verify(&message, &value).is_ok()
        });
        let signer = signer.ok_or(
            "the signature value was not made with the certificate's key (RSA, 2048 bits or more)",
        )?;
        self.certificates.swap(0, signer);
        Ok(())
    }

    fn fail(&mut self, fault: MarkFault, cause: impl Into<String>) {
        self.faults.insert(fault, cause.into());
    }
}

/// A signed mark and its signature.
struct Signed<'a> {
    document: &'a Document<'a>,
    mark: NodeId,
    signature: NodeId,
}

impl Signed<'_> {
    fn certificates(&self) -> Result<Vec<Certificate>, String> {
        let data = self.children(self.child(self.signature, "KeyInfo")?, "X509Data");
        let nodes: Vec<NodeId> = data
            .iter()
            .flat_map(|&data| self.children(data, "X509Certificate"))
            .collect();
        if !(1..=MAX_PARTS).contains(&nodes.len()) {
            return Err(format!("KeyInfo must hold 1 to {MAX_PARTS} certificates"));
        }
        nodes
            .iter()
            .map(|&node| Certificate::from_der(&self.binary(node)?))
            .collect()
    }

    /// The node that a reference names. Only nodes of this signed mark can be named.
    fn target(&self, reference: NodeId) -> Result<NodeId, String> {
        let uri = self.document.get_attribute(reference, "URI");
        if uri == Some("") {
            return Ok(self.mark);
        }
        let uri = uri.unwrap_or_default();
        let id = uri
            .strip_prefix('#')
            .ok_or(format!("the reference `{uri}` leaves the mark"))?;
        let mut nodes = self.document.descendants(self.mark);
        nodes.push(self.mark);
        nodes.retain(|&node| {
            ["id", "Id"]
                .iter()
                .any(|name| self.document.get_attribute(node, name) == Some(id))
        });
        match nodes[..] {
            [node] => Ok(node),
            _ => Err(format!(
                "the reference `{uri}` names {} elements",
                nodes.len()
            )),
        }
    }

    fn check_digest(&self, reference: NodeId) -> Result<(), String> {
        let target = self.target(reference)?;
        let mut nodes = NodeSet::tree_without_comments(target, self.document);
        let mut method = None;
        let transforms = self.child(reference, "Transforms");
        for transform in transforms
            .map(|all| self.children(all, "Transform"))
            .unwrap_or_default()
        {
            if method.is_some() {
                return Err("a transform follows canonicalisation".to_owned());
            } else if self.algorithm(transform) == ENVELOPED {
                nodes = nodes.subtract(&NodeSet::tree_with_comments(self.signature, self.document));
            } else {
                method = Some(transform);
            }
        }
        let algorithm = match self.algorithm(self.child(reference, "DigestMethod")?) {
            SHA256 => &digest::SHA256,
            SHA384 => &digest::SHA384,
            SHA512 => &digest::SHA512,
            other => return Err(unsupported(other)),
        };
        let actual = digest::digest(algorithm, &self.canonical(&nodes, method)?);
        if actual.as_ref() == self.binary(self.child(reference, "DigestValue")?)? {
            return Ok(());
        }
        let part = if target == self.mark {
            "the mark"
        } else {
            "a part of the signature"
        };
        Err(format!(
            "{part} was changed after signing: its digest differs"
        ))
    }

    /// Without a method, XML Signature prescribes inclusive canonicalisation.
    fn canonical(&self, nodes: &NodeSet, method: Option<NodeId>) -> Result<Vec<u8>, String> {
        let mode = match method.map(|method| self.algorithm(method)) {
            Some(uri) => C14nMode::from_uri(uri).ok_or_else(|| unsupported(uri))?,
            None => C14nMode::Inclusive,
        };
        let document = self.document;
        let prefixes = method
            .and_then(|node| {
                document.first_child_element_by_name_ns(node, EXCLUSIVE, "InclusiveNamespaces")
            })
            .and_then(|node| document.get_attribute(node, "PrefixList"));
        let prefixes: Vec<&str> = prefixes.unwrap_or_default().split_whitespace().collect();
        canonicalize_doc(document, mode, Some(nodes), &prefixes).map_err(|error| error.to_string())
    }

    fn children(&self, parent: NodeId, name: &str) -> Vec<NodeId> {
        self.document
            .child_elements_by_name_ns(parent, ns::DSIG, name)
    }

    fn child(&self, parent: NodeId, name: &str) -> Result<NodeId, String> {
        match self.children(parent, name)[..] {
            [child] => Ok(child),
            _ => Err(format!("the signature needs exactly one {name}")),
        }
    }

    fn algorithm(&self, node: NodeId) -> &str {
        self.document
            .get_attribute(node, "Algorithm")
            .unwrap_or_default()
    }

    fn binary(&self, node: NodeId) -> Result<Vec<u8>, String> {
        decode_base64(&self.document.text_content_deep(node))
            .map_err(|cause| format!("base64 in the signature is broken: {cause}"))
    }
}

fn unsupported(algorithm: &str) -> String {
    format!("the algorithm `{algorithm}` is not accepted in a signed mark")
}
