//! XPath 1.0 over a frame, with the harness's prefixes and values typed by the schemas.

use xsd_schema::namespace::context::NamespaceContextSnapshot;
use xsd_schema::namespace::table::NameTable;
use xsd_schema::xpath::XPathMode;
use xsd_schema::xpath::functions::{XPath10Catalog, XPath10Evaluator};
use xsd_schema::{DomNavigator, DomNodeType, RoXmlNavigator, XPathContext, XPathExpr, XmlItem};

use super::schema::Kinds;
use super::{Document, Edition, Element, Location, Schemas, ValueKind, is_secret, ns};

/// An expression. A name without a prefix is in EPP's own namespace.
#[derive(Clone, Debug)]
pub struct XPath {
    source: String,
    edition: Edition,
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
    pub fn compile(source: &str, edition: Edition) -> Result<Self, XPathError> {
        let xpath = Self::unchecked(source.to_owned(), edition);
        XPathExpr::compile(source, &xpath.context(&NameTable::new())).map_err(XPathError::new)?;
        Ok(xpath)
    }

    /// For one use, in which a mistake shows anyway.
    pub fn unchecked(source: String, edition: Edition) -> Self {
        Self { source, edition }
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }

    pub fn evaluate(&self, document: &Document) -> Result<XPathValue, XPathError> {
        // A compiled expression is tied to its name table, which threads cannot share.
        let names = NameTable::new();
        let context = self.context(&names);
        let expression = XPathExpr::compile(&self.source, &context).map_err(XPathError::new)?;
        let typed = Typed::of(document, self.edition)?;
        let tree = roxmltree::Document::parse(&typed.text).map_err(XPathError::new)?;
        let items = expression
            .evaluator(&context)
            .run_with_node_and_setup(Some(RoXmlNavigator::new(&tree)), |run| {
                run.context()
                    .set_function_evaluator(Some(&XPath10Evaluator));
            })
            .map_err(XPathError::new)?
            .into_vec();

        match items.as_slice() {
            [] => return Ok(XPathValue::Nodes(Vec::new())),
            [XmlItem::Atomic(value)] => return Ok(atomic(value)),
            _ => {}
        }
        let nodes = items.iter().filter_map(XmlItem::as_node);
        let selected = nodes.map(|node| select(document, &typed.kinds, node));
        Ok(XPathValue::Nodes(selected.collect()))
    }

    fn context<'a>(&self, names: &'a NameTable) -> XPathContext<'a> {
        let bindings = ns::PREFIXES
            .iter()
            .filter(|(prefix, name)| {
                *prefix != "launch" || *name == self.edition.launch_namespace()
            })
            .map(|(prefix, namespace)| (names.add(prefix), names.add(namespace)))
            .collect();
        let namespaces = NamespaceContextSnapshot {
            default_ns: None,
            bindings,
        };
        XPathContext::new(names)
            .with_mode(XPathMode::XPath10)
            .with_function_catalog(&XPath10Catalog)
            .with_namespaces(namespaces)
            .with_default_element_ns(names.add(ns::EPP))
    }
}

/// A document with each value in its type's one spelling, so that `=` in a query compares values.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    text: String,
    kinds: Kinds,
}

impl Typed {
    fn of(document: &Document, edition: Edition) -> Result<&Self, XPathError> {
        if let Some(typed) = document.typed.get() {
            return Ok(typed);
        }
        let kinds = Schemas::embedded(edition)
            .kinds(document)
            .map_err(XPathError::new)?;
        let mut root = document.root().clone();
        respell(&mut root, &kinds);
        Ok(document.typed.get_or_init(|| Self {
            text: root.to_xml(),
            kinds,
        }))
    }
}

fn respell(element: &mut Element, kinds: &Kinds) {
    let offset = element.span.start;
    let kind = |attribute: Option<&str>| {
        kinds
            .get(&(offset, attribute.map(str::to_owned)))
            .copied()
            .unwrap_or_default()
    };
    for attribute in &mut element.attributes {
        attribute.value = kind(Some(&attribute.name)).canonical(&attribute.value);
    }
    if element.elements().next().is_none() && !element.content.is_empty() {
        element.set_text(kind(None).canonical(&element.text()));
    }
    for child in element.elements_mut() {
        respell(child, kinds);
    }
}

impl XPathError {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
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

fn select(document: &Document, kinds: &Kinds, node: &RoXmlNavigator) -> Selected {
    let mut owner = node.clone();
    while owner.node_type() != DomNodeType::Element && owner.move_to_parent() {}
    // The tree that was queried has the document's elements, in the same order.
    let earlier = owner.as_node().map_or(0, |element| {
        let all = element.document().descendants();
        all.take_while(|node| *node != element)
            .filter(|node| node.is_element())
            .count()
    });
    let mut elements = std::iter::once(document.root()).chain(document.root().descendants());
    let offset = elements
        .nth(earlier)
        .map_or(0, |element| element.span.start);
    let lineage = document.lineage(offset);
    let element = lineage.last().copied().unwrap_or(document.root());

    let mut location = document.locate(element);
    let attribute = (node.node_type() == DomNodeType::Attribute).then(|| node.local_name());
    if let Some(name) = attribute {
        location.path = format!("{}/@{name}", location.path);
    }
    let mut around = lineage.iter().copied().chain(element.descendants());
    let kind = kinds.get(&(offset, attribute.map(str::to_owned)));
    Selected {
        text: node.value(),
        kind: kind.copied().unwrap_or_default(),
        location,
        secret: attribute.is_none() && around.any(|each| is_secret(each.name())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn a_mistake_is_found_before_any_frame() {
        for source in ["//lunch:phase", "//domain:name[", "nonesuch(.)", ""] {
            assert!(
                XPath::compile(source, Edition::Rfc8334).is_err(),
                "{source}"
            );
        }
    }
}
