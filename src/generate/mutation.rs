//! A mutation is one way in which a case differs from the plainest command. A case is a list of
//! mutations. Shrinking leaves some of them out, and those that remain cause the failure.

use std::collections::{HashSet, VecDeque};

use super::build::{BuiltCommand, Choices};
use super::flaw::Flaw;
use super::sequence::SequenceCommand;
use super::spelling::Spelling;
use super::tree::{Node, NodePath};
use super::write::Style;

#[derive(Clone, Debug)]
pub struct Mutation {
    /// Identifies the mutation. It is the same in every zone.
    pub key: String,
    /// What is changed, without the place. Failures of one kind are counted as one defect.
    pub kind: String,
    pub description: String,
    /// The choices that build a command to which the change can be applied.
    pub choices: Choices,
    /// The valid mutation that brings the element which this one is made on, by its place among
    /// those that [`explore`] finds.
    pub base: Option<usize>,
    /// The valid mutation, this one or a base, that could hide the effect of unrelated ones.
    pub own_case: Option<usize>,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub enum Change {
    /// The choices alone are the mutation, and the command stays valid.
    Valid,
    Spelling(Spelling),
    Flaw(Flaw),
    SequenceCommand(SequenceCommand),
}

impl Mutation {
    pub fn new(kind: String, place: Option<&NodePath>, change: Change) -> Self {
        Self {
            key: format!("{} {kind}", place.map(NodePath::key).unwrap_or_default()),
            description: place.map_or_else(|| kind.clone(), |at| format!("{} {kind}", at.shown())),
            kind,
            choices: Choices::new(),
            base: None,
            own_case: None,
            change,
        }
    }

    /// Two mutations with the same slot cannot stand in one case.
    pub fn slot(&self) -> Option<String> {
        match &self.change {
            Change::Spelling(spelling) => Some(spelling.slot()),
            // The session is checked only after the last command.
            Change::Flaw(flaw) if flaw.is_ill_formed() => Some("ill-formed".to_owned()),
            _ => None,
        }
    }

    pub fn is_flaw(&self) -> bool {
        matches!(self.change, Change::Flaw(_))
    }

    /// Where the change is made, whatever it is.
    pub fn place(&self) -> &str {
        self.key.split(' ').next().unwrap_or_default()
    }
}

/// A valid command, and the mutation that leads to it. The plainest command has none.
pub struct ValidCommand {
    pub mutation: Option<Mutation>,
    pub root: Node,
}

/// The plainest command, then one for each alternative at each choice point that can be reached.
pub fn explore(build: impl Fn(&Choices) -> BuiltCommand) -> Vec<ValidCommand> {
    let mut seen = HashSet::new();
    let mut waiting = VecDeque::from([None::<Mutation>]);
    let mut commands = Vec::new();
    while let Some(mutation) = waiting.pop_front() {
        let choices = mutation.as_ref().map(|mutation| mutation.choices.clone());
        let choices = choices.unwrap_or_default();
        let BuiltCommand {
            root,
            choice_points,
            ..
        } = build(&choices);
        let base = commands.len().checked_sub(1);
        let bases_own_case = mutation.as_ref().and_then(|mutation| mutation.own_case);
        for choice_point in choice_points {
            if seen.contains(&choice_point.key) {
                continue;
            }
            seen.insert(choice_point.key.clone());
            let others = choice_point.alternatives().enumerate().skip(1);
            for (index, (description, needs_own_case)) in others {
                let mut choices = choices.clone();
                choices.insert(choice_point.key.clone(), index);
                let own_place = commands.len() + waiting.len();
                waiting.push_back(Some(Mutation {
                    key: format!("{} {description}", choice_point.key),
                    choices,
                    base,
                    own_case: needs_own_case.then_some(own_place).or(bases_own_case),
                    ..Mutation::new(description, None, Change::Valid)
                }));
            }
        }
        commands.push(ValidCommand { mutation, root });
    }
    commands
}

pub fn spellings(commands: &[ValidCommand]) -> Vec<Mutation> {
    let mutation = |spelling: Spelling| {
        let (kind, place) = spelling.describe();
        Mutation::new(kind, place, Change::Spelling(spelling.clone()))
    };
    let of_values = in_every_place(commands, |node| {
        Spelling::of_element(node)
            .into_iter()
            .map(mutation)
            .collect()
    });
    let fits = |each: &Mutation| {
        (commands.first()).is_some_and(|plainest| can_apply(&plainest.root, &each.change))
    };
    Spelling::of_whole()
        .map(mutation)
        .filter(fits)
        .chain(of_values)
        .collect()
}

pub fn flaws(commands: &[ValidCommand]) -> Vec<Mutation> {
    let mutation = |flaw: Flaw| {
        let (kind, place) = flaw.describe();
        Mutation::new(kind, Some(place), Change::Flaw(flaw.clone()))
    };
    in_every_place(commands, |node| {
        Flaw::of_element(node).into_iter().map(mutation).collect()
    })
}

/// The mutations of every element, each tied to the plainest command that it can be applied to.
fn in_every_place(
    commands: &[ValidCommand],
    mutations_of: impl Fn(&Node) -> Vec<Mutation>,
) -> Vec<Mutation> {
    let mut visited = HashSet::new();
    let mut keys = HashSet::new();
    let mut found = Vec::new();
    for (index, command) in commands.iter().enumerate() {
        let (base, root) = (&command.mutation, &command.root);
        let mut previous = "";
        for node in root.all() {
            // An element's mutations depend only on these facts, so each combination is visited once.
            let attributes = Vec::from_iter(node.attributes.iter().map(|(name, _)| name));
            let occurrence = (node.occurrence.is_needed, node.occurrence.is_at_limit);
            let is_empty = node.text().and_then(|text| text.fixed()) == Some("");
            let before = std::mem::replace(&mut previous, &node.path);
            if !visited.insert((&node.path, attributes, occurrence, is_empty, before)) {
                continue;
            }
            for mut mutation in mutations_of(node) {
                if keys.contains(&mutation.key) || !can_apply(root, &mutation.change) {
                    continue;
                }
                if let Some(base) = base {
                    mutation.choices = base.choices.clone();
                    (mutation.base, mutation.own_case) = (index.checked_sub(1), base.own_case);
                }
                keys.insert(mutation.key.clone());
                found.push(mutation);
            }
        }
    }
    found
}

fn can_apply(root: &Node, change: &Change) -> bool {
    let applied = match change {
        Change::Spelling(spelling) => spelling.apply(&mut root.clone(), &mut Style::default()),
        Change::Flaw(flaw) => flaw.apply(&mut root.clone()),
        Change::Valid | Change::SequenceCommand(_) => None,
    };
    applied.is_some()
}
