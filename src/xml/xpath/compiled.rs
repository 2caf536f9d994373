//! Compiles each expression once for each thread, since threads cannot share a name table.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use xsd_schema::namespace::context::NamespaceContextSnapshot;
use xsd_schema::namespace::table::NameTable;
use xsd_schema::xpath::XPathMode;
use xsd_schema::xpath::functions::{XPath10Catalog, XPath10Evaluator};
use xsd_schema::{RoXmlNavigator, XPathContext, XPathExpr, XmlItem};

use crate::xml::{Edition, ns};

/// Several times what the suites have. Expressions made during a run could otherwise fill memory.
const MAX_EXPRESSIONS: usize = 4096;

/// Prefixes beyond the built-in ones, each with its namespace.
pub type Prefixes = Arc<[(String, String)]>;

/// Everything that the compiled form depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expression {
    pub source: String,
    pub variables: Vec<String>,
    pub edition: Edition,
    pub prefixes: Prefixes,
}

#[derive(Default)]
struct Cache {
    names: NameTable,
    expressions: HashMap<Expression, (XPathExpr, NamespaceContextSnapshot)>,
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

impl Expression {
    pub fn check(&self) -> Result<(), String> {
        self.with_compiled(|_, _| Ok(()))
    }

    /// `values` are those of the variables, in their order.
    pub fn run<'a>(
        &self,
        values: &[String],
        tree: &'a roxmltree::Document<'a>,
    ) -> Result<Vec<XmlItem<RoXmlNavigator<'a>>>, String> {
        self.with_compiled(|compiled, context| {
            let mut evaluator = compiled.evaluator(context);
            for (name, value) in self.variables.iter().zip(values) {
                evaluator = evaluator.with_variable(name, value.as_str())?;
            }
            let root = Some(RoXmlNavigator::new(tree));
            let value = evaluator.run_with_node_and_setup(root, |run| {
                run.context()
                    .set_function_evaluator(Some(&XPath10Evaluator));
            })?;
            Ok(value.into_vec())
        })
    }

    fn with_compiled<T>(
        &self,
        work: impl FnOnce(&XPathExpr, &XPathContext) -> Result<T, xsd_schema::xpath::XPathError>,
    ) -> Result<T, String> {
        let result = CACHE.with_borrow_mut(|cache| {
            if cache.expressions.len() >= MAX_EXPRESSIONS {
                *cache = Cache::default();
            }
            let names = &cache.names;
            let (compiled, namespaces) = match cache.expressions.entry(self.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    let namespaces = self.namespaces(names);
                    let variables: Vec<_> = self.variables.iter().map(String::as_str).collect();
                    let context = context(names, &namespaces);
                    let compiled = XPathExpr::compile_with_vars(&self.source, &context, &variables);
                    place.insert((compiled?, namespaces))
                }
            };
            work(compiled, &context(names, namespaces))
        });
        result.map_err(|error| error.to_string())
    }

    fn namespaces(&self, names: &NameTable) -> NamespaceContextSnapshot {
        let launch = self.edition.launch_namespace();
        let bindings = ns::PREFIXES
            .iter()
            .filter(|(prefix, namespace)| *prefix != "launch" || *namespace == launch)
            .copied()
            .chain(
                self.prefixes
                    .iter()
                    .map(|(prefix, namespace)| (&**prefix, &**namespace)),
            )
            .map(|(prefix, namespace)| (names.add(prefix), names.add(namespace)))
            .collect();
        NamespaceContextSnapshot {
            default_ns: None,
            bindings,
        }
    }
}

fn context<'a>(names: &'a NameTable, namespaces: &NamespaceContextSnapshot) -> XPathContext<'a> {
    XPathContext::new(names)
        .with_mode(XPathMode::XPath10)
        .with_function_catalog(&XPath10Catalog)
        .with_namespaces(namespaces.clone())
        .with_default_element_ns(names.add(ns::EPP))
}
