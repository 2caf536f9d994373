//! What a schema type says about when two values are the same.

use xsd_schema::{NameId, SchemaSet, TypeKey};

use crate::xml::chars::is_space;
use crate::xml::{ns, value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ValueKind {
    /// Every character counts.
    Text,
    /// A tab or a line end is a space, as in `xs:normalizedString`.
    Line,
    /// White space collapses. Values of unknown type are read this way.
    #[default]
    Token,
    Boolean,
    Integer,
    DateTime,
    DomainName,
    Language,
    Hex,
    Base64,
}

impl ValueKind {
    pub fn same(self, a: &str, b: &str) -> bool {
        self.canonical(a) == self.canonical(b)
    }

    /// One spelling for each value. Text that is not of this kind is only collapsed.
    pub fn canonical(self, text: &str) -> String {
        let token = value::collapse(text);
        let canonical = match self {
            Self::Text => Some(text.to_owned()),
            Self::Line => Some(text.replace(is_space, " ")),
            Self::Token => None,
            Self::Boolean => value::boolean(text).map(|flag| flag.to_string()),
            Self::Integer => token.parse().ok().map(|number: i128| number.to_string()),
            Self::DateTime => value::date_time(text).map(|instant| instant.to_string()),
            Self::DomainName | Self::Language | Self::Hex => Some(token.to_ascii_lowercase()),
            Self::Base64 => Some(token.replace(' ', "")),
        };
        canonical.unwrap_or(token)
    }

    pub(super) fn of(set: &SchemaSet, key: TypeKey) -> Self {
        ancestry(set, key)
            .find_map(|ancestor| Self::named(type_name(set, ancestor)?))
            .unwrap_or_default()
    }

    fn named((namespace, name): (&str, &str)) -> Option<Self> {
        Some(match (namespace, name) {
            (ns::EPPCOM | ns::MARK, "labelType") => Self::DomainName,
            (XS, "string") => Self::Text,
            (XS, "normalizedString") => Self::Line,
            (XS, "token") => Self::Token,
            (XS, "boolean") => Self::Boolean,
            (XS, "integer") => Self::Integer,
            (XS, "dateTime") => Self::DateTime,
            (XS, "language") => Self::Language,
            (XS, "hexBinary") => Self::Hex,
            (XS, "base64Binary") => Self::Base64,
            _ => return None,
        })
    }
}

pub(super) const XS: &str = "http://www.w3.org/2001/XMLSchema";

/// A type, then each type that it derives from.
pub(super) fn ancestry(set: &SchemaSet, key: TypeKey) -> impl Iterator<Item = TypeKey> {
    std::iter::successors(Some(key), |derived| {
        let base = match *derived {
            TypeKey::Complex(key) => set.arenas.complex_types.get(key)?.resolved_base_type,
            TypeKey::Simple(key) => {
                let declared = set.arenas.simple_types.get(key)?.resolved_base_type;
                declared.or_else(|| set.builtin_types().get_base_type(key).map(TypeKey::Simple))
            }
        };
        base.filter(|base| base != derived)
    })
}

/// The namespace and name of a type, unless it is anonymous.
pub(super) fn type_name(set: &SchemaSet, key: TypeKey) -> Option<(&str, &str)> {
    let (namespace, name) = match key {
        TypeKey::Simple(key) => {
            let definition = set.arenas.simple_types.get(key)?;
            (definition.target_namespace, definition.name?)
        }
        TypeKey::Complex(key) => {
            let definition = set.arenas.complex_types.get(key)?;
            (definition.target_namespace, definition.name?)
        }
    };
    Some(resolve(set, namespace, name))
}

pub(super) fn resolve(set: &SchemaSet, namespace: Option<NameId>, name: NameId) -> (&str, &str) {
    let text = |id| set.name_table.try_resolve_ref(id).unwrap_or_default();
    (namespace.map_or("", text), text(name))
}
