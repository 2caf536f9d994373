//! The commands that a target offers, each in its plainest shape.

use strum::{EnumIter, IntoEnumIterator};

use crate::target::{CheckForm, Creates, HostModel, MarkModel, Operation, Role, Target, Zone};
use crate::xml::{Edition, ns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Verb {
    Check,
    Create,
    Info,
    Update,
    Delete,
    Renew,
    Transfer,
}

/// The commands that one property is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Commands {
    #[strum(to_string = "{0}")]
    Domain(Verb),
    Contact,
    Host,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Object {
    Domain,
    Contact,
    #[strum(to_string = "host")]
    ExternalHost,
    #[strum(to_string = "host")]
    SubordinateHost,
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
    /// The section that the plainest update has.
    Update(Section),
    Delete,
    Renew,
    Transfer(TransferOp),
}

const PLAIN_CREATE: Shape = Shape::Create {
    mark: None,
    has_notice: false,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Add,
    Remove,
    Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum TransferOp {
    Request,
    Query,
    Approve,
    Reject,
    Cancel,
}

#[derive(Clone, Debug)]
pub struct Form {
    pub zone: Zone,
    pub object: Object,
    pub shape: Shape,
}

impl Form {
    /// Every form of these commands that the target offers.
    pub fn all(commands: Commands, target: &Target, zones: &[Zone]) -> Vec<Self> {
        let mut zones = Vec::from_iter(zones.iter().filter(|zone| !zone.moves));
        let mut forms = Vec::new();
        let mut add = |zone: Option<&&Zone>, object, shapes: &[Shape]| {
            let form = |shape: &Shape| {
                let (zone, shape) = (Zone::clone(zone?), *shape);
                Some(Self {
                    zone,
                    object,
                    shape,
                })
            };
            forms.extend(shapes.iter().filter_map(form));
        };
        // Contacts and hosts are the same in every zone, so the plainest one serves.
        if !matches!(commands, Commands::Domain(_)) {
            zones.sort_by_key(|zone| (!takes_transforms(zone), zone.has_terms(), zone.needs_mark));
        }
        let common = [Shape::Check(None), PLAIN_CREATE, Shape::Info, Shape::Delete];
        match commands {
            Commands::Domain(verb) => {
                for zone in &zones {
                    add(Some(zone), Object::Domain, &shapes(verb, zone, target));
                }
            }
            Commands::Contact if !target.objects.contacts.is_empty() => {
                let update = Shape::Update(Section::Change);
                let transfer = target.other.as_ref().map(|_| TransferOp::Request);
                let mut own = vec![update];
                own.extend(transfer.map(Shape::Transfer));
                add(zones.first(), Object::Contact, &common);
                add(zones.first(), Object::Contact, &own);
            }
            Commands::Host if target.objects.hosts == HostModel::Objects => {
                let [adding, removing] = [Section::Add, Section::Remove].map(Shape::Update);
                let own = [PLAIN_CREATE, adding, removing];
                let parent = zones.first().filter(|zone| takes_transforms(zone));
                add(zones.first(), Object::ExternalHost, &common);
                add(parent, Object::SubordinateHost, &own);
            }
            Commands::Contact | Commands::Host => {}
        }
        forms
    }

    pub fn verb(&self) -> Verb {
        match self.shape {
            Shape::Check(_) => Verb::Check,
            Shape::Create { .. } => Verb::Create,
            Shape::Info => Verb::Info,
            Shape::Update(_) => Verb::Update,
            Shape::Delete => Verb::Delete,
            Shape::Renew => Verb::Renew,
            Shape::Transfer(_) => Verb::Transfer,
        }
    }

    /// Such as `domain:create`.
    pub fn command(&self) -> String {
        format!("{}:{}", self.object, self.verb())
    }

    pub fn namespace(&self) -> &'static str {
        match self.object {
            Object::Domain => ns::DOMAIN,
            Object::Contact => ns::CONTACT,
            Object::ExternalHost | Object::SubordinateHost => ns::HOST,
        }
    }

    pub fn sender(&self) -> Role {
        match self.shape {
            Shape::Transfer(TransferOp::Request | TransferOp::Cancel) => Role::Other,
            _ => Role::Main,
        }
    }

    pub fn is_query(&self) -> bool {
        use Shape::{Check, Info, Transfer};
        matches!(self.shape, Check(_) | Info | Transfer(TransferOp::Query))
    }

    pub fn is_application(&self) -> bool {
        self.object == Object::Domain && self.zone.creates == Creates::Application
    }

    pub fn has_extension(&self) -> bool {
        match self.shape {
            _ if self.object != Object::Domain => false,
            Shape::Check(form) => form.is_some(),
            Shape::Create { mark, has_notice } => {
                mark.is_some() || has_notice || self.zone.general_form
            }
            Shape::Info => self.zone.general_form && self.offers(Operation::Info),
            Shape::Update(_) | Shape::Delete => self.is_application(),
            Shape::Renew | Shape::Transfer(_) => false,
        }
    }

    pub fn offers(&self, operation: Operation) -> bool {
        self.zone.operations.contains(&operation)
    }

    /// Whether the target file says that the plainest command works. It does not say so of a
    /// mark that we made up, nor of what policy often forbids on a new object.
    pub fn must_be_accepted(&self) -> bool {
        match (self.object, self.shape) {
            (
                _,
                Shape::Create {
                    mark: Some(mark), ..
                },
            ) => !matches!(mark, MarkModel::Mark | MarkModel::CodeWithMark),
            (Object::SubordinateHost, _) | (_, Shape::Renew | Shape::Transfer(_)) => false,
            (Object::Domain, _) => true,
            _ => self.is_query() || self.verb() == Verb::Create,
        }
    }

    pub fn needs_clearinghouse(&self) -> bool {
        match self.shape {
            Shape::Check(_) => false,
            Shape::Create { mark, has_notice } => mark.is_some() || has_notice,
            _ => self.object == Object::Domain && self.zone.needs_mark,
        }
    }

    /// Whether each command may use up one of the zone's allocation tokens.
    pub fn spends_tokens(&self) -> bool {
        let may_carry_one = matches!(self.verb(), Verb::Create | Verb::Transfer);
        self.object == Object::Domain && may_carry_one && !self.zone.token_commands.is_empty()
    }

    /// The template that reads the object, if the zone lets it be read.
    pub fn reader(&self) -> Option<String> {
        if !self.is_application() {
            return Some(format!("{}/info", self.object));
        }
        (self.offers(Operation::Info)).then(|| "launch/info".to_owned())
    }
}

/// A pending registration takes no transform, and a listed label is too scarce to spend.
fn takes_transforms(zone: &Zone) -> bool {
    zone.creates == Creates::Registration && !zone.pending && !zone.needs_mark
}

fn shapes(verb: Verb, zone: &Zone, target: &Target) -> Vec<Shape> {
    let is_open_to = |operation| match zone.creates {
        Creates::Application => zone.operations.contains(&operation),
        Creates::Registration => takes_transforms(zone),
    };
    match verb {
        Verb::Check => check_shapes(zone, target.edition),
        Verb::Create => create_shapes(zone),
        Verb::Info if is_open_to(Operation::Info) => vec![Shape::Info],
        Verb::Update if is_open_to(Operation::Update) => {
            vec![Shape::Update(Section::Add), Shape::Update(Section::Remove)]
        }
        Verb::Delete if is_open_to(Operation::Delete) => vec![Shape::Delete],
        Verb::Renew if takes_transforms(zone) => vec![Shape::Renew],
        Verb::Transfer if takes_transforms(zone) => {
            TransferOp::iter().map(Shape::Transfer).collect()
        }
        Verb::Info | Verb::Update | Verb::Delete | Verb::Renew | Verb::Transfer => Vec::new(),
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
