//! The validator's errors in our words. Its own messages quote values, passwords included.

use xsd_schema::validation::ValidationError;
use xsd_schema::{SchemaSet, TypeKey};

use super::kind::{XS, ancestry, type_name};
use crate::xml::ns;

/// What was being validated when an error came.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// As a message names it: `<domain:name>`, or ``the attribute `avail` of <domain:name>``.
    pub name: &'a str,
    pub schema_type: Option<TypeKey>,
}

pub struct Description {
    pub message: String,
    pub expected: Option<String>,
    /// Whether the value is what is wrong, and so worth showing.
    pub blames_value: bool,
}

/// Whether an error is about which children an element has.
pub fn is_about_children(error: &ValidationError) -> bool {
    error.constraint.starts_with("cvc-complex-type.2.4")
}

pub fn describe(set: &SchemaSet, error: &ValidationError, subject: Subject) -> Description {
    let name = subject.name;
    if let Some(fault) = structural_fault(error) {
        return Description {
            message: format!("{name} {fault}"),
            expected: None,
            blames_value: false,
        };
    }
    // The validator puts the limit last, after the value that it quotes.
    let limit = error.message.rsplit(' ').next().unwrap_or_default();
    let limit = limit.trim_matches('\'');
    let schema_type = subject.schema_type;
    let (fault, expected) = match error.constraint {
        "cvc-enumeration-valid" => (
            "has a value that is not allowed",
            schema_type.and_then(|key| enumeration(set, key)),
        ),
        "cvc-minLength-valid" => ("is too short", Some(format!("length {limit} or more"))),
        "cvc-maxLength-valid" => ("is too long", Some(format!("length {limit} or less"))),
        "cvc-minInclusive-valid" => ("is too small", Some(format!("{limit} or more"))),
        "cvc-maxInclusive-valid" => ("is too large", Some(format!("{limit} or less"))),
        "cvc-pattern-valid" => (
            "does not match its pattern",
            error
                .message
                .rsplit_once("pattern '")
                .map(|(_, pattern)| format!("a match for {}", pattern.trim_end_matches('\''))),
        ),
        "cvc-id.2" => ("repeats an ID", None),
        _ => (
            "is not valid for its type",
            schema_type.and_then(|key| simple_type_name(set, key)),
        ),
    };
    Description {
        message: format!("{name} {fault}"),
        expected,
        blames_value: true,
    }
}

fn structural_fault(error: &ValidationError) -> Option<String> {
    let fault = match error.constraint {
        "cvc-complex-type.4" => {
            let attribute = error.message.split('\'').nth(1).unwrap_or_default();
            return Some(format!("lacks the attribute `{attribute}`"));
        }
        "cvc-elt.1" => "is not an element that the schemas declare",
        "cvc-elt.2" | "cvc-type.2" => "is abstract",
        "cvc-complex-type.2.1" => "must be empty",
        "cvc-complex-type.2.2" | "cvc-type.3.1.2" => "may hold only text",
        "cvc-complex-type.2.3" => "may hold no text",
        "cvc-type.3.1.1" => "is not allowed",
        code if code.starts_with("cvc-complex-type.3") => "is not allowed",
        code if code.starts_with("cvc-elt.3") => "misuses xsi:nil",
        code if code.starts_with("cvc-elt.4") => "has an xsi:type that it cannot have",
        code if code.starts_with("cvc-identity") => "breaks a key or uniqueness constraint",
        _ => return None,
    };
    Some(fault.to_owned())
}

fn enumeration(set: &SchemaSet, key: TypeKey) -> Option<String> {
    ancestry(set, key).find_map(|ancestor| {
        let definition = set.arenas.simple_types.get(ancestor.as_simple()?)?;
        let allowed = &definition.facets.enumeration.as_ref()?.values;
        let mut allowed: Vec<&str> = allowed.iter().map(String::as_str).collect();
        allowed.sort_unstable();
        Some(format!("one of {}", allowed.join(", ")))
    })
}

fn simple_type_name(set: &SchemaSet, key: TypeKey) -> Option<String> {
    let mut simple = ancestry(set, key).filter(|ancestor| ancestor.as_simple().is_some());
    Some(
        match simple.find_map(|ancestor| type_name(set, ancestor))? {
            (XS, name) => format!("a value of type xs:{name}"),
            (namespace, name) => format!("a value of type {}", ns::display_name(namespace, name)),
        },
    )
}
