//! The parts of a contact. The plainest has those that the target file says the registry takes.

use super::counts::{Counts, exactly, optional_if};
use super::values::{AWKWARD_TEXT, FieldValues, computed, fixed, kept};
use super::{Vocabulary, parent_and_name};
use crate::generate::form::Verb;
use crate::target::rst::{ContactElement, PostalType};
use crate::xml::grammar::ValueRule;

/// The form `int` is ASCII (RFC 5733 §2.3).
const AWKWARD_ASCII: &str = "Smith & Sons <\"Domains\">";

impl Vocabulary<'_> {
    pub(super) fn contact_counts(&self, place: (&str, &str)) -> Option<Counts> {
        let rst = &self.target.rst;
        let offered = |element| match rst.contact_elements.contains(&element) {
            true if rst.required_contact_elements.contains(&element) => exactly(true),
            true => Counts(vec![1], vec![0]),
            false => Counts(vec![0], vec![1]),
        };
        let on_request = |element| match rst.contact_elements.contains(&element) {
            true => optional_if(true),
            false => Counts(vec![0], vec![1]),
        };
        Some(match place {
            ("contact:check", "contact:id") => self.one_or_two_names(),
            ("contact:create", "contact:postalInfo") => Counts(vec![1], vec![2]),
            ("contact:transfer", "contact:authInfo") => exactly(true),
            // An update, its change of an address, and a disclosure must each hold something.
            ("contact:update", "contact:chg")
            | ("contact:postalInfo", "contact:name")
            | ("contact:chg" | "contact:disclose", "contact:email")
            | (_, "contact:status") => exactly(true),
            (_, "contact:rem" | "contact:disclose") => Counts(vec![0], vec![1]),
            ("contact:disclose", _) | ("contact:chg", "contact:postalInfo") => optional_if(true),
            ("contact:chg", "contact:voice") => on_request(ContactElement::Voice),
            (_, "contact:fax") if self.requires_fax() => exactly(true),
            (_, "contact:fax") => on_request(ContactElement::Fax),
            (_, "contact:street") if rst.contact_elements.contains(&ContactElement::Street) => {
                Counts(vec![1, 2, 3], vec![0])
            }
            (_, "contact:street") => offered(ContactElement::Street),
            (_, "contact:org") => offered(ContactElement::Org),
            (_, "contact:sp") => offered(ContactElement::Sp),
            (_, "contact:pc") => offered(ContactElement::Pc),
            (_, "contact:voice") => offered(ContactElement::Voice),
            (_, "contact:ext") => exactly(false),
            _ => return None,
        })
    }

    /// An update gives other values than the contact was created with.
    pub(super) fn contact_text(&self, path: &str, rule: &ValueRule, index: usize) -> FieldValues {
        let is_update = self.form.verb() == Verb::Update;
        let usual = |created: &str, changed: &str| fixed(if is_update { changed } else { created });
        let line = |created, changed| {
            let mut lines = vec![usual(created, changed), fixed(AWKWARD_ASCII)];
            lines.extend(rule.max_length.map(|length| {
                let longest = format!(
                    "('Long line ' * {length})[:{}] ~ 'x'",
                    length.saturating_sub(1)
                );
                computed(longest, format!("has {length} characters")).in_own_case()
            }));
            lines
        };
        let email = |local: &str, meaning: &'static str| {
            computed(
                format!("\"{local}@\" ~ target.objects.external_domain"),
                meaning,
            )
        };
        match parent_and_name(path).1 {
            "contact:id" if index > 0 => vec![kept("other_name", "contact_id()", "")],
            "contact:id" => vec![kept("name", "contact_id()", "")],
            "contact:name" if self.postal_type_at(index) == PostalType::Loc => {
                vec![fixed(AWKWARD_TEXT)]
            }
            "contact:name" => line("Domain Administrator", "Network Operations"),
            "contact:org" => line("Example Holdings", "Example Partners"),
            "contact:street" if index > 0 => vec![fixed(format!("Building {index}"))],
            "contact:street" => line("100 Market Street", "200 River Road"),
            "contact:city" => line("Denver", "Portland"),
            "contact:sp" => vec![usual("CO", "OR")],
            "contact:pc" => vec![usual("80202", "97201"), fixed("80202-1234")],
            "contact:cc" => vec![fixed("US")],
            "contact:email" => vec![
                email("registrations", ""),
                email("first.o'last+epp", "holds a dot, an apostrophe and a plus").in_own_case(),
            ],
            _ => vec![
                usual("+1.3035550100", "+1.5035550199"),
                fixed("+353.123456789012").in_own_case(),
                fixed("").in_own_case(),
            ],
        }
    }

    pub(super) fn postal_type(&self, index: usize) -> FieldValues {
        vec![match self.postal_type_at(index) {
            PostalType::Int => fixed("int"),
            PostalType::Loc => fixed("loc"),
        }]
    }

    /// A second address has the other form.
    fn postal_type_at(&self, index: usize) -> PostalType {
        match (self.target.rst.postal_types.first(), index) {
            (Some(PostalType::Loc), 0) | (Some(PostalType::Int) | None, 1..) => PostalType::Loc,
            _ => PostalType::Int,
        }
    }

    fn requires_fax(&self) -> bool {
        let required = &self.target.rst.required_contact_elements;
        self.form.verb() == Verb::Create && required.contains(&ContactElement::Fax)
    }
}
