//! A zone, and the rules of each launch phase that it has.

mod defaults;
mod status;
mod terms;

pub use defaults::{default_zones, zones_with_terms};
use serde::Serialize;
pub use status::{Standing, Status};
pub use terms::{Fees, PREMIUM_CLASS, PREMIUM_LABELS, RESERVED_LABELS, Terms};

use super::protocol::Fields;
use crate::xml::Element;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phase {
    /// Empty in a 2011 zone that has no phases.
    pub value: String,
    /// The sub-phase, or the name of a custom phase.
    pub name: Option<String>,
}

impl Phase {
    pub fn new(value: &str, name: Option<&str>) -> Self {
        Self {
            value: value.to_owned(),
            name: name.map(str::to_owned),
        }
    }

    pub fn read(element: &Element) -> Self {
        Self {
            value: element.token(),
            name: element.token_attribute("name"),
        }
    }

    pub fn element(&self, namespace: &str) -> Option<Element> {
        let element =
            Element::new(namespace, "phase").with_optional_attribute("name", self.name.as_ref());
        (!self.value.is_empty()).then(|| element.with_text(&self.value))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Creates {
    Application,
    #[default]
    Registration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::EnumString)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum CheckForm {
    Claims,
    Avail,
    Trademark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum MarkModel {
    Code,
    Mark,
    CodeWithMark,
    SignedMark,
    EncodedSignedMark,
}

/// What another registrar gets when it asks about an application.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ForeignInfo {
    #[default]
    Refused,
    Filtered,
    /// 2303 for every command, which only the 2011 draft allows.
    Hidden,
}

/// One phase of a zone, with its policy.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub phase: Phase,
    pub creates: Creates,
    pub check_forms: Vec<CheckForm>,
    /// With any, every create needs a mark.
    pub mark_models: Vec<MarkModel>,
    pub marks_per_create: usize,
    pub notices: bool,
    /// Whether notices are checked before allocation, and not at the create.
    pub defers_notices: bool,
    /// The phase that a claims check names, where that is not the phase of a create.
    pub claims_check_phase: Option<Phase>,
    /// Whether a create with the launch extension needs a notice.
    pub refuses_general_form: bool,
    pub validators: Vec<String>,
    pub idn: bool,
    /// Whether registrations wait for a decision, as applications do.
    pub pending: bool,
    /// What the operator may set.
    pub statuses: Vec<Status>,
    pub custom_status: Option<&'static str>,
    pub sub_status: Option<&'static str>,
    /// Whether a 2011 create may leave the phase out.
    pub implicit_phase: bool,
    pub foreign_info: ForeignInfo,
    /// Whether a withdrawn 2011 application is cancelled now and purged later.
    pub purges_later: bool,
    pub terms: Terms,
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub name: String,
    /// What the zone is there to show, for the target file.
    pub purpose: &'static str,
    pub stages: Vec<Stage>,
    /// Which stage is active, if they follow one another. Otherwise all are.
    current: Option<usize>,
}

impl Zone {
    fn simultaneous(name: &str, purpose: &'static str, stages: Vec<Stage>) -> Self {
        Self {
            name: name.to_owned(),
            purpose,
            stages,
            current: None,
        }
    }

    fn sequential(name: &str, purpose: &'static str, stages: Vec<Stage>) -> Self {
        Self {
            current: Some(0),
            ..Self::simultaneous(name, purpose, stages)
        }
    }

    pub fn is_sequential(&self) -> bool {
        self.current.is_some()
    }

    pub fn active(&self) -> &[Stage] {
        match self.current {
            Some(index) => self.stages.get(index..=index).unwrap_or_default(),
            None => &self.stages,
        }
    }

    /// The rules of a phase, whether or not it is active.
    pub fn stage(&self, phase: &Phase) -> Option<&Stage> {
        self.stages.iter().find(|stage| stage.phase == *phase)
    }

    /// Makes a phase active, and says whether the zone has it.
    pub fn enter(&mut self, phase: &Phase) -> bool {
        let index = self.stages.iter().position(|stage| stage.phase == *phase);
        if index.is_some() && self.is_sequential() {
            self.current = index;
        }
        index.is_some()
    }
}
