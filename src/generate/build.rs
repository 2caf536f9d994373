//! Walking the grammar to write one command. Each place with alternatives is a choice point.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::form::Form;
use super::tree::{Body, Node, NodePath, Occurrence, Text, path_of};
use super::vocabulary::{Alternative, FieldValue, Vocabulary};
use crate::target::Target;
use crate::xml::grammar::{Content, ElementRule, Particle, Term};
use crate::xml::ns;

/// The alternative taken at each choice point. Where none is named the first is taken, which is the plainest.
pub type Choices = BTreeMap<String, usize>;

/// The name of a scenario's variable, and the expression that sets it.
pub type Variable = (&'static str, String);

/// The grammars that one kind of command is made of.
pub struct Grammars {
    envelope: Arc<ElementRule>,
    object: Arc<ElementRule>,
    extension: Option<Arc<ElementRule>>,
}

impl Grammars {
    pub fn new(form: &Form, target: &Target) -> Option<Self> {
        let (schemas, verb) = (&target.schemas, &form.verb().to_string());
        Some(Self {
            envelope: schemas.grammar(ns::EPP, "epp")?,
            object: schemas.grammar(form.namespace(), verb)?,
            extension: schemas.grammar(target.edition.launch_namespace(), verb),
        })
    }
}

pub struct BuiltCommand {
    pub root: Node,
    /// The variables that its values read, in the order in which they must be set.
    pub variables: Vec<Variable>,
    pub choice_points: Vec<ChoicePoint>,
}

pub struct ChoicePoint {
    pub key: String,
    pub taken: usize,
    subject: NodePath,
    /// What taking each alternative means, and whether it needs a case of its own.
    meanings: Vec<(Cow<'static, str>, bool)>,
}

impl ChoicePoint {
    /// A sentence for each alternative, and whether it needs a case of its own.
    pub fn alternatives(&self) -> impl Iterator<Item = (String, bool)> {
        let subject = self.subject.shown();
        let meanings = self.meanings.iter();
        meanings
            .map(move |(meaning, needs_own_case)| (format!("{subject} {meaning}"), *needs_own_case))
    }
}

pub fn build(grammars: &Grammars, form: &Form, target: &Target, choices: &Choices) -> BuiltCommand {
    let mut builder = Builder {
        grammars,
        vocabulary: Vocabulary { form, target },
        choices,
        variables: Vec::new(),
        choice_points: Vec::new(),
    };
    let root = builder.element(&grammars.envelope, Position::default());
    BuiltCommand {
        root,
        variables: builder.variables,
        choice_points: builder.choice_points,
    }
}

struct Builder<'a> {
    grammars: &'a Grammars,
    vocabulary: Vocabulary<'a>,
    choices: &'a Choices,
    variables: Vec<Variable>,
    choice_points: Vec<ChoicePoint>,
}

#[derive(Clone, Copy, Default)]
struct Position<'p> {
    parent: &'p str,
    /// Which repeat the element is, or is part of. Repeats are written the plainest way.
    index: usize,
}

impl Builder<'_> {
    /// The alternative to take, and whether it is other than the plainest.
    fn choose<T>(
        &mut self,
        at: Position,
        alternatives: Vec<Alternative<T>>,
        key_and_subject: impl FnOnce() -> (String, NodePath),
    ) -> Option<(T, bool)> {
        let mut taken = 0;
        if alternatives.len() > 1 && at.index == 0 {
            let (key, subject) = key_and_subject();
            taken = self.choices.get(&key).copied().unwrap_or_default();
            let meanings = alternatives
                .iter()
                .map(|each| (each.meaning.clone(), each.needs_own_case));
            self.choice_points.push(ChoicePoint {
                key,
                taken,
                subject,
                meanings: meanings.collect(),
            });
        }
        let chosen = alternatives.into_iter().nth(taken)?;
        Some((chosen.value, taken > 0))
    }

    fn value(
        &mut self,
        place: NodePath,
        at: Position,
        values: Vec<Alternative<Option<FieldValue>>>,
    ) -> Option<(Text, bool)> {
        let (field_value, is_varied) = self.choose(at, values, || (place.key(), place))?;
        let FieldValue { text, variable } = field_value?;
        let is_new = |(name, _): &(&str, String)| self.variables.iter().all(|set| set.0 != *name);
        self.variables.extend(variable.filter(is_new));
        Some((text, is_varied))
    }

    fn element(&mut self, rule: &Arc<ElementRule>, at: Position) -> Node {
        let mut node = Node::new(rule, at.parent, Body::Children(Vec::new()));
        if let Some(expression) = self.vocabulary.opaque(&node.path) {
            node.body = Body::Opaque(expression);
            return node;
        }
        for attribute in &rule.attributes {
            let place = NodePath::new(&node.path, Some(&attribute.name));
            let values = self.vocabulary.attribute(&node.path, attribute, at.index);
            let value = self.value(place, at, values);
            node.attributes
                .extend(value.map(|(text, _)| (attribute.name.clone(), text)));
        }
        match &rule.content {
            Content::Open => {}
            Content::Value(value) => {
                let values = self.vocabulary.text(&node.path, value, at.index);
                if let Some((text, is_varied)) =
                    self.value(NodePath::new(&node.path, None), at, values)
                {
                    node.body = Body::Text(text);
                    node.is_varied = is_varied;
                }
            }
            Content::Elements(particles) => {
                let inside = Position {
                    parent: &node.path,
                    index: at.index,
                };
                node.body = Body::Children(self.sequence(particles, inside, true));
            }
        }
        node
    }

    fn sequence(&mut self, particles: &[Particle], at: Position, is_needed: bool) -> Vec<Node> {
        let each = particles.iter();
        each.flat_map(|particle| self.particle(particle, at, is_needed))
            .collect()
    }

    fn particle(&mut self, particle: &Particle, at: Position, is_needed: bool) -> Vec<Node> {
        let is_needed = is_needed && particle.min > 0;
        match &particle.term {
            Term::Element(rule) => self.occurrences(rule, particle, at, is_needed),
            Term::Sequence(members) => self.sequence(members, at, is_needed),
            Term::Choice(branches) => {
                let branches = self.vocabulary.branches(at.parent, branches);
                let choice_point = || (format!("{}|", at.parent), NodePath::new(at.parent, None));
                self.choose(at, branches, choice_point)
                    .map(|(branch, _)| self.particle(branch, at, is_needed))
                    .unwrap_or_default()
            }
            Term::Wildcard => self.wildcard(particle, at),
        }
    }

    fn occurrences(
        &mut self,
        rule: &Arc<ElementRule>,
        particle: &Particle,
        at: Position,
        is_needed: bool,
    ) -> Vec<Node> {
        let path = path_of(rule, at.parent);
        let counts = self.vocabulary.counts(&path, particle);
        let choice_point = || (format!("{path}#"), NodePath::new(&path, None));
        let (count, is_varied) = self.choose(at, counts, choice_point).unwrap_or_default();
        let occurrence = Occurrence {
            is_needed: is_needed && count == particle.min,
            is_at_limit: particle.max == Some(count),
            fills_wildcard: false,
        };
        let nth = |index: usize| {
            let index = index.max(at.index);
            let mut node = self.element(rule, Position { index, ..at });
            node.occurrence = occurrence;
            node.is_varied |= is_varied;
            node
        };
        (0..count as usize).map(nth).collect()
    }

    /// The object's command inside the verb, or the extensions.
    fn wildcard(&mut self, particle: &Particle, at: Position) -> Vec<Node> {
        let (grammars, form) = (self.grammars, self.vocabulary.form);
        let is_extension = at.parent.ends_with("/extension");
        let rule = if is_extension {
            grammars.extension.as_ref().filter(|_| form.has_extension())
        } else {
            Some(&grammars.object)
        };
        let mut nodes = Vec::from_iter(rule.map(|rule| self.element(rule, at)));
        let occurrence = Occurrence {
            is_needed: nodes.len() == 1,
            is_at_limit: particle.max == Some(1),
            fills_wildcard: true,
        };
        for node in &mut nodes {
            node.occurrence = occurrence;
        }
        nodes
    }
}
