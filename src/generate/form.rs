//! The commands that a zone offers, each in its plainest shape.

use crate::target::{CheckForm, Creates, MarkModel, Operation, Target, Zone};
use crate::xml::Edition;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum DomainCommand {
    Check,
    Create,
    Info,
    Update,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `None`: without the launch extension.
    Check(Option<CheckForm>),
    Create {
        mark: Option<MarkModel>,
        has_notice: bool,
    },
    Info,
    /// The section that carries name servers, contacts and statuses.
    Update(Section),
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Add,
    Remove,
}

#[derive(Clone, Debug)]
pub struct Form {
    pub zone: Zone,
    pub shape: Shape,
}

impl Form {
    /// Every form of a command that the target's zones offer.
    pub fn all(verb: DomainCommand, target: &Target, zones: &[Zone]) -> Vec<Self> {
        let zones = zones.iter().filter(|zone| !zone.moves);
        let in_zone = |zone: &Zone| {
            let shapes = shapes(verb, zone, target).into_iter();
            let zone = zone.clone();
            shapes.map(move |shape| Self {
                zone: zone.clone(),
                shape,
            })
        };
        zones.flat_map(in_zone).collect()
    }

    pub fn verb(&self) -> DomainCommand {
        match self.shape {
            Shape::Check(_) => DomainCommand::Check,
            Shape::Create { .. } => DomainCommand::Create,
            Shape::Info => DomainCommand::Info,
            Shape::Update(_) => DomainCommand::Update,
            Shape::Delete => DomainCommand::Delete,
        }
    }

    pub fn is_application(&self) -> bool {
        self.zone.creates == Creates::Application
    }

    pub fn has_extension(&self) -> bool {
        match self.shape {
            Shape::Check(form) => form.is_some(),
            Shape::Create { mark, has_notice } => {
                mark.is_some() || has_notice || self.zone.general_form
            }
            Shape::Info => self.zone.general_form && self.offers(Operation::Info),
            Shape::Update(_) | Shape::Delete => self.is_application(),
        }
    }

    pub fn offers(&self, operation: Operation) -> bool {
        self.zone.operations.contains(&operation)
    }

    /// Whether the target file says that the plainest command works. It does not say so of a
    /// mark that we made up, which a validator need not know.
    pub fn must_be_accepted(&self) -> bool {
        !matches!(
            self.shape,
            Shape::Create {
                mark: Some(MarkModel::Mark | MarkModel::CodeWithMark),
                ..
            }
        )
    }

    pub fn needs_clearinghouse(&self) -> bool {
        match self.shape {
            Shape::Check(_) => false,
            Shape::Create { mark, has_notice } => mark.is_some() || has_notice,
            _ => self.zone.needs_mark,
        }
    }

    /// The template that reads the object, if the zone lets it be read.
    pub fn reader(&self) -> Option<&'static str> {
        if !self.is_application() {
            return Some("domain/info");
        }
        self.offers(Operation::Info).then_some("launch/info")
    }
}

fn shapes(verb: DomainCommand, zone: &Zone, target: &Target) -> Vec<Shape> {
    let is_open_to = |operation| match zone.creates {
        Creates::Application => zone.operations.contains(&operation),
        // A pending registration takes no transform, and a listed label is too scarce to spend.
        Creates::Registration => !zone.pending && !zone.needs_mark,
    };
    match verb {
        DomainCommand::Check => check_shapes(zone, target.edition),
        DomainCommand::Create => create_shapes(zone),
        DomainCommand::Info if is_open_to(Operation::Info) => vec![Shape::Info],
        DomainCommand::Update if is_open_to(Operation::Update) => {
            vec![Shape::Update(Section::Add), Shape::Update(Section::Remove)]
        }
        DomainCommand::Delete if is_open_to(Operation::Delete) => vec![Shape::Delete],
        DomainCommand::Info | DomainCommand::Update | DomainCommand::Delete => Vec::new(),
    }
}

fn check_shapes(zone: &Zone, edition: Edition) -> Vec<Shape> {
    let is_offered = |form: &&CheckForm| match form {
        _ if edition == Edition::Draft2011 => false,
        CheckForm::Claims => zone.claims_check_phase.as_ref().unwrap_or(&zone.phase) == "claims",
        CheckForm::Avail => true,
        CheckForm::Trademark => edition == Edition::Rfc8334,
    };
    let forms = zone.check_forms.iter().filter(is_offered).copied();
    forms.map(Some).chain([None]).map(Shape::Check).collect()
}

fn create_shapes(zone: &Zone) -> Vec<Shape> {
    let shape = |mark, has_notice| Shape::Create { mark, has_notice };
    if zone.needs_mark {
        let models = zone.mark_models.iter();
        return models
            .map(|model| shape(Some(*model), zone.notices))
            .collect();
    }
    let with_notice = zone.notices.then(|| shape(None, true));
    [shape(None, false)]
        .into_iter()
        .chain(with_notice)
        .collect()
}
