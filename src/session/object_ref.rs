//! The object that a command is about, with its phase, its zone and its period.

use super::request::Request;
use crate::target::{Target, Zone};
use crate::xml::{Element, ns, value};

pub struct ObjectRef<'a> {
    /// Such as `<domain:create>`.
    pub object: &'a Element,
    pub launch: Option<&'a Element>,
    /// The first, in a check.
    pub name: String,
}

impl<'a> ObjectRef<'a> {
    pub fn of(request: &'a Request, target: &Target) -> Option<Self> {
        Self::in_command(request.command()?, target)
    }

    pub fn in_command(command: &'a Element, target: &Target) -> Option<Self> {
        let object = command.elements().next()?.elements().next()?;
        let name = match object.namespace() {
            ns::CONTACT => object.child(ns::CONTACT, "id")?.token(),
            own @ (ns::DOMAIN | ns::HOST) => {
                object.child(own, "name")?.token().to_ascii_lowercase()
            }
            _ => return None,
        };
        let extension = command.child(ns::EPP, "extension");
        let launch = target.edition.launch_namespace();
        Some(Self {
            object,
            launch: extension.and_then(|extension| extension.child(launch, object.name())),
            name,
        })
    }

    pub fn launch_child(&self, name: &str) -> Option<&Element> {
        let launch = self.launch?;
        launch.child(launch.namespace(), name)
    }

    pub fn phase(&self) -> Option<String> {
        self.launch_child("phase").map(Element::token)
    }

    pub fn sub_phase(&self) -> Option<String> {
        Some(value::collapse(
            self.launch_child("phase")?.attribute("name")?,
        ))
    }

    pub fn zone<'t>(&self, target: &'t Target) -> Option<&'t Zone> {
        let (phase, sub_phase) = (self.phase(), self.sub_phase());
        let zone = target.zone_of(&self.name, phase.as_deref(), sub_phase.as_deref());
        zone.filter(|_| self.object.namespace() != ns::CONTACT)
    }

    /// The number and its unit. `None` too for a period that the schema refuses.
    pub fn period(&self) -> Option<(u8, char)> {
        let period = self.object.child(ns::DOMAIN, "period")?;
        let unit = value::trim(period.attribute("unit")?).parse().ok()?;
        let number = period.token().parse().ok()?;
        (matches!(unit, 'y' | 'm') && (1..=99).contains(&number)).then_some((number, unit))
    }
}
