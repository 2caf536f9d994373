//! One command, as the object mappings see it.

use jiff::Timestamp;

use super::policy::DataModel;
use super::protocol::TransactionIds;
use super::settings::{REGISTRARS, Settings};
use super::switches::{Fault, Variant};
use crate::xml::{Document, Element};

/// A valid command from a registrar that has logged in.
#[derive(Clone)]
pub struct Request<'a> {
    pub settings: &'a Settings,
    pub registrar: &'a str,
    /// The extension namespaces that the client chose at login.
    pub session_extensions: &'a [String],
    pub document: &'a Document,
    /// The EPP element that names the command, such as `<transfer>`.
    pub action: &'a Element,
    /// The object mapping's element, such as `<domain:transfer>`.
    pub object: &'a Element,
    pub extensions: Vec<&'a Element>,
    pub transaction: &'a TransactionIds,
    pub now: Timestamp,
    /// The id that a race fault gives to a new application.
    pub stale_application_id: Option<String>,
}

impl Request<'_> {
    pub fn faulty(&self, fault: Fault) -> bool {
        self.settings.faults.has(fault)
    }

    pub fn varies(&self, variant: Variant) -> bool {
        self.settings.policy.has(variant)
    }

    pub fn chose(&self, extension: &str) -> bool {
        self.session_extensions.iter().any(|uri| uri == extension)
    }

    /// Whether this registrar's domains have contacts.
    pub fn sends_contacts(&self) -> bool {
        match self.settings.policy.data_model {
            DataModel::Minimum => false,
            DataModel::Maximum => true,
            DataModel::PerRegistrar => self.registrar == REGISTRARS[0],
        }
    }

    pub fn extension(&self, namespace: &str) -> Option<&Element> {
        self.extensions
            .iter()
            .copied()
            .find(|extension| extension.namespace() == namespace)
    }
}
