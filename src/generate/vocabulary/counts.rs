//! How often each element occurs.

use super::{Alternative, Vocabulary, parent_and_name};
use crate::generate::form::{Section, Shape};
use crate::generate::tree::path_of;
use crate::target::{CheckForm, HostModel, MarkModel};
use crate::xml::Edition;
use crate::xml::grammar::{Particle, Term};

/// Keeps a check of ordinary size whatever the target allows.
const MOST_NAMES: u16 = 50;

/// The counts that should work, the plainest first, and those that are tried alone.
pub(super) struct Counts(pub Vec<u32>, pub Vec<u32>);

pub(super) fn exactly(count: impl Into<u32>) -> Counts {
    Counts(vec![count.into()], Vec::new())
}

pub(super) fn optional_if(is_possible: bool) -> Counts {
    Counts(vec![0, is_possible.into()], Vec::new())
}

impl Vocabulary<'_> {
    pub fn counts(&self, path: &str, particle: &Particle) -> Vec<Alternative<u32>> {
        let place = parent_and_name(path);
        let Counts(usual, alone) = self
            .envelope_counts(place)
            .or_else(|| self.contact_counts(place))
            .or_else(|| self.host_counts(place))
            .or_else(|| self.domain_counts(place))
            .or_else(|| self.launch_counts(place))
            .unwrap_or_else(|| by_schema(particle));
        let usual = usual.into_iter().map(described);
        let alone = alone.into_iter().map(|each| described(each).in_own_case());
        let mut alternatives: Vec<Alternative<u32>> = Vec::new();
        for each in usual.chain(alone) {
            let fits = each.value <= particle.max.unwrap_or(u32::MAX);
            if fits && alternatives.iter().all(|kept| kept.value != each.value) {
                alternatives.push(each);
            }
        }
        alternatives
    }

    /// The branches of a choice that suit the form.
    pub fn branches<'p>(
        &self,
        parent: &str,
        branches: &'p [Particle],
    ) -> Vec<Alternative<&'p Particle>> {
        let suited = |branch: &'p Particle| {
            let Term::Element(rule) = &branch.term else {
                return None;
            };
            let path = path_of(rule, parent);
            let plainest = self.counts(&path, branch).into_iter().next()?;
            (plainest.value > 0).then(|| Alternative {
                needs_own_case: plainest.needs_own_case,
                ..Alternative::new(branch, format!("holds {}", parent_and_name(&path).1))
            })
        };
        branches.iter().filter_map(suited).collect()
    }

    fn envelope_counts(&self, place: (&str, &str)) -> Option<Counts> {
        Some(match place {
            ("epp", name) => exactly(name == "command"),
            ("command", "extension") => exactly(self.form.has_extension()),
            ("command", "clTRID") => Counts(vec![1], vec![0]),
            ("command", verb) => exactly(verb == self.form.verb().to_string()),
            _ => return None,
        })
    }

    /// For a check of contacts or hosts.
    pub(super) fn one_or_two_names(&self) -> Counts {
        let most = self.target.limits.names_per_check.get();
        Counts(vec![1, most.min(2).into()], Vec::new())
    }

    fn domain_counts(&self, place: (&str, &str)) -> Option<Counts> {
        let objects = &self.target.objects;
        let has_contacts = !objects.contacts.is_empty();
        let servers = |model| match objects.hosts == model {
            true => Counts(vec![2], vec![1]),
            false => exactly(false),
        };
        Some(match place {
            ("domain:check", "domain:name") => {
                let most = self.target.limits.names_per_check.get().min(MOST_NAMES);
                Counts(vec![1, most.min(2).into(), most.into()], Vec::new())
            }
            ("domain:create", "domain:period") if self.form.zone.minimum_years.is_some() => {
                Counts(vec![1], vec![0])
            }
            ("domain:renew", "domain:period") => Counts(vec![1], vec![0]),
            ("domain:transfer", "domain:authInfo") => exactly(true),
            ("domain:create", "domain:ns") if objects.name_servers > 0 => Counts(vec![1], vec![0]),
            ("domain:create", "domain:registrant") if self.has_registrant() => {
                Counts(vec![1], vec![0])
            }
            ("domain:create", "domain:registrant") => Counts(vec![0], vec![has_contacts.into()]),
            ("domain:create", "domain:contact") if has_contacts => {
                let roles = u32::try_from(self.contact_roles().len()).unwrap_or_default();
                Counts(vec![roles], vec![0, (roles + 1).min(3)])
            }
            ("domain:update", "domain:add") => {
                exactly(self.form.shape == Shape::Update(Section::Add))
            }
            ("domain:update", "domain:rem") => {
                exactly(self.form.shape == Shape::Update(Section::Remove))
            }
            ("domain:add" | "domain:rem", "domain:ns") => exactly(true),
            (_, "domain:contact") => Counts(vec![0], vec![has_contacts.into()]),
            ("domain:add", "domain:status") => Counts(vec![0, 1, 2], Vec::new()),
            ("domain:rem", "domain:status") => Counts(vec![0], vec![1]),
            ("domain:chg", "domain:registrant") => optional_if(self.has_registrant()),
            // An empty `<domain:chg>` breaks the prose.
            ("domain:chg", "domain:authInfo") => exactly(true),
            (_, "domain:hostObj") => servers(HostModel::Objects),
            (_, "domain:hostAttr") => servers(HostModel::Attributes),
            (_, "domain:hostAddr") => Counts(vec![0], vec![1]),
            (_, "domain:null") => Counts(Vec::new(), vec![1]),
            (_, "domain:ext") => exactly(false),
            _ => return None,
        })
    }

    fn launch_counts(&self, place: (&str, &str)) -> Option<Counts> {
        use MarkModel::{Code, CodeWithMark, EncodedSignedMark, Mark, SignedMark};
        let zone = &self.form.zone;
        let with = |models: &[MarkModel]| {
            exactly(self.mark_model().is_some_and(|own| models.contains(&own)))
        };
        Some(match place {
            ("launch:check", "launch:phase") => {
                exactly(self.form.shape != Shape::Check(Some(CheckForm::Trademark)))
            }
            (_, "launch:phase") if zone.phase.is_empty() => exactly(false),
            (_, "launch:phase") if zone.implicit_phase => Counts(vec![1], vec![0]),
            (_, "launch:phase") => exactly(true),
            (_, "launch:applicationID") => {
                exactly(self.form.is_application() || self.target.edition == Edition::Draft2011)
            }
            (_, "launch:codeMark") => with(&[Code, Mark, CodeWithMark]),
            (_, "launch:code") => with(&[Code, CodeWithMark]),
            (_, "mark:mark") => with(&[Mark, CodeWithMark]),
            (_, "smd:signedMark") => with(&[SignedMark]),
            (_, "smd:encodedSignedMark") => with(&[EncodedSignedMark]),
            (_, "launch:notice") => exactly(self.has_notice()),
            (_, "launch:claimIssuer") => optional_if(!self.target.objects.contacts.is_empty()),
            // RFC 7848 wants a mark of some kind, and a name or an organisation for its holder.
            (_, "mark:trademark" | "mark:label") => Counts(vec![1], vec![2]),
            ("mark:holder", "mark:org") => exactly(true),
            _ => return None,
        })
    }
}

/// The fewest, one, two, and the most where there is a limit.
fn by_schema(particle: &Particle) -> Counts {
    let counts = [particle.min, 1, 2].into_iter().chain(particle.max);
    let counts = counts.filter(|count| *count >= particle.min);
    Counts(counts.collect(), Vec::new())
}

fn described(count: u32) -> Alternative<u32> {
    match count {
        0 => Alternative::new(count, "is left out"),
        1 => Alternative::new(count, "occurs once"),
        _ => Alternative::new(count, format!("occurs {count} times")),
    }
}
