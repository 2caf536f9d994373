//! A domain's DS records or keys (RFC 5910).

use std::collections::BTreeMap;

use super::record::changes;
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::xml::{Element, ns, value};

/// RSA with SHA-1 and SHA-2, ECDSA and EdDSA.
const ALGORITHMS: [u16; 8] = [5, 7, 8, 10, 13, 14, 15, 16];

/// A zone key that is a secure entry point.
const KEY_SIGNING_FLAGS: u16 = 257;
const PROTOCOL: u16 = 3;

/// The elements that the client sent, by the values that identify them.
#[derive(Clone, Debug, Default)]
pub struct Dnssec(BTreeMap<String, Element>);

impl Dnssec {
    /// Applies the command's extension, if it has one.
    pub fn change(&mut self, request: &Request<'_>) -> Result<(), Refusal> {
        let Some(extension) = request.extension(ns::SECDNS) else {
            return Ok(());
        };
        let is_urgent = extension.attribute("urgent").and_then(value::boolean) == Some(true);
        if is_urgent || extension.find(ns::SECDNS, "maxSigLife").is_some() {
            return Err(Code::UnimplementedOption
                .because("neither urgency nor a signature's life is offered")
                .naming(extension));
        }
        if changes(extension, "rem", "all").any(|all| value::boolean(&all.token()) == Some(true)) {
            self.0.clear();
        }
        for record in extension.fields("rem").flat_map(records) {
            if request.faulty(Fault::DsRemovedByKeyTag) {
                let tag = record.token_of("keyTag");
                self.0.retain(|_, kept| kept.token_of("keyTag") != tag);
            } else if self.0.remove(&identity(request, record)?).is_none() {
                return Err(Code::Policy
                    .because("the domain has no such record")
                    .naming(record));
            }
        }
        for record in records(extension).chain(extension.fields("add").flat_map(records)) {
            self.0.insert(identity(request, record)?, record.clone());
        }
        Ok(())
    }

    pub fn info(&self) -> Option<Element> {
        let data = Element::new(ns::SECDNS, "infData").with_children(self.0.values().cloned());
        (!self.0.is_empty()).then_some(data)
    }
}

fn records(parent: &Element) -> impl Iterator<Item = &Element> {
    parent.fields("dsData").chain(parent.fields("keyData"))
}

/// The values of a record that this registry takes.
fn identity(request: &Request<'_>, record: &Element) -> Result<String, Refusal> {
    let refuse = |reason| Err(Code::Policy.because(reason).naming(record));
    if (record.name() == "keyData") != request.settings.policy.takes_key_data {
        return refuse("the registry has the other interface");
    }
    let number = |name| record.token_of(name)?.parse::<u16>().ok();
    let Some(algorithm) = number("alg").filter(|algorithm| ALGORITHMS.contains(algorithm)) else {
        return refuse("the algorithm is not taken");
    };
    if let Some(key) = record.token_of("pubKey") {
        if (number("flags"), number("protocol")) != (Some(KEY_SIGNING_FLAGS), Some(PROTOCOL)) {
            return refuse("not a key-signing key");
        }
        return Ok(format!("{algorithm} {}", key.replace(' ', "")));
    }
    let digest = record.required("digest")?.token().to_ascii_lowercase();
    match (number("keyTag"), number("digestType"), digest.len()) {
        (Some(tag), Some(1), 40) | (Some(tag), Some(2), 64) | (Some(tag), Some(4), 96) => {
            Ok(format!("{tag} {algorithm} {digest}"))
        }
        _ => refuse("the digest is not SHA-1, SHA-256 or SHA-384"),
    }
}
