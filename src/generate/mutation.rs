//! A mutation is one way in which a case differs from the plainest command. A case is a list of
//! mutations. Shrinking leaves some of them out, and those that remain cause the failure.

use std::collections::{HashSet, VecDeque};

use super::build::{BuiltCommand, Choices};
use super::flaw::Flaw;
use super::model::SequenceCommand;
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
    /// Whether it could hide the effect of other mutations in the same command.
    pub needs_own_case: bool,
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
            needs_own_case: false,
            change,
        }
    }

    /// Whether one command can test both.
    pub fn combines_with(&self, other: &Self) -> bool {
        let goes_alone =
            |mutation: &Self| mutation.needs_own_case || matches!(mutation.change, Change::Flaw(_));
        let share_slot = match (&self.change, &other.change) {
            (Change::Spelling(ours), Change::Spelling(theirs)) => ours.slot() == theirs.slot(),
            _ => false,
        };
        let agree = |(choice_point, taken): (&String, &usize)| {
            (other.choices.get(choice_point)).is_none_or(|theirs| theirs == taken)
        };
        !goes_alone(self) && !goes_alone(other) && !share_slot && self.choices.iter().all(agree)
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
        let base_needs_own_case = mutation
            .as_ref()
            .is_some_and(|mutation| mutation.needs_own_case);
        for choice_point in choice_points {
            if seen.contains(&choice_point.key) {
                continue;
            }
            seen.insert(choice_point.key.clone());
            let others = choice_point.alternatives().enumerate().skip(1);
            for (index, (description, needs_own_case)) in others {
                let mut choices = choices.clone();
                choices.insert(choice_point.key.clone(), index);
                waiting.push_back(Some(Mutation {
                    key: format!("{} {description}", choice_point.key),
                    choices,
                    needs_own_case: needs_own_case || base_needs_own_case,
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
    Spelling::of_whole()
        .map(mutation)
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
    for ValidCommand {
        mutation: base,
        root,
    } in commands
    {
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
                    mutation.needs_own_case = base.needs_own_case;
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
