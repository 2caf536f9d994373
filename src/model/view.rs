//! What one info shows of an object.

use super::exchange::Exchange;
use super::field::{Field, Values};
use super::values::read;
use crate::rules::message::{flag, identifier, own_child, statuses, token};
use crate::target::HostModel;
use crate::xml::{Element, ns};

pub struct View<'a> {
    pub exchange: &'a Exchange<'a>,
    pub command: &'a Element,
    pub data: &'a Element,
    pub launch: Option<&'a Element>,
    /// Whether a registration is known to use the object.
    pub is_linked: bool,
}

impl<'a> View<'a> {
    /// Whether the object is on its way out, or its application is over.
    pub fn has_ended(&self) -> bool {
        let id = self.launch.and_then(|it| own_child(it, "applicationID"));
        let is_decided = self.has_launch_status("allocated") || self.has_launch_status("custom");
        self.has_status("pendingDelete")
            || self.has_launch_status("rejected")
            || (is_decided && id.is_some() && !self.is_waiting())
    }

    pub fn has_launch_status(&self, wanted: &str) -> bool {
        let mut shown = self.launch.into_iter().flat_map(statuses);
        shown.any(|status| status == wanted)
    }

    /// The server modifies an object itself when it validates it, or sets a status of its own.
    pub fn shows_servers_work(&self) -> bool {
        statuses(self.data).any(|it| it.starts_with("server") || it.starts_with("pend"))
    }

    pub fn is_waiting(&self) -> bool {
        self.has_status("pendingCreate")
    }

    pub fn has_status(&self, wanted: &str) -> bool {
        statuses(self.data).any(|status| status == wanted)
    }

    /// The element that holds a field. `None` if this info was not asked to show it.
    fn parent_of(&self, field: Field) -> Option<&'a Element> {
        let (observed, reply) = (self.exchange.observed, &self.exchange.reply);
        let hosts = identifier(self.command).and_then(|name| token(name, "hosts"));
        let lists = |kind| hosts.is_none_or(|hosts| hosts == "all" || hosts == kind);
        let has_host_objects = observed.target.objects.hosts == HostModel::Objects;
        match field {
            Field::NameServers | Field::Glue => lists("del").then_some(self.data),
            Field::Subordinates => (lists("sub") && has_host_objects).then_some(self.data),
            Field::Marks => {
                let asked = (self.exchange.request).launch(self.launch?.namespace())?;
                self.launch
                    .filter(|_| flag(asked, "includeMark") == Some(true))
            }
            Field::DsRecords | Field::Keys => {
                let data = reply.extension_named(ns::SECDNS, "infData");
                data.or(observed.chose_dnssec.then_some(reply.response))
            }
            _ => Some(self.data),
        }
    }

    /// The values of a field, and the element that holds them.
    pub fn shown(&self, field: Field, name: &str) -> Option<(Values, &'a Element)> {
        let parent = self.parent_of(field)?;
        let values = match parent.namespace() {
            ns::EPP => Values::new(),
            _ => read(field, parent, name),
        };
        Some((values, parent))
    }
}
