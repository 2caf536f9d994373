//! JSON Schemas for the values that a parser takes as any TOML and checks by itself.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

pub type Table = BTreeMap<String, Value>;
pub type Codes = OneOrMore<Code>;

macro_rules! described {
    ($name:ident, $schema:tt) => {
        pub struct $name;

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

described!(Row, {"type": "object", "required": ["name"]});
described!(Code, {"anyOf": [
    {"type": "integer", "minimum": 1000, "maximum": 2999},
    {"enum": ["success", "error", "greeting", "closed", "nothing"]},
]});
described!(Hook, {"anyOf": [
    {"enum": ["prompt", "wait"]},
    {
        "description": "A program and its arguments.",
        "type": "array",
        "items": {"type": "string"},
        "minItems": 1,
    },
]});

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "only its schema is used")]
pub enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

/// Requires exactly one of a table's keys.
pub fn one_of(keys: &[&str]) -> impl FnMut(&mut Schema) {
    move |schema| {
        let each = keys.iter().map(|key| json!({"required": [key]}));
        schema.insert("oneOf".into(), each.collect());
    }
}
