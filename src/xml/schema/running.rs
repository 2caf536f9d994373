//! One run of the validator for many frames, since a new run starts with empty caches.

use std::rc::Rc;

use super::Compiled;
use super::walk::{Detail, Errors, Runtime, Walk};
use crate::xml::{Document, Element, ns};

/// A run remembers a little of each frame, so it is replaced now and then.
const FRAMES_PER_RUN: u32 = 1000;

self_cell::self_cell!(
    struct Run {
        owner: Rc<Compiled>,
        #[not_covariant]
        dependent: Runtime,
    }
);

pub struct Running {
    compiled: Rc<Compiled>,
    run: Option<Run>,
    frames: u32,
}

impl Running {
    pub fn new(compiled: Rc<Compiled>) -> Self {
        Self {
            compiled,
            run: None,
            frames: 0,
        }
    }

    pub fn compiled(&self) -> Rc<Compiled> {
        Rc::clone(&self.compiled)
    }

    /// False decides nothing: the frame then needs a run of its own.
    pub fn finds_valid(&mut self, document: &Document) -> bool {
        if !is_self_contained(document.root()) {
            return false;
        }
        let mut run = self.run.take().unwrap_or_else(|| {
            Run::new(self.compiled(), |compiled| {
                compiled.with_dependent(|_, validator| validator.start_run(Errors::default()))
            })
        });
        let is_valid = run.with_dependent_mut(|compiled, runtime| {
            Walk::new(compiled.borrow_owner(), runtime, document, Detail::Verdict).finds_nothing()
        });
        self.frames = (self.frames + 1) % FRAMES_PER_RUN;
        self.run = (is_valid && self.frames > 0).then_some(run);
        is_valid
    }
}

/// A run keeps one table of `xs:ID` values, and checks references to them only at its end. Our
/// schemas for these namespaces have neither, and without `xsi:type` nothing can bring them in.
fn is_self_contained(element: &Element) -> bool {
    let mut attributes = element.attributes.iter();
    matches!(
        element.namespace(),
        ns::EPP | ns::DOMAIN | ns::LAUNCH | ns::HOST | ns::CONTACT
    ) && attributes.all(|attribute| attribute.namespace.is_none())
        && element.elements().all(is_self_contained)
}
