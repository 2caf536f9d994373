//! Feeds a tree to the validator and ties each error to the element that caused it.

mod findings;

use xsd_schema::namespace::context::NamespaceContextSnapshot;
use xsd_schema::validation::{
    ValidationError, ValidationRuntime, ValidationSink, ValidationWarning,
};
use xsd_schema::{SchemaSet, TypeKey};

use super::kind::resolve;
use super::violation::is_about_children;
use super::{Types, Validation, ValueKind};
use crate::xml::chars::{is_blank, is_space};
use crate::xml::{Attribute, Document, Element, Node, ns, value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Only whether there are violations.
    Verdict,
    /// Also the type of every value.
    Types,
    /// Also what was expected wherever a value or a child is wrong.
    Violations,
}

type Runtime<'a> = ValidationRuntime<'a, Errors>;

#[derive(Default)]
pub struct Errors(Vec<ValidationError>);

impl ValidationSink for Errors {
    fn on_error(&mut self, error: ValidationError) {
        // xsi:schemaLocation is a hint, and any list of URIs is valid in it, paired or not.
        if error.constraint != "cvc-schema-location" {
            self.0.push(error);
        }
    }

    fn on_warning(&mut self, _: ValidationWarning) {}
}

/// The element whose children are being validated.
struct Parent<'a> {
    element: &'a Element,
    /// After one wrong child the rest are out of step, and that is not news.
    derailed: bool,
}

pub struct Walk<'a, 'run> {
    set: &'a SchemaSet,
    runtime: &'a mut Runtime<'run>,
    document: &'a Document,
    detail: Detail,
    scope: NamespaceContextSnapshot,
    validation: Validation,
    types: Types,
}

impl<'a, 'run> Walk<'a, 'run> {
    pub fn new(
        set: &'a SchemaSet,
        runtime: &'a mut Runtime<'run>,
        document: &'a Document,
        detail: Detail,
    ) -> Self {
        Self {
            set,
            runtime,
            document,
            detail,
            scope: NamespaceContextSnapshot::default(),
            validation: Validation::default(),
            types: Types::new(),
        }
    }

    pub fn run(mut self) -> (Validation, Types) {
        let root = self.document.root();
        self.element(root, None);
        if let Err(error) = self.runtime.end_validation() {
            self.runtime.sink.on_error(error);
        }
        self.report(root, None, None);
        (self.validation, self.types)
    }

    fn element(&mut self, element: &Element, parent: Option<&mut Parent>) {
        if self.is_foreign_mark(element, parent.as_deref()) {
            return self.note_unknown(element);
        }
        let expected = self.expected_children();
        let outer_scope = self.enter_scope(element);
        let schema_type = self.start(element);
        let errors = &self.runtime.sink.0;
        let is_misplaced = errors.iter().any(is_about_children);
        let is_undeclared = errors.iter().any(|error| error.constraint == "cvc-elt.1");
        match parent {
            Some(parent) if is_misplaced => {
                self.reject_child(parent, element, expected);
                self.skip(element);
            }
            Some(_) if is_undeclared && !self.has_schema(element.namespace()) => {
                self.note_unknown(element);
                self.skip(element);
            }
            _ if is_undeclared => {
                self.report(element, None, None);
                self.skip(element);
            }
            _ => {
                self.attributes(element);
                self.content(element, schema_type);
            }
        }
        if let Some(outer_scope) = outer_scope {
            self.scope = outer_scope;
        }
    }

    /// Prefixes matter only to `xsi:type` and `xs:QName` values. Returns the scope to go back to.
    fn enter_scope(&mut self, element: &Element) -> Option<NamespaceContextSnapshot> {
        if element.bindings.is_empty() {
            return None;
        }
        let outer = self.scope.clone();
        for binding in &element.bindings {
            let namespace = self.set.name_table.add(&binding.namespace);
            if binding.prefix.is_empty() {
                self.scope.default_ns = (!binding.namespace.is_empty()).then_some(namespace);
                continue;
            }
            let prefix = self.set.name_table.add(&binding.prefix);
            self.scope.bindings.retain(|(bound, _)| *bound != prefix);
            self.scope.bindings.push((prefix, namespace));
        }
        Some(outer)
    }

    /// Opens the element. Its type is asked for only when it is of use, since asking is slow.
    fn start(&mut self, element: &Element) -> Option<TypeKey> {
        let instance = |name: &str| {
            let is_wanted =
                |a: &&Attribute| a.name == name && a.namespace.as_deref() == Some(ns::XSI);
            element.attributes.iter().find(is_wanted).map(|a| &*a.value)
        };
        let (xsi_type, xsi_nil) = (instance("type"), instance("nil"));
        let (name, namespace) = (element.name(), element.namespace());
        if self.detail == Detail::Verdict && !may_be_wrapped_base64(element) {
            self.runtime
                .validate_element_novalue(name, namespace, xsi_type, xsi_nil, &self.scope);
            return None;
        }
        self.runtime
            .validate_element(name, namespace, xsi_type, xsi_nil, &self.scope)
            .schema_type
    }

    fn attributes(&mut self, element: &Element) {
        self.report(element, None, None);
        for attribute in &element.attributes {
            let namespace = attribute.namespace.as_deref().unwrap_or_default();
            let outcome =
                self.runtime
                    .validate_attribute(&attribute.name, namespace, &attribute.value);
            self.remember_type(element, Some(&attribute.name), outcome.schema_type);
            self.report(element, Some(attribute), outcome.schema_type);
        }
        self.runtime.validate_end_of_attributes_novalue();
        self.report(element, None, None);
    }

    fn content(&mut self, element: &Element, schema_type: Option<TypeKey>) {
        self.remember_type(element, None, schema_type);
        // The validator refuses the white space that xs:base64Binary allows.
        let is_base64 =
            schema_type.is_some_and(|key| ValueKind::of(self.set, key) == ValueKind::Base64);
        let mut parent = Parent {
            element,
            derailed: false,
        };
        for node in &element.content {
            match node {
                Node::Element(child) => self.element(child, Some(&mut parent)),
                Node::Text(text) if is_blank(text) => self.runtime.validate_whitespace(text),
                Node::Text(text) if is_base64 => {
                    self.runtime.validate_text(&text.replace(is_space, ""));
                }
                Node::Text(text) => self.runtime.validate_text(text),
            }
            self.report(element, None, schema_type);
        }

        let expected = self.expected_children();
        self.runtime.validate_end_element_novalue();
        if parent.derailed {
            self.runtime.sink.0.clear();
        } else if self.runtime.sink.0.iter().any(is_about_children) {
            self.runtime.sink.0.clear();
            let message = format!("{} lacks a child element", element.tag());
            self.record(element, message, expected, None);
        }
        self.report(element, None, schema_type);
    }

    /// Closes an element without looking inside it.
    fn skip(&mut self, element: &Element) {
        self.runtime.validate_end_of_attributes_novalue();
        self.runtime.validate_end_element_novalue();
        self.runtime.sink.0.clear();
        if self.validation.faults(element) {
            self.validation.faulty.push(element.span.clone());
        }
    }

    fn reject_child(&mut self, parent: &mut Parent, child: &Element, expected: Option<String>) {
        if std::mem::replace(&mut parent.derailed, true) {
            return;
        }
        let message = format!(
            "{} is not allowed here in {}",
            child.tag(),
            parent.element.tag()
        );
        self.record(child, message, expected, None);
        self.mark_faulty(parent.element);
    }

    /// A mark format of the vendor's own may stand where the schema names an abstract element.
    fn is_foreign_mark(&self, element: &Element, parent: Option<&Parent>) -> bool {
        let in_launch = parent.is_some_and(|parent| parent.element.namespace() == ns::LAUNCH);
        let namespace = element.namespace();
        if !in_launch || namespace.is_empty() || namespace == ns::LAUNCH {
            return false;
        }
        let expected = self.expected_names();
        !self.has_schema(namespace)
            && expected
                .iter()
                .any(|(_, name)| name.starts_with("abstract"))
            && expected.iter().all(|(_, name)| *name != element.name())
    }

    fn has_schema(&self, namespace: &str) -> bool {
        let id = self.set.name_table.get(namespace);
        let mut documents = self.set.documents.iter();
        id.is_some() && documents.any(|document| document.target_namespace == id)
    }

    fn expected_names(&self) -> Vec<(&'a str, &'a str)> {
        let expected = self.runtime.get_expected_elements().into_iter();
        expected
            .map(|each| resolve(self.set, each.namespace, each.local_name))
            .collect()
    }

    fn expected_children(&self) -> Option<String> {
        if self.detail != Detail::Violations {
            return None;
        }
        let mut names: Vec<String> = (self.expected_names().into_iter())
            .map(|(namespace, name)| match name {
                "abstractMark" => "<mark:mark>".to_owned(),
                "abstractSignedMark" => "<smd:signedMark>".to_owned(),
                _ => format!("<{}>", ns::display_name(namespace, name)),
            })
            .collect();
        names.sort();
        names.dedup();
        (!names.is_empty()).then(|| names.join(" or "))
    }

    fn remember_type(&mut self, element: &Element, attribute: Option<&str>, key: Option<TypeKey>) {
        if let (Detail::Types, Some(key)) = (self.detail, key) {
            let place = (element.span.start, attribute.map(str::to_owned));
            self.types.insert(place, key);
        }
    }
}

fn may_be_wrapped_base64(element: &Element) -> bool {
    let is_prose = matches!(element.namespace(), ns::EPP | ns::DOMAIN | ns::CONTACT);
    matches!(element.content(), [Node::Text(text)] if !is_prose && value::trim(text).contains(is_space))
}
