//! What a server says it offers, which a login must stay within.

use serde::Serialize;

use crate::xml::{Document, Edition, Element, ns};

/// The variable `greeting`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Greeting {
    pub versions: Vec<String>,
    pub languages: Vec<String>,
    pub objects: Vec<String>,
    pub extensions: Vec<String>,
}

impl Greeting {
    /// What a broken greeting leaves out is guessed, so that the rest of the server can be judged.
    pub fn read(document: Option<&Document>, edition: Edition) -> Self {
        let menu = document.and_then(|document| document.root().find(ns::EPP, "svcMenu"));
        let listed = |name, usual: &[&str]| {
            let elements = menu
                .into_iter()
                .flat_map(Element::descendants)
                .filter(|element| element.is(ns::EPP, name));
            let values: Vec<_> = elements.map(Element::token).collect();
            if values.is_empty() {
                usual.iter().map(ToString::to_string).collect()
            } else {
                values
            }
        };
        let launch = Vec::from_iter(menu.is_none().then_some(edition.launch_namespace()));
        Self {
            versions: listed("version", &["1.0"]),
            languages: listed("lang", &["en"]),
            objects: listed("objURI", &[ns::DOMAIN, ns::CONTACT, ns::HOST]),
            extensions: listed("extURI", &launch),
        }
    }
}
