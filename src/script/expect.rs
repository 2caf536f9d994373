//! Holding one answer to one expectation.

use std::net::Ipv6Addr;

use minijinja::Value;
use minijinja::value::ValueKind as Shape;

use crate::scenario::{Check, CodeMatch, Predicate, Query, Scope, Templated, Templates};
use crate::session::{Context, Reply, Stop, shorten};
use crate::target::Target;
use crate::xml::{self, Location, Selected, ValueKind, XPathValue, ns};

/// How many selected values a finding lists.
const SHOWN_VALUES: usize = 8;

pub struct Mismatch {
    pub what: String,
    pub expected: String,
    pub actual: String,
    pub location: Option<Location>,
    /// The command worked where it should have failed, or the reverse.
    pub ends_case: bool,
}

pub struct Examiner<'a> {
    templates: &'a Templates,
    scope: &'a Scope,
    target: &'a Target,
    reply: &'a Reply,
}

impl<'a> Examiner<'a> {
    pub fn new(context: &'a Context, scope: &'a Scope, reply: &'a Reply) -> Self {
        Self {
            templates: &context.library.templates,
            scope,
            target: &context.target,
            reply,
        }
    }

    pub fn examine(&self, check: &Check) -> Result<Option<Mismatch>, Stop> {
        match check {
            Check::Code(codes) if codes.iter().any(|code| fits(*code, self.reply)) => Ok(None),
            Check::Code(codes) => {
                let ends_case = !codes.iter().any(|code| fits(class(*code), self.reply));
                Ok(Some(self.wrong_result(alternatives(codes), ends_case)))
            }
            Check::NotCode(codes) => {
                let is_forbidden = codes.iter().any(|code| fits(*code, self.reply));
                Ok(is_forbidden.then(|| {
                    self.wrong_result(format!("anything but {}", alternatives(codes)), true)
                }))
            }
            Check::XPath(query, predicate) => self.compare(query, predicate),
            Check::Assert(assertion) => Ok((!self.templates.holds(Some(assertion), self.scope)?)
                .then(|| Mismatch {
                    what: format!("`{assertion}` does not hold"),
                    expected: "true".into(),
                    actual: "false".into(),
                    location: None,
                    ends_case: false,
                })),
        }
    }

    fn wrong_result(&self, expected: String, ends_case: bool) -> Mismatch {
        let actual = match (self.reply, self.reply.code()) {
            (_, Some(code)) => format!("{code} ({})", self.reply.message()),
            (Reply::Frame(frame), None) if frame.is_greeting() => describe(CodeMatch::Greeting),
            (Reply::Closed, None) => describe(CodeMatch::Closed),
            (Reply::Nothing, None) => describe(CodeMatch::Nothing),
            (Reply::Frame(_) | Reply::Garbled, None) => "no readable result".into(),
        };
        let location = self
            .reply
            .document()
            .and_then(|response| Some(response.locate(response.root().find(ns::EPP, "result")?)));
        Mismatch {
            what: "wrong result".into(),
            expected,
            actual,
            location,
            ends_case,
        }
    }

    /// What a query selects. A number or text counts as one value, and `false` as none.
    pub fn select(&self, query: &Query) -> Result<Vec<Found>, Stop> {
        let Some(document) = self.reply.document() else {
            return Ok(Vec::new());
        };
        let xpath = query
            .bind(self.templates, self.scope, self.target.edition)
            .map_err(Stop::Error)?
            .with_prefixes(&self.target.namespaces);
        let computed = |text: String, kind| {
            vec![Found {
                text,
                kind,
                location: None,
                secret: false,
            }]
        };
        Ok(match xpath.evaluate(document).map_err(Stop::error)? {
            XPathValue::Nodes(nodes) => nodes.into_iter().map(Found::from).collect(),
            XPathValue::Boolean(false) => Vec::new(),
            XPathValue::Boolean(true) => computed("true".into(), ValueKind::Boolean),
            XPathValue::Number(number) => computed(number.to_string(), ValueKind::Token),
            XPathValue::Text(text) => computed(text, ValueKind::Text),
        })
    }

    fn compare(&self, query: &Query, predicate: &Predicate) -> Result<Option<Mismatch>, Stop> {
        let found = self.select(query)?;
        let is_among = |values: &[String], one: &Found| values.iter().any(|value| one.is(value));
        let has_all = |values: &[String]| {
            values
                .iter()
                .all(|value| found.iter().any(|one| one.is(value)))
        };
        let all_among = |values: &[String]| found.iter().all(|one| is_among(values, one));

        let wanted_match = format!("a match for {query}");
        let (holds, wording, values) = match predicate {
            Predicate::Exists(true) => (!found.is_empty(), wanted_match.as_str(), Vec::new()),
            Predicate::Exists(false) => (found.is_empty(), "nothing", Vec::new()),
            Predicate::Count(count) => {
                let values = self.values(count)?;
                (values == [found.len().to_string()], "this many:", values)
            }
            Predicate::Equals(wanted) | Predicate::OneOf(wanted) => {
                let values = self.values(wanted)?;
                (
                    !found.is_empty() && all_among(&values),
                    if values.len() > 1 { "one of" } else { "" },
                    values,
                )
            }
            Predicate::Includes(wanted) => {
                let values = self.values(wanted)?;
                (has_all(&values), "at least", values)
            }
            Predicate::Excludes(unwanted) => {
                let values = self.values(unwanted)?;
                (
                    !found.iter().any(|one| is_among(&values, one)),
                    "none of",
                    values,
                )
            }
            Predicate::Values(wanted) => {
                let values = self.values(wanted)?;
                let wording = if values.is_empty() {
                    "nothing"
                } else {
                    "exactly"
                };
                (
                    values.len() == found.len() && has_all(&values) && all_among(&values),
                    wording,
                    values,
                )
            }
        };
        if holds {
            return Ok(None);
        }

        let is_secret = names_a_secret(&query.to_string()) || found.iter().any(|one| one.secret);
        let actual = list(found.iter().map(|one| one.text.trim()), is_secret);
        Ok(Some(Mismatch {
            what: format!("{query} is not as required"),
            expected: format!(
                "{wording} {}",
                list(values.iter().map(String::as_str), is_secret)
            )
            .trim()
            .to_owned(),
            actual: if found.is_empty() {
                "nothing".into()
            } else {
                actual
            },
            location: found.into_iter().find_map(|one| one.location),
            ends_case: false,
        }))
    }

    pub fn values(&self, written: &Templated) -> Result<Vec<String>, Stop> {
        let value = self.templates.value(written, self.scope)?;
        let text = |value: Value| {
            bool::try_from(value.clone())
                .map_or_else(|_| value.to_string(), |boolean| boolean.to_string())
        };
        Ok(match value.kind() {
            Shape::Seq | Shape::Iterable => value.try_iter()?.map(text).collect(),
            Shape::None => Vec::new(),
            _ => vec![text(value)],
        })
    }
}

pub struct Found {
    pub text: String,
    kind: ValueKind,
    location: Option<Location>,
    secret: bool,
}

impl Found {
    /// The schemas call an IP address a token, but one of version 6 has many spellings.
    fn is(&self, value: &str) -> bool {
        let address = |text: &str| text.trim().parse::<Ipv6Addr>().ok();
        self.kind.same(&self.text, value)
            || address(value).is_some_and(|wanted| address(&self.text) == Some(wanted))
    }
}

impl From<Selected> for Found {
    fn from(node: Selected) -> Self {
        Self {
            text: node.text,
            kind: node.kind,
            location: Some(node.location),
            secret: node.secret,
        }
    }
}

/// For text that a query computes, and for what was expected where nothing was found.
fn names_a_secret(query: &str) -> bool {
    query
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '@')
        .any(xml::is_secret)
}

fn list<'a>(values: impl ExactSizeIterator<Item = &'a str>, is_secret: bool) -> String {
    let more = values.len().saturating_sub(SHOWN_VALUES);
    let quoted = |value: &str| {
        if is_secret {
            "********".into()
        } else {
            format!("\"{}\"", shorten(value))
        }
    };
    let mut shown: Vec<_> = values.take(SHOWN_VALUES).map(quoted).collect();
    shown.extend((more > 0).then(|| format!("and {more} more")));
    shown.join(", ")
}

pub fn fits(code: CodeMatch, reply: &Reply) -> bool {
    match code {
        CodeMatch::Exactly(code) => reply.code() == Some(code),
        CodeMatch::Success => reply.succeeded(),
        CodeMatch::Error => reply.code().is_some() && !reply.succeeded(),
        CodeMatch::Greeting => reply.frame().is_some_and(|frame| frame.is_greeting()),
        CodeMatch::Closed => matches!(reply, Reply::Closed),
        CodeMatch::Nothing => matches!(reply, Reply::Nothing),
    }
}

fn class(code: CodeMatch) -> CodeMatch {
    match code {
        CodeMatch::Exactly(..2000) => CodeMatch::Success,
        CodeMatch::Exactly(_) => CodeMatch::Error,
        other => other,
    }
}

fn alternatives(codes: &[CodeMatch]) -> String {
    codes
        .iter()
        .copied()
        .map(describe)
        .collect::<Vec<_>>()
        .join(" or ")
}

fn describe(code: CodeMatch) -> String {
    match code {
        CodeMatch::Exactly(code) => code.to_string(),
        CodeMatch::Success => "success".into(),
        CodeMatch::Error => "an error".into(),
        CodeMatch::Greeting => "a greeting".into(),
        CodeMatch::Closed => "a closed connection".into(),
        CodeMatch::Nothing => "nothing".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ipv6_address_is_the_same_in_any_spelling() {
        let found = Found {
            text: "2001:DB8:0:0:0:0:0:6".into(),
            kind: ValueKind::Token,
            location: None,
            secret: false,
        };
        assert!(found.is("2001:db8::6"));
        assert!(!found.is("2001:db8::7"));
    }
}
