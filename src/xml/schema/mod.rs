//! Schema validation. The validator crate is used only here and in `xpath`.

pub mod grammar;
mod kind;
mod shapes;
mod sources;
mod vendor;
mod violation;
mod walk;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Weak};

use xsd_schema::validation::{SchemaValidator, ValidationFlags};
use xsd_schema::{ElementKey, SchemaSet, TypeKey};

use super::{Document, Edition, Element, Location};
pub use kind::ValueKind;
use shapes::{Split, ValidShapes};
use sources::Sources;
use walk::{Detail, Errors, Walk};

/// The embedded schemas of one edition, and a vendor's. Each thread compiles them when it first
/// needs them, since a compiled set cannot be shared between threads.
#[derive(Clone, Debug)]
pub struct Schemas(Arc<Sources>);

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct SchemaError(String);

#[derive(Clone, Debug, Default)]
pub struct Validation {
    pub violations: Vec<Violation>,
    /// The first element in each namespace that has no schema. Such elements are not validated.
    pub unknown_namespaces: Vec<UnknownNamespace>,
    /// Where the elements start that the violations are about.
    faulty: Vec<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// Names the place and the fault, and quotes no value.
    pub message: String,
    pub expected: Option<String>,
    /// The value at fault, masked if it is a secret.
    pub actual: Option<String>,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownNamespace {
    pub namespace: String,
    pub location: Location,
}

impl Validation {
    /// One violation that condemns the whole document.
    fn of_whole(document: &Document, violation: Violation) -> Self {
        Self {
            violations: vec![violation],
            unknown_namespaces: Vec::new(),
            faulty: Vec::from([document.root().span.clone()]),
        }
    }

    /// Whether a violation already tells of this element, its value or its list of children.
    pub fn faults(&self, element: &Element) -> bool {
        let start = element.span.start;
        self.faulty.iter().any(|range| range.contains(&start))
    }
}

/// The kind of each value, by the offset of its element and the name of its attribute, if any.
pub(super) type Kinds = HashMap<(usize, Option<String>), ValueKind>;
type Types = HashMap<(usize, Option<String>), TypeKey>;

self_cell::self_cell!(
    struct Compiled {
        owner: SchemaSet,
        #[not_covariant]
        dependent: SchemaValidator,
    }
);

/// What one thread keeps for one set of schemas.
struct Validator {
    compiled: Compiled,
    shapes: ValidShapes,
    grammars: HashMap<ElementKey, Option<Arc<grammar::ElementRule>>>,
}

thread_local! {
    static COMPILED: RefCell<Vec<(Weak<Sources>, Validator)>> = RefCell::default();
}

impl Schemas {
    /// Adds a vendor's schema files to the embedded ones, which they may import.
    pub fn new(edition: Edition, vendor: &[PathBuf]) -> Result<Self, SchemaError> {
        if vendor.is_empty() {
            return Ok(Self::embedded(edition));
        }
        let schemas = Self(Arc::new(Sources::with_vendor(edition, vendor)?));
        schemas.on_this_thread(|_| ())?;
        Ok(schemas)
    }

    pub fn embedded(edition: Edition) -> Self {
        // One handle for each edition, so that a thread compiles it once.
        static HANDLES: LazyLock<[Schemas; 3]> =
            LazyLock::new(|| Edition::ALL.map(|each| Schemas(Arc::new(Sources::new(each)))));
        let [rfc8334, draft_2014, draft_2011] = &*HANDLES;
        match edition {
            Edition::Rfc8334 => rfc8334.clone(),
            Edition::Draft2014 => draft_2014.clone(),
            Edition::Draft2011 => draft_2011.clone(),
        }
    }

    /// The text of every schema document in use, in a fixed order.
    pub fn sources(&self) -> Vec<String> {
        self.0.texts()
    }

    pub fn validate(&self, document: &Document) -> Validation {
        self.on_this_thread(|validator| validator.validate(document))
            .unwrap_or_else(|error| Validation::of_whole(document, not_validated(&error)))
    }

    pub(super) fn kinds(&self, document: &Document) -> Result<Kinds, SchemaError> {
        self.on_this_thread(|validator| validator.kinds(document))
    }

    fn on_this_thread<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> Result<T, SchemaError> {
        COMPILED.with_borrow_mut(|cache| {
            let is_ours = |sources: &Weak<Sources>| sources.as_ptr() == Arc::as_ptr(&self.0);
            if let Some((_, validator)) = cache.iter_mut().find(|(sources, _)| is_ours(sources)) {
                return Ok(work(validator));
            }
            let flags = ValidationFlags::default() & !ValidationFlags::BUILD_PSVI_TYPED_VALUES;
            let compiled = Compiled::new(self.0.compile()?, |set| SchemaValidator::new(set, flags));
            let mut validator = Validator {
                compiled,
                shapes: ValidShapes::default(),
                grammars: HashMap::new(),
            };
            let result = work(&mut validator);
            cache.retain(|(sources, _)| sources.strong_count() > 0);
            cache.push((Arc::downgrade(&self.0), validator));
            Ok(result)
        })
    }
}

impl Validator {
    fn validate(&mut self, document: &Document) -> Validation {
        let set = self.compiled.borrow_owner();
        let verdict = match Split::of(document) {
            Some(frame) if self.shapes.prove_valid(&frame, set) => return Validation::default(),
            Some(frame) => {
                let (verdict, types) = self.compiled.walk(document, Detail::Types);
                if verdict.violations.is_empty() && verdict.unknown_namespaces.is_empty() {
                    self.shapes.learn(frame, &types, set);
                }
                verdict
            }
            None => self.compiled.walk(document, Detail::Verdict).0,
        };
        // Most frames are valid, and what makes a violation readable is slow to collect.
        if verdict.violations.is_empty() {
            return verdict;
        }
        self.compiled.walk(document, Detail::Violations).0
    }

    fn kinds(&self, document: &Document) -> Kinds {
        let known = Split::of(document).and_then(|frame| self.shapes.kinds(&frame));
        known.unwrap_or_else(|| {
            let (_, types) = self.compiled.walk(document, Detail::Types);
            let kind = |key| ValueKind::of(self.compiled.borrow_owner(), key);
            types
                .into_iter()
                .map(|(place, key)| (place, kind(key)))
                .collect()
        })
    }
}

impl Compiled {
    fn walk(&self, document: &Document, detail: Detail) -> (Validation, Types) {
        self.with_dependent(|set, validator| {
            let mut runtime = validator.start_run(Errors::default());
            Walk::new(set, &mut runtime, document, detail).run()
        })
    }
}

/// No frame may pass for want of a validator.
fn not_validated(error: &SchemaError) -> Violation {
    Violation {
        message: format!("the frame could not be validated: {error}"),
        expected: None,
        actual: None,
        location: Location::default(),
    }
}

#[cfg(test)]
mod tests;
