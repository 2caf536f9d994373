//! One way in which a case departs from the plainest command. A case is a list of these, so
//! shrinking is leaving some out, and those that remain say what matters.

use std::collections::{HashSet, VecDeque};

use super::build::{Choices, Message};
use super::flaw::Flaw;
use super::model::Move;
use super::spelling::Spelling;
use super::tree::{Node, Site};
use super::write::Style;

#[derive(Clone, Debug)]
pub struct Twist {
    /// The same in every zone.
    pub key: String,
    /// The same in every place: failures that share it are taken for one defect.
    pub kind: String,
    pub description: String,
    /// The choices that it is, or that make room for it.
    pub choices: Choices,
    pub is_doubtful: bool,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub enum Change {
    /// Nothing beyond the choices.
    Valid,
    Spelling(Spelling),
    Flaw(Flaw),
    Move(Move),
}

impl Twist {
    pub fn new(kind: String, site: Option<&Site>, change: Change) -> Self {
        Self {
            key: format!("{} {kind}", site.map(Site::key).unwrap_or_default()),
            description: site.map_or_else(|| kind.clone(), |at| format!("{} {kind}", at.shown())),
            kind,
            choices: Choices::new(),
            is_doubtful: false,
            change,
        }
    }

    /// Whether both can be seen at work in one command.
    pub fn goes_with(&self, other: &Self) -> bool {
        let is_shy = |twist: &Self| twist.is_doubtful || matches!(twist.change, Change::Flaw(_));
        let share_slot = match (&self.change, &other.change) {
            (Change::Spelling(ours), Change::Spelling(theirs)) => ours.slot() == theirs.slot(),
            _ => false,
        };
        let agree = |(fork, taken): (&String, &usize)| {
            (other.choices.get(fork)).is_none_or(|theirs| theirs == taken)
        };
        !is_shy(self) && !is_shy(other) && !share_slot && self.choices.iter().all(agree)
    }
}

/// A command that choices lead to, and the twist that the last of them is.
pub struct Variant {
    pub twist: Option<Twist>,
    pub root: Node,
}

/// The plainest command, then one for each alternative at each fork that can be reached.
pub fn explore(build: impl Fn(&Choices) -> Message) -> Vec<Variant> {
    let mut seen = HashSet::new();
    let mut waiting = VecDeque::from([None::<Twist>]);
    let mut variants = Vec::new();
    while let Some(twist) = waiting.pop_front() {
        let choices = twist.as_ref().map(|twist| twist.choices.clone());
        let choices = choices.unwrap_or_default();
        let Message { root, forks, .. } = build(&choices);
        let inherits_doubt = twist.as_ref().is_some_and(|twist| twist.is_doubtful);
        for fork in forks {
            if seen.contains(&fork.key) {
                continue;
            }
            seen.insert(fork.key.clone());
            let others = fork.alternatives().enumerate().skip(1);
            for (index, (description, is_doubtful)) in others {
                let mut choices = choices.clone();
                choices.insert(fork.key.clone(), index);
                waiting.push_back(Some(Twist {
                    key: format!("{} {description}", fork.key),
                    choices,
                    is_doubtful: is_doubtful || inherits_doubt,
                    ..Twist::new(description, None, Change::Valid)
                }));
            }
        }
        variants.push(Variant { twist, root });
    }
    variants
}

pub fn spellings(variants: &[Variant]) -> Vec<Twist> {
    let twist = |spelling: Spelling| {
        let (kind, site) = spelling.describe();
        Twist::new(kind, site, Change::Spelling(spelling.clone()))
    };
    let of_values = in_every_place(variants, |node| {
        Spelling::of_element(node).into_iter().map(twist).collect()
    });
    Spelling::of_whole().map(twist).chain(of_values).collect()
}

pub fn flaws(variants: &[Variant]) -> Vec<Twist> {
    let twist = |flaw: Flaw| {
        let (kind, site) = flaw.describe();
        Twist::new(kind, Some(site), Change::Flaw(flaw.clone()))
    };
    in_every_place(variants, |node| {
        Flaw::of_element(node).into_iter().map(twist).collect()
    })
}

/// Each twist with the plainest command that has a place for it.
fn in_every_place(variants: &[Variant], twists_of: impl Fn(&Node) -> Vec<Twist>) -> Vec<Twist> {
    let mut visited = HashSet::new();
    let mut keys = HashSet::new();
    let mut found = Vec::new();
    for Variant { twist: room, root } in variants {
        let mut previous = "";
        for node in root.all() {
            // What an element can suffer depends on no more than this.
            let attributes = Vec::from_iter(node.attributes.iter().map(|(name, _)| name));
            let standing = (node.standing.is_needed, node.standing.is_at_limit);
            let is_empty = node.text().and_then(|text| text.fixed()) == Some("");
            let before = std::mem::replace(&mut previous, &node.path);
            if !visited.insert((&node.path, attributes, standing, is_empty, before)) {
                continue;
            }
            for mut twist in twists_of(node) {
                if keys.contains(&twist.key) || !has_room(root, &twist.change) {
                    continue;
                }
                if let Some(room) = room {
                    twist.choices = room.choices.clone();
                    twist.is_doubtful = room.is_doubtful;
                }
                keys.insert(twist.key.clone());
                found.push(twist);
            }
        }
    }
    found
}

fn has_room(root: &Node, change: &Change) -> bool {
    let applied = match change {
        Change::Spelling(spelling) => spelling.apply(&mut root.clone(), &mut Style::default()),
        Change::Flaw(flaw) => flaw.apply(&mut root.clone()),
        Change::Valid | Change::Move(_) => None,
    };
    applied.is_some()
}
