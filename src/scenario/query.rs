//! XPath with `$variables` from the scenario.

use std::fmt;

use super::subject::elements_named_in;
use super::{Scope, Subject, Templates};
use crate::xml::{Edition, XPath, ns};

#[derive(Clone, Debug)]
pub struct Query {
    written: String,
    /// With a space after each variable, since XPath would read `$count-1` as one name.
    source: String,
    variables: Vec<String>,
}

enum Part<'a> {
    Text(&'a str),
    Variable(&'a str),
}

impl Query {
    /// Checks the syntax, with a stand-in for each variable.
    pub fn new(text: &str) -> Result<Self, String> {
        let mut query = Self {
            written: text.trim().to_owned(),
            source: String::new(),
            variables: Vec::new(),
        };
        for part in parts(&query.written) {
            match part {
                Part::Text(text) => query.source += text,
                Part::Variable(name) => {
                    query.source.extend(["$", name, " "]);
                    if !query.variables.iter().any(|known| known == name) {
                        query.variables.push(name.to_owned());
                    }
                }
            }
        }
        let xpath = query.fill(Edition::default(), |_| Ok(String::new()))?;
        // The target file binds them, and is read later.
        let stand_ins = query
            .vendor_prefixes()
            .map(|prefix| (prefix.to_owned(), "urn:example:vendor".to_owned()));
        let xpath = xpath.with_prefixes(&stand_ins.collect());
        xpath.checked().map_err(|error| error.to_string())?;
        Ok(query)
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    pub fn subject(&self) -> Option<Subject> {
        Subject::of(&self.written)
    }

    pub fn elements(&self) -> Vec<String> {
        elements_named_in(&self.written)
    }

    /// The prefixes that are not built in.
    pub fn vendor_prefixes(&self) -> impl Iterator<Item = &str> {
        let texts = parts(&self.written)
            .into_iter()
            .filter_map(|part| match part {
                Part::Text(text) if !text.starts_with(['"', '\'']) => Some(text),
                _ => None,
            });
        let words = texts
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"-_.:".contains(c)));
        let prefixes = words.filter_map(|word| Some(word.rsplit("::").next()?.split_once(':')?.0));
        prefixes.filter(|prefix| ns::PREFIXES.iter().all(|(known, _)| known != prefix))
    }

    pub fn bind(
        &self,
        templates: &Templates,
        scope: &Scope,
        edition: Edition,
    ) -> Result<XPath, String> {
        self.fill(edition, |name| {
            templates
                .expression(name, scope)
                .map(|value| value.to_string())
                .map_err(|error| error.to_string())
        })
    }

    fn fill(
        &self,
        edition: Edition,
        value_of: impl Fn(&str) -> Result<String, String>,
    ) -> Result<XPath, String> {
        let xpath = XPath::unchecked(self.source.clone(), edition);
        self.variables().try_fold(xpath, |xpath, name| {
            Ok(xpath.with_variable(name, value_of(name)?))
        })
    }
}

fn parts(query: &str) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    let mut rest = query;
    while let Some(first) = rest.chars().next() {
        let after_first = rest.get(first.len_utf8()..).unwrap_or_default();
        let length = match first {
            '$' => {
                after_first.find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '.'))
            }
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

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::{Document, XPathValue};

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

    #[test]
    fn one_query_takes_new_values_and_compares_them_as_xpath_does() {
        let query = Query::new("count(//b[. > $row.low][. != $count-1][$count])").unwrap();
        let xml = format!("<a xmlns='{}'><b>2</b><b>9</b><b>10</b></a>", ns::EPP);
        let document = Document::parse_str(&xml).unwrap();
        for (low, count, expected) in [("1", "10", 2.0), ("2", "10", 1.0), ("1", "5", 3.0)] {
            let mut scope = Scope::default();
            scope.set("row", minijinja::context! { low });
            scope.set("count", count);
            let xpath = query.bind(&Templates::new(|_| {}), &scope, Edition::default());
            let found = xpath.unwrap().evaluate(&document).unwrap();
            assert_eq!(found, XPathValue::Number(expected));
        }
    }
}
