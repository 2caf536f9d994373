//! Namespace names, and the prefixes that the harness writes them with.

pub const EPP: &str = "urn:ietf:params:xml:ns:epp-1.0";
pub const EPPCOM: &str = "urn:ietf:params:xml:ns:eppcom-1.0";
pub const DOMAIN: &str = "urn:ietf:params:xml:ns:domain-1.0";
pub const HOST: &str = "urn:ietf:params:xml:ns:host-1.0";
pub const CONTACT: &str = "urn:ietf:params:xml:ns:contact-1.0";
pub const LAUNCH: &str = "urn:ietf:params:xml:ns:launch-1.0";
pub const LAUNCH_2011: &str = "urn:ietf:params:xml:ns:launchphase-1.0";
pub const MARK: &str = "urn:ietf:params:xml:ns:mark-1.0";
pub const SMD: &str = "urn:ietf:params:xml:ns:signedMark-1.0";
pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const SECDNS: &str = "urn:ietf:params:xml:ns:secDNS-1.1";
pub const RGP: &str = "urn:ietf:params:xml:ns:rgp-1.0";
pub const LOGINSEC: &str = "urn:ietf:params:xml:ns:epp:loginSec-1.0";
pub const FEE: &str = "urn:ietf:params:xml:ns:epp:fee-1.0";
pub const TOKEN: &str = "urn:ietf:params:xml:ns:allocationToken-1.0";
pub const CHANGE_POLL: &str = "urn:ietf:params:xml:ns:changePoll-1.0";
pub const IDN: &str = "urn:ietf:params:xml:ns:idn-1.0";
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// Prefix and namespace. `launch` stands for the namespace of whichever edition is in use.
pub const PREFIXES: &[(&str, &str)] = &[
    ("epp", EPP),
    ("eppcom", EPPCOM),
    ("domain", DOMAIN),
    ("host", HOST),
    ("contact", CONTACT),
    ("launch", LAUNCH),
    ("launch", LAUNCH_2011),
    ("mark", MARK),
    ("smd", SMD),
    ("ds", DSIG),
    ("secDNS", SECDNS),
    ("rgp", RGP),
    ("loginSec", LOGINSEC),
    ("fee", FEE),
    ("allocationToken", TOKEN),
    ("changePoll", CHANGE_POLL),
    ("idn", IDN),
    ("xsi", XSI),
    ("xml", XML),
];

pub fn prefix(namespace: &str) -> Option<&'static str> {
    PREFIXES
        .iter()
        .find(|(_, known)| *known == namespace)
        .map(|(prefix, _)| *prefix)
}

/// A name as paths and messages show it, whatever prefix the frame used.
pub fn display_name(namespace: &str, name: &str) -> String {
    match prefix(namespace) {
        Some("epp") => name.to_owned(),
        Some(prefix) => [prefix, ":", name].concat(),
        None => format!("{{{namespace}}}{name}"),
    }
}
