//! The JSON Schemas name exactly the keys and the choices that the parsers take.
//!
//! A parser lists them when it refuses an unknown one, so each is asked at every place.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::input::{InputError, Source, parse_toml};
use crate::target::Target;

const STRANGER: &str = "zzzz";

struct Walk<'a> {
    schema: &'a Value,
    read: &'a dyn Fn(&str) -> InputError,
    seen: BTreeSet<&'a str>,
}

impl<'a> Walk<'a> {
    /// `wrap` makes a whole file from a value for this place.
    fn visit(&mut self, node: &'a Value, wrap: &dyn Fn(Value) -> Value) {
        if let Some(reference) = node["$ref"].as_str() {
            if self.seen.insert(reference) {
                self.visit(self.schema.pointer(&reference[1..]).unwrap(), wrap);
            }
        } else if let Some(choices) = node["enum"].as_array() {
            let choices = choices.iter().map(|choice| choice.as_str().unwrap());
            self.compare(choices, &wrap(json!(STRANGER)));
        } else if let Some(keys) = node["properties"].as_object() {
            assert_eq!(node["additionalProperties"], false);
            self.compare(
                keys.keys().map(String::as_str),
                &wrap(json!({ STRANGER: 1 })),
            );
            for (key, inner) in keys {
                self.visit(inner, &|value| wrap(json!({ key: value })));
            }
        } else if let Some(item) = node.get("items") {
            self.visit(item, &|value| wrap(json!([value])));
        }
    }

    fn compare(&self, listed: impl Iterator<Item = &'a str>, file: &Value) {
        let error = (self.read)(&toml::to_string(file).unwrap()).summary();
        let (_, expected) = error.split_once(&format!("`{STRANGER}`")).expect(&error);
        let taken: BTreeSet<_> = expected.split('`').skip(1).step_by(2).collect();
        assert_eq!(
            listed.collect::<BTreeSet<_>>(),
            taken,
            "the schema in docs/, and the parser, at {file}"
        );
    }
}

fn compare(schema: &str, read: &dyn Fn(&str) -> InputError) {
    let schema: Value = serde_json::from_str(schema).unwrap();
    let mut walk = Walk {
        schema: &schema,
        read,
        seen: BTreeSet::new(),
    };
    walk.visit(&schema, &|file| file);
    assert!(walk.seen.len() >= 5, "{:?}", walk.seen);
}

#[test]
fn the_target_schema_follows_the_parser() {
    let file = tempfile::NamedTempFile::new().unwrap();
    compare(include_str!("../../docs/target.schema.json"), &|text| {
        std::fs::write(&file, text).unwrap();
        Target::load(file.path()).err().unwrap()
    });
}

#[test]
fn the_scenario_schema_follows_the_parser() {
    compare(include_str!("../../docs/scenario.schema.json"), &|text| {
        let source = Source::new("own.toml", text);
        parse_toml::<crate::scenario::WrittenFile>(&source, 1)
            .err()
            .unwrap()
    });
}
