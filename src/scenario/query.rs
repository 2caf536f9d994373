//! XPath with `$variables` from the scenario.

use std::fmt;

use super::{Scope, Templates};
use crate::xml::{Edition, XPath};

#[derive(Clone, Debug)]
pub struct Query(String);

enum Part<'a> {
    Text(&'a str),
    Variable(&'a str),
}

impl Query {
    /// Checks the syntax, with a stand-in for each variable.
    pub fn new(text: &str) -> Result<Self, String> {
        let query = Self(text.trim().to_owned());
        let filled = query.fill(|_| Ok(String::new()))?;
        XPath::compile(&filled, Edition::default()).map_err(|error| error.to_string())?;
        Ok(query)
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.parts().into_iter().filter_map(|part| match part {
            Part::Variable(name) => Some(name),
            Part::Text(_) => None,
        })
    }

    pub fn bind(
        &self,
        templates: &Templates,
        scope: &Scope,
        edition: Edition,
    ) -> Result<XPath, String> {
        let filled = self.fill(|name| {
            templates
                .expression(name, scope)
                .map(|value| value.to_string())
                .map_err(|error| error.to_string())
        })?;
        Ok(XPath::unchecked(filled, edition))
    }

    fn fill(&self, value_of: impl Fn(&str) -> Result<String, String>) -> Result<String, String> {
        let filled = self.parts().into_iter().map(|part| match part {
            Part::Text(text) => Ok(text.to_owned()),
            Part::Variable(name) => value_of(name).map(|value| literal(&value)),
        });
        filled.collect()
    }

    fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = Vec::new();
        let mut rest = self.0.as_str();
        while let Some(first) = rest.chars().next() {
            let after_first = rest.get(first.len_utf8()..).unwrap_or_default();
            let length = match first {
                '$' => after_first
                    .find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '.')),
                '"' | '\'' => after_first.find(first).map(|closing| closing + 1),
                _ => after_first.find(['$', '"', '\'']),
            };
            let (part, after) =
                rest.split_at(length.map_or(rest.len(), |length| first.len_utf8() + length));
            parts.push(
                part.strip_prefix('$')
                    .map_or(Part::Text(part), Part::Variable),
            );
            rest = after;
        }
        parts
    }
}

/// XPath 1.0 has no escapes, so text with both kinds of quote is joined from pieces.
fn literal(text: &str) -> String {
    if text.contains('\'') {
        format!("concat('{}', '')", text.replace('\'', "', \"'\", '"))
    } else {
        format!("'{text}'")
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::{Document, XPathValue, ns};

    #[test]
    fn a_value_from_the_server_cannot_change_the_query() {
        let hostile = r#"' or "1"="1" or '"#;
        let mut scope = Scope::default();
        scope.set("id", hostile);
        let query = Query::new("count(//b[. = $id or . = '$id'])").unwrap();
        assert_eq!(query.variables().collect::<Vec<_>>(), ["id"]);

        let xpath = query
            .bind(&Templates::new(|_| {}), &scope, Edition::default())
            .unwrap();
        let document = Document::parse_str(&format!(
            "<a xmlns='{}'><b>x</b><b>{hostile}</b></a>",
            ns::EPP
        ))
        .unwrap();
        assert!(matches!(
            xpath.evaluate(&document).unwrap(),
            XPathValue::Number(1.0)
        ));
    }
}
