//! `<mark:mark>` (RFC 7848 §2.2), and the rules that its schema cannot state.

use super::{country, label};
use crate::xml::{Element, ns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString)]
#[strum(serialize_all = "camelCase")]
pub enum MarkKind {
    Trademark,
    TreatyOrStatute,
    Court,
}

/// One or more trademarks, treaty marks and court marks. It keeps the whole element, so that no
/// optional field is lost between a create and an info.
#[derive(Clone, Debug)]
pub struct Mark(Element);

impl Mark {
    /// `None` unless the element is a `<mark:mark>`.
    pub fn new(element: &Element) -> Option<Self> {
        element.is(ns::MARK, "mark").then(|| Self(element.clone()))
    }

    pub fn element(&self) -> &Element {
        &self.0
    }

    pub fn kinds(&self) -> Vec<MarkKind> {
        self.entries()
            .filter_map(|entry| entry.name().parse().ok())
            .collect()
    }

    pub fn labels(&self) -> impl Iterator<Item = String> {
        self.entries()
            .flat_map(|entry| entry.children(ns::MARK, "label"))
            .map(Element::token)
    }

    pub fn has_label(&self, label: &str) -> bool {
        self.labels().any(|own| own.eq_ignore_ascii_case(label))
    }

    /// Every value with its path, such as `trademark/holder/addr/city`, in document order.
    pub fn fields(&self) -> Vec<(String, String)> {
        let mut fields = Vec::new();
        for entry in self.entries() {
            collect_fields(entry, entry.name(), &mut fields);
        }
        fields
    }

    /// What breaks the prose of RFC 7848 although the schema allows it.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = Vec::new();
        if self.kinds().is_empty() {
            problems.push("the mark holds no trademark, treatyOrStatute or court".to_owned());
        }
        let parts = self
            .0
            .descendants()
            .filter(|part| part.namespace() == ns::MARK);
        problems.extend(parts.filter_map(problem));
        problems
    }

    fn entries(&self) -> impl Iterator<Item = &Element> {
        self.0
            .elements()
            .filter(|entry| entry.namespace() == ns::MARK)
    }
}

fn collect_fields(element: &Element, path: &str, fields: &mut Vec<(String, String)>) {
    for name in ["entitlement", "type", "x"] {
        if let Some(value) = element.attribute(name) {
            fields.push((format!("{path}/@{name}"), value.trim().to_owned()));
        }
    }
    if element.elements().next().is_none() {
        fields.push((path.to_owned(), element.token()));
    }
    for child in element.elements() {
        collect_fields(child, &format!("{path}/{}", child.name()), fields);
    }
}

fn problem(element: &Element) -> Option<String> {
    let value = element.token();
    let lacks = |name| {
        element
            .child(ns::MARK, name)
            .is_none_or(|child| child.token().is_empty())
    };
    let wanted = match element.name() {
        "holder" if lacks("name") && lacks("org") => {
            return Some("a holder has neither a name nor an org".to_owned());
        }
        "label" if !value.is_ascii() || label::to_ascii(&value).is_none() => "an A-label",
        "cc" | "ruling" if !country::is_country(&value) => "an ISO 3166 country code",
        "jurisdiction" if !country::is_jurisdiction(&value) => "a WIPO ST.3 code",
        "class" if !matches!(value.parse(), Ok(1..=45_u8)) => "a Nice class (1 to 45)",
        "email" if !is_email(&value) => "an email address",
        _ => return None,
    };
    Some(format!("{} `{value}` is not {wanted}", element.name()))
}

fn is_email(text: &str) -> bool {
    text.rsplit_once('@')
        .is_some_and(|(local, domain)| !local.is_empty() && !domain.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::Document;

    fn problems(content: &str) -> Vec<String> {
        let xml = format!("<mark xmlns='{}'>{content}</mark>", ns::MARK);
        Mark::new(Document::parse_str(&xml).unwrap().root())
            .unwrap()
            .problems()
    }

    #[test]
    fn each_prose_rule_has_its_message() {
        for (content, message) in [
            (
                "<holder><org> </org></holder>",
                "a holder has neither a name nor an org",
            ),
            ("<label>xn--0</label>", "label `xn--0` is not an A-label"),
            ("<label>bücher</label>", "label `bücher` is not an A-label"),
            ("<cc>EM</cc>", "cc `EM` is not an ISO 3166 country code"),
            (
                "<ruling>UK</ruling>",
                "ruling `UK` is not an ISO 3166 country code",
            ),
            (
                "<jurisdiction>ZZ</jurisdiction>",
                "jurisdiction `ZZ` is not a WIPO ST.3 code",
            ),
            (
                "<class>46</class>",
                "class `46` is not a Nice class (1 to 45)",
            ),
            (
                "<email>nobody</email>",
                "email `nobody` is not an email address",
            ),
        ] {
            assert_eq!(problems(&format!("<court>{content}</court>")), [message]);
        }
        assert_eq!(
            problems(""),
            ["the mark holds no trademark, treatyOrStatute or court"]
        );
    }

    #[test]
    fn a_regional_office_is_a_jurisdiction() {
        assert!(problems("<trademark><jurisdiction>EM</jurisdiction></trademark>").is_empty());
    }
}
