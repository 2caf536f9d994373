//! `report.html`: one file that loads nothing, and reads as well with scripts off or on paper.

mod tokens;
mod view;

use std::io;

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context, escape_formatter};

use super::text::clip;
use crate::input::printable;
use crate::outcome::Outcome;
use crate::rules::{Basis, Level};

const MAX_OVERVIEW_CHARS: usize = 400;
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
const TEMPLATES: &[(&str, &str)] = &[
    ("macros.html", include_str!("macros.html")),
    ("head.html", include_str!("head.html")),
    ("load.html", include_str!("load.html")),
    ("page.html", include_str!("page.html")),
    ("overview.html", include_str!("overview.html")),
    ("findings.html", include_str!("findings.html")),
    ("generated.html", include_str!("generated.html")),
    ("rehearsal.html", include_str!("rehearsal.html")),
    ("tables.html", include_str!("tables.html")),
    ("record.html", include_str!("record.html")),
];

pub fn render(outcome: &Outcome) -> io::Result<String> {
    fill("page.html", Serde(view::Page::new(outcome)).into()).map_err(io::Error::other)
}

pub(super) fn fill(template: &str, page: Value) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_syntax(
        SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .build()?,
    );
    environment.set_formatter(|output, state, value| match value.as_str() {
        Some(text) if !value.is_safe() => {
            escape_formatter(output, state, &Value::from(printable(text).as_ref()))
        }
        _ => escape_formatter(output, state, value),
    });
    environment.add_filter("tokens", |row: &str| {
        Value::from(Serde(tokens::tokens(row)))
    });
    environment.add_filter("truncated", |text: &str| clip(text, MAX_OVERVIEW_CHARS));
    environment.add_filter(
        "worded",
        |level: Serde<Level>, basis: Option<Serde<Basis>>| {
            level.0.worded(basis.map(|basis| basis.0))
        },
    );
    for &(name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    // A browser hashes the text after it has turned CRLF, as a checkout may have, into LF.
    let [style, script] = [STYLE, SCRIPT].map(|source| source.replace("\r\n", "\n"));
    let policy = format!(
        "default-src 'none'; img-src data:; base-uri 'none'; style-src {}; script-src {}",
        hash_source(&style),
        hash_source(&script),
    );
    environment.get_template(template)?.render(context! {
        page,
        policy => Value::from_safe_string(policy),
        style => Value::from_safe_string(style),
        script => Value::from_safe_string(script),
    })
}

/// Lets the page run this text and no other, should escaping ever fail.
fn hash_source(text: &str) -> String {
    format!(
        "'sha256-{}'",
        BASE64_STANDARD.encode(digest(&SHA256, text.as_bytes()))
    )
}
