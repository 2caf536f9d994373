//! What a registry is started with, and the services that follow from it.

use super::policy::{DataModel, HostModel, Policy};
use super::switches::{Fault, Faults, Variant};
use crate::tmch::Trust;
use crate::xml::{Edition, Schemas, ns};

pub const REGISTRARS: [&str; 2] = ["registrar-one", "registrar-two"];

const SECURE_TRANSFER: &str = "urn:ietf:params:xml:ns:epp:secure-authinfo-transfer-1.0";

/// A login extension has to be a registered one, so this borrows the element of RFC 8495.
pub const LOGIN_TOKEN: &str = ns::TOKEN;

/// The namespace of the variant `vendor-extension`.
pub const INTENDED_USE: &str = "urn:example:intended-use-1.0";

/// The namespace of the variants `product-extension` and `contact-eligibility`.
pub const REGISTRY_DATA: &str = "urn:example:registry-data-1.0";

/// Everything that stays the same while the registry runs.
pub struct Settings {
    pub edition: Edition,
    pub policy: Policy,
    pub faults: Faults,
    pub schemas: Schemas,
    pub trust: Trust,
    /// The allocation tokens that apply to any name.
    pub tokens: Vec<String>,
}

impl Settings {
    /// Both extensions are younger than the drafts of the launch mapping.
    pub fn has_fees_and_tokens(&self) -> bool {
        self.edition == Edition::Rfc8334 && !self.policy.has(Variant::NoFeesOrTokens)
    }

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
        let announces_token = (self.policy.login_token.is_some() || self.has_fees_and_tokens())
            && !self.faults.has(Fault::LoginExtensionUnannounced);
        let needs_registry_data = self.policy.has(Variant::ProductExtension)
            || self.policy.has(Variant::ContactEligibility);
        offered([
            (self.edition.launch_namespace(), true),
            (ns::SECDNS, !self.faults.has(Fault::GreetingOmitsDnssec)),
            (ns::RGP, true),
            (ns::LOGINSEC, true),
            (SECURE_TRANSFER, self.policy.secure_transfer),
            (ns::FEE, self.has_fees_and_tokens()),
            (ns::TOKEN, announces_token),
            (INTENDED_USE, self.policy.has(Variant::VendorExtension)),
            (REGISTRY_DATA, needs_registry_data),
            (ns::IDN, self.policy.has(Variant::IdnTable)),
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
