//! What a command would do, told from its template's text.
//!
//! This is a forecast. A run judges each rendered command again before it sends it.

use crate::scenario::{Command, Library, Message, Step};

const TRANSFORMS: [&str; 5] = ["create", "update", "delete", "renew", "transfer"];
const QUERIES: [&str; 5] = ["check", "info", "login", "logout", "hello"];
const OBJECTS: [&str; 3] = ["domain", "contact", "host"];

/// An end to templates that extend each other.
const MAX_ANCESTORS: usize = 16;

#[derive(PartialEq, Eq)]
pub enum Effect {
    Query,
    /// With the kind, in the plural.
    Change(String),
}

/// The command's name and its effect.
pub fn of_command(library: &Library, step: &Step, command: &Command) -> (String, Effect) {
    let (name, texts) = match &command.message {
        Message::Raw(_) => ("raw bytes", Vec::new()),
        Message::Inline(xml) => ("own XML", vec![xml.as_str()]),
        Message::Template(name) => (name.as_str(), lineage(library, name)),
    };
    let given = step.with.iter().chain(&step.variables);
    let value_of = |name: &str| {
        given
            .clone()
            .find(|binding| binding.name == name)
            .map(|binding| &binding.value.0)
    };
    let body = value_of("body")
        .map(ToString::to_string)
        .unwrap_or_default();
    let text = texts.concat() + &body;

    let has = |element: &str| {
        ["<", ":"]
            .iter()
            .any(|start| text.contains(&format!("{start}{element}")))
    };
    let asks_op = |op| value_of("op").and_then(toml::Value::as_str) == Some(op);
    let effect = match TRANSFORMS.into_iter().find(|verb| has(verb)) {
        Some("transfer") if asks_op("query") => Effect::Query,
        Some(verb) => {
            let object = OBJECTS
                .into_iter()
                .find(|object| has(&format!("{object}:{verb}")));
            Effect::Change(format!("{} {verb}s", object.unwrap_or("other")))
        }
        None if name == "poll" && value_of("message_id").is_none() => Effect::Query,
        None if has("poll") => Effect::Change("poll acknowledgements".to_owned()),
        None if QUERIES.into_iter().any(has) => Effect::Query,
        None => Effect::Change("unknown or malformed commands".to_owned()),
    };
    (name.to_owned(), effect)
}

/// The text of a template and of those that it extends.
fn lineage<'a>(library: &'a Library, name: &str) -> Vec<&'a str> {
    let text_of = |name: &str| {
        let path = format!("templates/{name}.xml");
        // A user's template comes later than the built-in one that it replaces.
        let file = library.files.iter().rfind(|file| file.path == path)?;
        Some(file.source.text.as_str())
    };
    let parent = |text: &&str| text_of(text.split_once("extends ")?.1.split(['"', '\'']).nth(1)?);
    std::iter::successors(text_of(name), parent)
        .take(MAX_ANCESTORS)
        .collect()
}
