//! The parts of a host. Only a subordinate host has addresses.

use super::counts::{Counts, exactly};
use super::values::{FieldValues, fixed, kept, only};
use super::{Vocabulary, parent_and_name};
use crate::generate::form::{Object, Section, Shape, Verb};
use crate::generate::set_up::{FIRST_ADDRESSES, FURTHER_ADDRESSES};

impl Vocabulary<'_> {
    pub(super) fn host_counts(&self, place: (&str, &str)) -> Option<Counts> {
        let is_in = |section| self.form.shape == Shape::Update(section);
        Some(match place {
            ("host:check", "host:name") => self.one_or_two_names(),
            (_, "host:add") => exactly(is_in(Section::Add)),
            (_, "host:rem") => exactly(is_in(Section::Remove)),
            // A host keeps one of its two addresses.
            ("host:rem", "host:addr") => exactly(true),
            (_, "host:addr") if self.form.object == Object::SubordinateHost => {
                Counts(vec![1, 2], Vec::new())
            }
            // Both statuses that a client can set would stand in the way of the clean-up.
            (_, "host:addr" | "host:status") => exactly(false),
            _ => return None,
        })
    }

    /// A first address is of version 4, and a second of version 6.
    pub(super) fn host_text(&self, path: &str, index: usize) -> FieldValues {
        let address = |both: [&str; 2]| Vec::from_iter(both.get(index).map(fixed));
        match parent_and_name(path) {
            ("host:add", _) => address(FURTHER_ADDRESSES),
            (_, "host:addr") => address(FIRST_ADDRESSES),
            (section, _) if index > 0 || section == "host:chg" => only("'ns2.' ~ parent"),
            _ => {
                let name =
                    |labels, meaning| kept("name", &format!("{labels} ~ '.' ~ parent"), meaning);
                let mut names = vec![name("'ns1'", "")];
                if matches!(self.form.verb(), Verb::Check | Verb::Create) {
                    names.push(name(
                        "'0-1.a.b'",
                        "has more labels, and starts with a digit",
                    ));
                    names.push(name("('n' * 63)", "has a label of 63 characters").in_own_case());
                }
                names
            }
        }
    }
}
