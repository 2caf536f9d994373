//! Content models as plain data, for writing documents rather than checking them.

use std::sync::Arc;

use xsd_schema::parser::frames::{
    AttributeUseKind, AttributeUseResult, ComplexContentResult, Compositor, ElementFrameResult,
    ParticleResult, ParticleTerm, TypeRefResult,
};
use xsd_schema::{ElementKey, NameId, SchemaSet, TypeKey};

use super::kind::{ancestry, resolve};
use super::{Schemas, ValueKind};
use crate::xml::ns;

/// Deeper than any command, and an end to a type that contains itself.
const MAX_DEPTH: usize = 12;

#[derive(Debug)]
pub struct ElementRule {
    pub namespace: String,
    pub name: String,
    pub attributes: Vec<AttributeRule>,
    pub content: Content,
}

#[derive(Debug)]
pub struct AttributeRule {
    pub name: String,
    pub is_required: bool,
    pub default: Option<String>,
    pub value: ValueRule,
}

#[derive(Debug)]
pub enum Content {
    /// Anything, or a model that is not read here, such as a signature's.
    Open,
    Value(ValueRule),
    Elements(Vec<Particle>),
}

#[derive(Debug)]
pub struct Particle {
    pub min: u32,
    /// `None`: unbounded.
    pub max: Option<u32>,
    pub term: Term,
}

#[derive(Debug)]
pub enum Term {
    Element(Arc<ElementRule>),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
    Wildcard,
}

#[derive(Debug, Default)]
pub struct ValueRule {
    pub kind: ValueKind,
    /// Sorted. Empty when the type lists no values.
    pub enumeration: Vec<String>,
    pub min_length: Option<usize>,
    pub max_length: Option<usize>,
    pub min: Option<i64>,
    pub max: Option<i64>,
    pub has_pattern: bool,
}

impl Schemas {
    /// The grammar of a global element.
    pub fn grammar(&self, namespace: &str, name: &str) -> Option<Arc<ElementRule>> {
        let read = |validator: &mut super::Validator| {
            let set = validator.compiled.borrow_owner();
            let names = &set.name_table;
            let key = set.lookup_element(Some(names.get(namespace)?), names.get(name)?)?;
            let read = || Reader { set, depth: 0 }.global(key);
            validator.grammars.entry(key).or_insert_with(read).clone()
        };
        self.on_this_thread(read).ok()?
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    set: &'a SchemaSet,
    depth: usize,
}

impl Reader<'_> {
    fn global(self, key: ElementKey) -> Option<Arc<ElementRule>> {
        let declared = self.set.arenas.elements.get(key)?;
        let namespace = declared.target_namespace;
        Some(self.element(namespace, declared.name?, declared.resolved_type))
    }

    fn element(
        self,
        namespace: Option<NameId>,
        name: NameId,
        key: Option<TypeKey>,
    ) -> Arc<ElementRule> {
        let (namespace, name) = resolve(self.set, namespace, name);
        let key = key.filter(|_| self.depth < MAX_DEPTH && namespace != ns::DSIG);
        let inner = Self {
            depth: self.depth + 1,
            ..self
        };
        Arc::new(ElementRule {
            namespace: namespace.to_owned(),
            name: name.to_owned(),
            attributes: key.map(|key| self.attributes(key)).unwrap_or_default(),
            content: key.map_or(Content::Open, |key| inner.content(key)),
        })
    }

    /// Base types come first, as they do in a type that extends another.
    fn content(self, key: TypeKey) -> Content {
        let mut particles = Vec::new();
        for ancestor in ancestry(self.set, key) {
            let TypeKey::Complex(complex) = ancestor else {
                return Content::Value(self.value(key));
            };
            let Some(definition) = self.set.arenas.complex_types.get(complex) else {
                continue;
            };
            let namespace = definition.target_namespace;
            match &definition.content {
                ComplexContentResult::Simple(_) => return Content::Value(self.value(key)),
                ComplexContentResult::Complex(content) if !self.is_any_type(ancestor) => {
                    let written = content.particle.iter();
                    particles.extend(written.filter_map(|each| self.particle(each, namespace)));
                }
                _ => {}
            }
        }
        particles.reverse();
        Content::Elements(particles)
    }

    fn is_any_type(self, key: TypeKey) -> bool {
        super::kind::type_name(self.set, key) == Some((super::kind::XS, "anyType"))
    }

    fn particle(self, written: &ParticleResult, namespace: Option<NameId>) -> Option<Particle> {
        let term = match &written.term {
            ParticleTerm::Any(_) => Term::Wildcard,
            ParticleTerm::Element(element) => Term::Element(self.local(element, namespace)?),
            ParticleTerm::Group(group) => {
                let members = group.particles.iter();
                let members = members.filter_map(|member| self.particle(member, namespace));
                match group.compositor {
                    Some(Compositor::Choice) => Term::Choice(members.collect()),
                    _ => Term::Sequence(members.collect()),
                }
            }
        };
        Some(Particle {
            min: written.min_occurs,
            max: written.max_occurs,
            term,
        })
    }

    /// An abstract element gives way to the one that its own namespace substitutes for it.
    fn local(
        self,
        written: &ElementFrameResult,
        namespace: Option<NameId>,
    ) -> Option<Arc<ElementRule>> {
        let Some(reference) = &written.ref_name else {
            let key = self.named_type(written.type_ref.as_ref());
            return Some(self.element(namespace, written.name?, key));
        };
        let head = (self.set).lookup_element(reference.namespace, reference.local_name)?;
        let member = self.set.arenas.elements.iter().find(|(_, declared)| {
            declared.resolved_substitution_groups.contains(&head)
                && declared.target_namespace == reference.namespace
        });
        self.global(member.map_or(head, |(key, _)| key))
    }

    fn named_type(self, written: Option<&TypeRefResult>) -> Option<TypeKey> {
        let TypeRefResult::QName(name) = written? else {
            return None;
        };
        let built_in = self
            .set
            .get_built_in_type_by_qname(name.namespace, name.local_name);
        built_in.or_else(|| self.set.lookup_type(name.namespace, name.local_name))
    }

    fn attributes(self, key: TypeKey) -> Vec<AttributeRule> {
        let definitions = ancestry(self.set, key).filter_map(|ancestor| match ancestor {
            TypeKey::Complex(key) => self.set.arenas.complex_types.get(key),
            TypeKey::Simple(_) => None,
        });
        definitions
            .flat_map(|definition| &definition.attributes)
            .filter_map(|used| self.attribute(used))
            .collect()
    }

    fn attribute(self, used: &AttributeUseResult) -> Option<AttributeRule> {
        let key = self.named_type(used.attribute.type_ref.as_ref());
        Some(AttributeRule {
            name: resolve(self.set, None, used.attribute.name?).1.to_owned(),
            is_required: used.use_kind == AttributeUseKind::Required,
            default: used.attribute.default_value.clone(),
            value: key.map(|key| self.value(key)).unwrap_or_default(),
        })
    }

    /// The facet nearest to the type counts, since a restriction can only narrow.
    fn value(self, key: TypeKey) -> ValueRule {
        let mut rule = ValueRule {
            kind: ValueKind::of(self.set, key),
            ..ValueRule::default()
        };
        let definitions = ancestry(self.set, key).filter_map(|ancestor| match ancestor {
            TypeKey::Simple(key) => self.set.arenas.simple_types.get(key),
            TypeKey::Complex(_) => None,
        });
        for facets in definitions.map(|definition| &definition.facets) {
            let length = |value: Option<u64>| {
                let exact = facets.length.as_ref().map(|facet| facet.value);
                usize::try_from(value.or(exact)?).ok()
            };
            let shortest = facets.min_length.as_ref().map(|facet| facet.value);
            let longest = facets.max_length.as_ref().map(|facet| facet.value);
            let least = facets.min_inclusive.as_ref();
            let most = facets.max_inclusive.as_ref();
            rule.min_length = rule.min_length.or(length(shortest));
            rule.max_length = rule.max_length.or(length(longest));
            rule.min = rule.min.or_else(|| least?.value.parse().ok());
            rule.max = rule.max.or_else(|| most?.value.parse().ok());
            rule.has_pattern |= !facets.patterns.is_empty();
            if let (Some(listed), true) = (&facets.enumeration, rule.enumeration.is_empty()) {
                rule.enumeration.extend(listed.values.iter().cloned());
                rule.enumeration.sort();
            }
        }
        rule
    }
}

#[cfg(test)]
impl ElementRule {
    /// The rule of a child element, in whichever group it stands.
    pub fn child(&self, name: &str) -> Option<&Arc<ElementRule>> {
        fn find<'a>(particles: &'a [Particle], name: &str) -> Option<&'a Arc<ElementRule>> {
            particles.iter().find_map(|particle| match &particle.term {
                Term::Element(rule) => (rule.name == name).then_some(rule),
                Term::Sequence(members) | Term::Choice(members) => find(members, name),
                Term::Wildcard => None,
            })
        }
        match &self.content {
            Content::Elements(particles) => find(particles, name),
            Content::Open | Content::Value(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::Edition;

    #[test]
    fn reads_bounds_enumerations_and_attributes() {
        let create = Schemas::embedded(Edition::Rfc8334).grammar(ns::DOMAIN, "create");
        let period = create.unwrap().child("period").unwrap().clone();
        let Content::Value(years) = &period.content else {
            panic!("{period:?}");
        };
        assert_eq!((years.min, years.max), (Some(1), Some(99)));
        assert_eq!(years.kind, ValueKind::Integer);
        let [unit] = period.attributes.as_slice() else {
            panic!("{period:?}");
        };
        assert!(unit.is_required);
        assert_eq!(unit.value.enumeration, ["m", "y"]);
    }

    #[test]
    fn an_abstract_element_is_read_as_its_substitute() {
        let create = Schemas::embedded(Edition::Rfc8334).grammar(ns::LAUNCH, "create");
        let code_mark = create.unwrap().child("codeMark").unwrap().clone();
        let mark = code_mark.child("mark").unwrap();
        assert_eq!(mark.namespace, ns::MARK);
        assert!(mark.child("court").unwrap().child("holder").is_some());
    }
}
