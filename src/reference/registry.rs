//! What all sessions share, and one command as the object mappings see it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use jiff::Timestamp;

use super::accounts::Accounts;
use super::faults::races::Glance;
use super::faults::{Fault, Faults};
use super::objects::Store;
use super::policy::{DataModel, HostModel, Policy};
use super::protocol::TransactionIds;
use super::variants::{Traffic, Variant, vendor};
use super::zone::Zone;
use crate::lock::locked;
use crate::tmch::Trust;
use crate::xml::{Document, Edition, Element, Schemas, ns};

pub const REGISTRARS: [&str; 2] = ["registrar-one", "registrar-two"];

const SECURE_TRANSFER: &str = "urn:ietf:params:xml:ns:epp:secure-authinfo-transfer-1.0";

/// A login extension has to be a registered one, so this borrows the element of RFC 8495.
pub const LOGIN_TOKEN: &str = "urn:ietf:params:xml:ns:allocationToken-1.0";

/// Everything that stays the same while the registry runs.
pub struct Settings {
    pub edition: Edition,
    pub policy: Policy,
    pub faults: Faults,
    pub schemas: Schemas,
    pub trust: Trust,
}

impl Settings {
    pub fn objects(&self) -> Vec<&'static str> {
        let has_hosts =
            self.policy.hosts == HostModel::Objects && !self.faults.has(Fault::GreetingOmitsHosts);
        offered([
            (ns::DOMAIN, true),
            (ns::CONTACT, self.policy.data_model != DataModel::Minimum),
            (ns::HOST, has_hosts),
            (
                "urn:example:object-1.0",
                self.faults.has(Fault::GreetingListsPrivateServices),
            ),
        ])
    }

    pub fn extensions(&self) -> Vec<&'static str> {
        let announces_token =
            self.policy.login_token.is_some() && !self.faults.has(Fault::LoginExtensionUnannounced);
        offered([
            (self.edition.launch_namespace(), true),
            (ns::SECDNS, !self.faults.has(Fault::GreetingOmitsDnssec)),
            (ns::RGP, true),
            (ns::LOGINSEC, true),
            (SECURE_TRANSFER, self.policy.secure_transfer),
            (LOGIN_TOKEN, announces_token),
            (vendor::NAMESPACE, self.policy.has(Variant::VendorExtension)),
            (
                "urn:example:extension-1.0",
                self.faults.has(Fault::GreetingListsPrivateServices),
            ),
        ])
    }
}

fn offered(services: impl IntoIterator<Item = (&'static str, bool)>) -> Vec<&'static str> {
    let services = services.into_iter();
    services
        .filter_map(|(uri, is_offered)| is_offered.then_some(uri))
        .collect()
}

pub struct Registry {
    pub settings: Settings,
    pub accounts: Accounts,
    pub traffic: Traffic,
    store: Mutex<Store>,
    /// Keeps transaction ids apart from those of an earlier start.
    started: Timestamp,
    transactions: AtomicU64,
}

impl Registry {
    pub fn new(settings: Settings, accounts: Accounts, zones: Vec<Zone>) -> Self {
        Self {
            store: Mutex::new(Store::new(zones, &settings.policy)),
            settings,
            accounts,
            traffic: Traffic::default(),
            started: Timestamp::now(),
            transactions: AtomicU64::new(1),
        }
    }

    /// One lock covers every object, which makes each command atomic.
    pub fn store(&self) -> MutexGuard<'_, Store> {
        locked(&self.store)
    }

    pub fn next_transaction_id(&self) -> String {
        let number = self.transactions.fetch_add(1, Ordering::Relaxed);
        format!("REF-{:x}-{number}", self.started.as_millisecond())
    }
}

/// A valid command from a registrar that has logged in.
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
    /// Only with a race fault.
    pub glance: Option<&'a Glance>,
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
