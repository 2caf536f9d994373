//! Damaged scenarios, compiled without the built-in ones, which would take most of the time.

use std::sync::Arc;

use super::{Library, SuiteFile};
use crate::input::Source;
use crate::input::mutation::feed;

const SCENARIO: &str = r#"format = 1
[[fixture]]
name = "looked-up"
defaults.name = "{{ domain() }}"
[[fixture.step]]
send = "domain/check"
capture.free = "string(//domain:name[. = $name]/@avail)"

[[case]]
name = "mine"
title = "Every kind of step"
zone = { creates = ["application"] }
rows = [{ name = "a", years = 2 }]
needs = [{ when = "target.is_test and row.years > 1", otherwise = "no" }]
given = ["looked-up"]
[[case.step]]
send = "launch/info"
with.include_mark = "{{ zone.needs_mark }}"
edit = [["<info>", { xml = "<info>{{ [1, 2][0] }}" }]]
pieces = [1, 2]
expect = [
  { code = [1000, "error"], when = "free != '1'" },
  { xpath = "//launch:phase[position() = 1]", count = 0, rule = "xml.schema" },
  { assert = "free | length < 2 * 3" },
]
[[case.step]]
connection = "new"
raw = "00 00 00 05 3c"
[[case.step]]
xml = "<epp>{% if trid %}{{ trid }}{% endif %}</epp>"
[[case.step]]
use = "looked-up"
[[case.step]]
poll = "//domain:name = $name"
"#;

#[test]
fn a_scenario_is_read_or_refused_by_name() {
    let mut library = Library::load(&[], crate::script::add_functions).unwrap();
    feed(&[SCENARIO], 1000, |bytes| {
        library.cases.clear();
        library.fixtures.clear();
        let source = Arc::new(Source::new("own.toml", String::from_utf8_lossy(bytes)));
        let path = source.name.clone();
        let Err(error) = library.compile(&[SuiteFile { path, source }], 0) else {
            return true;
        };
        assert!(error.to_string().starts_with("own.toml:"), "{error}");
        false
    });
}
