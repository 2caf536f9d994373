//! XPath 1.0 over a frame, with the harness's prefixes and values typed by the schemas.

mod compiled;
mod free_form;
mod tree;

use xsd_schema::{DomNavigator, DomNodeType, RoXmlNavigator, XmlItem};

use super::{Document, Edition, Location, ValueKind, is_secret};
use compiled::Expression;
pub use compiled::Prefixes;
use free_form::FreeForm;
pub(super) use tree::CachedTree;
use tree::Tree;

/// An expression. A name without a prefix is in EPP's own namespace.
#[derive(Clone, Debug)]
pub struct XPath {
    expression: Expression,
    values: Vec<String>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct XPathError(String);

#[derive(Clone, Debug, PartialEq)]
pub enum XPathValue {
    Nodes(Vec<Selected>),
    Boolean(bool),
    Number(f64),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Selected {
    /// The node's string value, in the one spelling of its kind.
    pub text: String,
    pub kind: ValueKind,
    /// The node's element; the path ends in `/@name` for an attribute.
    pub location: Location,
    /// Whether the text is or holds a secret, and so must not be shown.
    pub secret: bool,
}

impl XPath {
    #[cfg(test)]
    pub fn compile(source: &str, edition: Edition) -> Result<Self, XPathError> {
        Self::unchecked(source.to_owned(), edition).checked()
    }

    /// For one use, in which a mistake shows anyway.
    pub fn unchecked(source: String, edition: Edition) -> Self {
        Self {
            expression: Expression {
                source,
                variables: Vec::new(),
                edition,
                prefixes: Prefixes::default(),
            },
            values: Vec::new(),
        }
    }

    /// Makes `$name` a string. The expression is compiled once, whatever the value.
    pub fn with_variable(mut self, name: &str, value: String) -> Self {
        self.expression.variables.push(name.to_owned());
        self.values.push(value);
        self
    }

    pub fn with_prefixes(mut self, prefixes: &Prefixes) -> Self {
        self.expression.prefixes = prefixes.clone();
        self
    }

    pub fn checked(self) -> Result<Self, XPathError> {
        self.expression.check().map_err(XPathError)?;
        Ok(self)
    }

    /// Sees the elements in free-form content, such as `<value>`, only if it asks for them.
    pub fn evaluate(&self, document: &Document) -> Result<XPathValue, XPathError> {
        self.evaluate_seeing(FreeForm::asked_for_by(&self.expression.source), document)
    }

    /// For masks, which must also find a value where a server quotes it.
    pub fn evaluate_everywhere(&self, document: &Document) -> Result<XPathValue, XPathError> {
        self.evaluate_seeing(FreeForm::ALL, document)
    }

    fn evaluate_seeing(
        &self,
        seen: FreeForm,
        document: &Document,
    ) -> Result<XPathValue, XPathError> {
        let tree = Tree::of(document, self.expression.edition, seen).map_err(XPathError)?;
        let items = self.expression.run(&self.values, tree.parsed());
        let items = items.map_err(XPathError)?;
        if let [XmlItem::Atomic(value)] = items.as_slice() {
            return Ok(atomic(value));
        }
        let nodes = items.iter().filter_map(XmlItem::as_node);
        let selected = nodes.map(|node| select(document, &tree, node));
        Ok(XPathValue::Nodes(selected.collect()))
    }
}

fn atomic(value: &xsd_schema::types::XmlValue) -> XPathValue {
    if let Some(flag) = value.as_boolean() {
        return XPathValue::Boolean(flag);
    }
    match value.as_double().filter(|_| value.type_code.is_numeric()) {
        Some(number) => XPathValue::Number(number),
        None => XPathValue::Text(value.to_string_value()),
    }
}

fn select(document: &Document, tree: &Tree, node: &RoXmlNavigator) -> Selected {
    let mut owner = node.clone();
    while owner.node_type() != DomNodeType::Element && owner.move_to_parent() {}
    let offset = owner.as_node().map_or(0, |element| tree.offset(element));
    let lineage = document.lineage(offset);
    let element = lineage.last().copied().unwrap_or(document.root());

    let mut location = document.locate(element);
    let attribute = (node.node_type() == DomNodeType::Attribute).then(|| node.local_name());
    if let Some(name) = attribute {
        location.path = format!("{}/@{name}", location.path);
    }
    let mut around = lineage.iter().copied().chain(element.descendants());
    Selected {
        text: node.value(),
        kind: tree.kind(offset, attribute),
        location,
        secret: attribute.is_none() && around.any(|each| is_secret(each.name())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::ns;

    fn evaluate(xpath: &str) -> XPathValue {
        let frame = format!(
            "<e:epp xmlns:e='{}'><e:response><e:result code='1000'><e:msg>a  b</e:msg></e:result>\
             <e:resData xmlns='{}'><chkData><cd><name avail='1'> A.example </name></cd></chkData>\
             <renData><name>b</name><exDate>2030-01-01T00:00:00.0Z</exDate></renData>\
             <info><name>c</name><authInfo><pw>x</pw></authInfo></info></e:resData>\
             </e:response></e:epp>",
            ns::EPP,
            ns::DOMAIN
        );
        let xpath = XPath::compile(xpath, Edition::Rfc8334).unwrap();
        xpath
            .evaluate(&Document::parse_str(&frame).unwrap())
            .unwrap()
    }

    fn first(xpath: &str) -> Selected {
        match evaluate(xpath) {
            XPathValue::Nodes(nodes) => nodes.into_iter().next().expect(xpath),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn values_compare_by_their_schema_type() {
        for (xpath, same, different) in [
            ("//domain:name", "a.EXAMPLE", "b.example"),
            ("//domain:name/text()", "a.example", "a"),
            ("//@avail", "true", "0"),
            ("//epp:result/@code", "01000", "1001"),
            (
                "//domain:exDate",
                "2030-01-01T00:00:00Z",
                "2030-01-01T00:00:01Z",
            ),
            ("/epp/response/result/msg", "a\n b", "a b"),
        ] {
            let Selected { kind, text, .. } = first(xpath);
            assert!(kind.same(&text, same), "{xpath}: {kind:?}");
            assert!(!kind.same(&text, different), "{xpath}: {kind:?}");
        }
    }

    #[test]
    fn every_type_of_result_comes_back() {
        assert_eq!(evaluate("count(//domain:name)"), XPathValue::Number(3.0));
        assert_eq!(evaluate("//@code < 2000"), XPathValue::Boolean(true));
        assert_eq!(evaluate("string(//@code)"), XPathValue::Text("1000".into()));
        assert_eq!(
            evaluate("normalize-space(//domain:name)"),
            XPathValue::Text("a.example".into())
        );
        assert_eq!(
            evaluate("//domain:name[@avail = 'true'] = 'a.example'"),
            XPathValue::Boolean(true)
        );
        assert_eq!(evaluate("//launch:phase"), XPathValue::Nodes(Vec::new()));
    }

    #[test]
    fn a_node_knows_its_place_and_whether_it_is_secret() {
        assert_eq!(first("//@code").location.path, "/epp/response/result/@code");
        assert!(first("//domain:pw").secret && first("//domain:info").secret);
        assert!(!first("//domain:name").secret);
    }

    #[test]
    fn free_form_content_is_seen_only_by_a_query_that_asks_for_it() {
        let frame = format!(
            "<epp xmlns='{}' xmlns:d='{}'><response><result code='1301'><msg>m</msg>\
             <value><d:name>a</d:name></value>\
             <extValue><value><d:name>b</d:name></value><reason>r</reason></extValue></result>\
             <msgQ id='1' count='1'><msg lang='fr'>pour <d:name>c</d:name></msg></msgQ>\
             <resData><d:creData><d:name>d</d:name></d:creData></resData></response></epp>",
            ns::EPP,
            ns::DOMAIN
        );
        let document = Document::parse_str(&frame).unwrap();
        let texts = |value| match value {
            Ok(XPathValue::Nodes(nodes)) => nodes.into_iter().map(|node| node.text).collect(),
            other => vec![format!("{other:?}")],
        };
        let compile = |source| {
            let xpath = XPath::unchecked(String::from(source), Edition::Rfc8334);
            xpath.with_variable("value", "a".into())
        };
        for (source, expected) in [
            ("//domain:name", "d"),
            ("/epp/response//*[local-name() = 'name']", "d"),
            ("//domain:name[. = $value or @value or fee-value]", ""),
            ("//epp:result[@code]/following::domain:name", "d"),
            ("//epp:value/domain:name", "a,b"),
            ("//*[local-name() = 'value']/*", "a,b"),
            ("//extValue//domain:name", "b"),
            ("//epp:msgQ/child::msg/*", "c"),
            ("//epp:msgQ//domain:name", "c"),
            ("//epp:msgQ", "pour c"),
            ("//@lang", "fr"),
        ] {
            let found = texts(compile(source).evaluate(&document));
            assert_eq!(found.join(","), expected, "{source}");
        }
        let names = compile("//domain:name");
        assert_eq!(
            texts(names.evaluate_everywhere(&document)),
            ["a", "b", "c", "d"]
        );
        let Ok(XPathValue::Nodes(own)) = names.evaluate(&document) else {
            panic!()
        };
        assert!(
            own[0]
                .location
                .path
                .ends_with("/domain:creData/domain:name")
        );

        let root = document.root();
        assert_eq!(root.find(ns::DOMAIN, "name").unwrap().text(), "d");
        let quoted = root.find(ns::EPP, "value").unwrap();
        assert_eq!(quoted.find(ns::DOMAIN, "name").unwrap().text(), "a");
    }

    #[test]
    fn a_mistake_is_found_before_any_frame() {
        for source in ["//lunch:phase", "//domain:name[", "nonesuch(.)", ""] {
            assert!(
                XPath::compile(source, Edition::Rfc8334).is_err(),
                "{source}"
            );
        }
    }
}
