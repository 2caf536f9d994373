//! The greeting (RFC 5730 section 2.4).

use jiff::Timestamp;

use crate::reference::protocol::{Fields, date_time};
use crate::reference::settings::Settings;
use crate::xml::{Element, ns};

pub const VERSION: &str = "1.0";
pub const LANGUAGE: &str = "en";

pub fn greeting(settings: &Settings) -> Element {
    let menu = Element::new(ns::EPP, "svcMenu")
        .with_field("version", VERSION)
        .with_field("lang", LANGUAGE)
        .with_fields("objURI", settings.objects())
        .with_child(
            Element::new(ns::EPP, "svcExtension").with_fields("extURI", settings.extensions()),
        );
    Element::new(ns::EPP, "greeting")
        .with_field("svID", "eppspec reference registry")
        .with_field("svDate", date_time(Timestamp::now()))
        .with_child(menu)
        .with_child(data_collection_policy())
}

fn data_collection_policy() -> Element {
    let choice = |name, options: &[&str]| {
        let options = options.iter().map(|option| Element::new(ns::EPP, option));
        Element::new(ns::EPP, name).with_children(options)
    };
    let statement = Element::new(ns::EPP, "statement")
        .with_child(choice("purpose", &["admin", "prov"]))
        .with_child(choice("recipient", &["ours"]))
        .with_child(choice("retention", &["stated"]));
    Element::new(ns::EPP, "dcp")
        .with_child(choice("access", &["all"]))
        .with_child(statement)
}
