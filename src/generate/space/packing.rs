//! Putting mutations into as few cases as can test them all. Shrinking tells them apart again.

use std::collections::HashSet;

use super::FormMutations;
use crate::generate::build::Choices;
use crate::generate::mutation::Mutation;

const MOST_PER_COMMAND: usize = 80;

/// Each flaw is a command of its own, and the case shares the rest.
const MOST_FLAWS: usize = 24;

#[derive(Default)]
struct Pack {
    members: Vec<usize>,
    slots: HashSet<String>,
    choices: Choices,
    own_case: Option<usize>,
}

/// Earlier mutations go into earlier packs.
pub fn pack(group: &FormMutations, indices: &[usize]) -> Vec<Vec<usize>> {
    let mut packs: Vec<Pack> = Vec::new();
    for index in indices {
        let Some(mutation) = group.mutations.get(*index) else {
            continue;
        };
        let most = match mutation.is_flaw() {
            true if group.form.spends_tokens() => 1,
            true => MOST_FLAWS,
            false => MOST_PER_COMMAND,
        };
        let slot = mutation.slot();
        let has_room = |pack: &&mut Pack| {
            pack.members.len() < most
                && slot.as_ref().is_none_or(|slot| !pack.slots.contains(slot))
                && (mutation.is_flaw() || pack.agrees_with(mutation))
        };
        match packs.iter_mut().find(has_room) {
            Some(pack) => pack.add(*index, mutation, slot),
            None => {
                let mut pack = Pack::default();
                pack.add(*index, mutation, slot);
                packs.push(pack);
            }
        }
    }
    packs.into_iter().map(|pack| pack.members).collect()
}

impl Pack {
    fn agrees_with(&self, mutation: &Mutation) -> bool {
        let agrees = |(key, taken)| self.choices.get(key).is_none_or(|own| own == taken);
        self.own_case == mutation.own_case && mutation.choices.iter().all(agrees)
    }

    fn add(&mut self, index: usize, mutation: &Mutation, slot: Option<String>) {
        self.members.push(index);
        self.slots.extend(slot);
        self.choices.extend(mutation.choices.clone());
        self.own_case = mutation.own_case;
    }
}
