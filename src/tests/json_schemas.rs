//! The JSON Schemas in `docs/` are generated from the types that read and write the files.
//!
//! A key's description is its doc comment.

use std::path::Path;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::Value;

/// Removes what describes Rust and not the file. A TOML key is left out and never null.
fn fit_to_toml(schema: &mut Schema) {
    schema.remove("format");
    schema.remove("writeOnly");
    // Many defaults depend on other keys, so the manual gives them.
    schema.remove("default");
    if let Some(Value::Array(types)) = schema.get_mut("type") {
        types.retain(|name| name != "null");
        if let [only] = types.clone().as_slice() {
            schema.insert("type".into(), only.clone());
        }
    }
    if let Some(Value::Array(choices)) = schema.get_mut("anyOf") {
        choices.retain(|choice| choice["type"] != "null");
    }
}

fn join_lines(schema: &mut Schema) {
    if let Some(Value::String(description)) = schema.get_mut("description") {
        *description = description.replace('\n', " ");
    }
}

fn toml_schema<T: JsonSchema>() -> Schema {
    // Editors of TOML read draft 7.
    let settings = SchemaSettings::draft07()
        .with_transform(RecursiveTransform(fit_to_toml))
        .with_transform(RecursiveTransform(join_lines));
    settings.into_generator().into_root_schema_for::<T>()
}

fn keep_current(name: &str, schema: &Schema) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("docs/{name}.schema.json"));
    let generated = serde_json::to_string_pretty(schema).unwrap() + "\n";
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .lines()
            .eq(generated.lines()),
        "docs/{name}.schema.json is outdated: UPDATE_SCHEMAS=1 cargo test --lib json_schemas"
    );
}

#[test]
fn the_target_schema_is_current() {
    keep_current("target", &toml_schema::<crate::target::TargetFile>());
}

#[test]
fn the_scenario_schema_is_current() {
    keep_current("scenario", &toml_schema::<crate::scenario::WrittenFile>());
}
