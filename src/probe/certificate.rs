//! The server's certificate.

use std::time::Duration;

use jiff::Timestamp;
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::aws_lc_rs::default_provider;
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, RootCertStore};
use rustls_pki_types::{CertificateDer, TrustAnchor, UnixTime};
use x509_parser::oid_registry::OID_PKIX_AUTHORITY_INFO_ACCESS;
use x509_parser::prelude::X509Certificate;

use super::addresses::{addresses, handshake, leave_out};
use super::observation::{Observation, Observed};
use crate::rules::ids;
use crate::session::{Log, Stop};
use crate::target::Target;
use crate::wire::tls::Trust;
use crate::wire::{Address, CertificateFlaw};

type Chain = Vec<CertificateDer<'static>>;

pub async fn dates_and_name(target: &Target, log: &mut Log) -> Observed {
    let name = &target.transport.server_name;
    let mut seen = Vec::new();
    for (address, chain) in chains(target, log).await? {
        let (own, parsed) = leaf(&chain)?;
        let validity = parsed.validity();
        let subject = format!("the certificate at {address}");
        let dates = format!(
            "valid from {} to {}",
            validity.not_before, validity.not_after
        );
        seen.push(Observation::of_value(
            ids::RST_TLS_IN_DATE,
            subject,
            "the server showed a certificate that is not valid today",
            "valid today",
            dates,
            validity.is_valid(),
        ));
        let named = ParsedCertificate::try_from(own).and_then(|own| verify_server_name(&own, name));
        let subject = format!("the name {} at {address}", name.to_str());
        seen.push(Observation::new(
            ids::RST_TLS_NAME,
            subject,
            "the server showed a certificate that is not for its host name",
            "the host name among the subjectAltNames",
            named.map_err(in_words),
        ));
    }
    Ok(seen)
}

pub async fn own_chain(target: &Target, log: &mut Log) -> Observed {
    match &target.transport.trust {
        Some(Trust::Known { roots, .. }) if !roots.is_empty() => {
            verify(target, ids::RST_TLS_CHAIN, roots, log).await
        }
        _ => Err(Stop::NotTested("it needs `tls.ca`".into())),
    }
}

pub async fn public_chain(target: &Target, log: &mut Log) -> Observed {
    match Trust::system() {
        Trust::Known { roots, .. } => verify(target, ids::RST_TLS_PUBLIC_CA, &roots, log).await,
        _ => Ok(Vec::new()),
    }
}

async fn verify(
    target: &Target,
    rule: &'static str,
    roots: &RootCertStore,
    log: &mut Log,
) -> Observed {
    let is_own_root = rule == ids::RST_TLS_CHAIN;
    let algorithms = default_provider().signature_verification_algorithms.all;
    let mut seen = Vec::new();
    for (address, chain) in chains(target, log).await? {
        let (own, parsed) = leaf(&chain)?;
        let (others, time) = (chain.get(1..).unwrap_or_default(), while_valid(&parsed));
        let key = parsed.tbs_certificate.subject_pki.raw;
        let is_root = |root: &TrustAnchor| key.ends_with(&root.subject_public_key_info);
        let verified = match is_own_root && roots.roots.iter().any(is_root) {
            true => Ok(()),
            false => ParsedCertificate::try_from(own).and_then(|own| {
                verify_server_cert_signed_by_trust_anchor(&own, roots, others, time, algorithms)
            }),
        };
        // Public authorities issue from intermediates, and say where those can be had.
        let mut extensions = parsed.iter_extensions();
        let is_cut_short = verified == Err(CertificateError::UnknownIssuer.into())
            && others.is_empty()
            && parsed.issuer() != parsed.subject()
            && (is_own_root || extensions.any(|each| each.oid == OID_PKIX_AUTHORITY_INFO_ACCESS));
        let code = match is_cut_short {
            true => "EPP_TLS_CERTIFICATE_CHAIN_MISSING",
            false => "EPP_TLS_UNTRUSTED_CERTIFICATE",
        };
        let subject = format!("the chain at {address}, issued by {}", parsed.issuer());
        let expected = "a whole chain to a trusted root";
        let deed = match (is_cut_short, is_own_root) {
            (true, _) => "the server showed its certificate without the chain that issued it",
            (_, true) => "the server showed a certificate that does not lead to `tls.ca`",
            _ => "the server showed a certificate that does not lead to a public authority",
        };
        let verified = verified.map_err(in_words);
        seen.push(Observation::new(rule, subject, deed, expected, verified).with_rst_code(code));
    }
    Ok(seen)
}

fn in_words(error: rustls::Error) -> String {
    format!("a certificate that {}", CertificateFlaw::of(&error).fault)
}

async fn chains(target: &Target, log: &mut Log) -> Result<Vec<(Address, Chain)>, Stop> {
    let mut chains = Vec::new();
    for address in addresses(target).await? {
        match handshake(target, &address).await {
            Ok(security) => chains.push((address, security.certificates)),
            Err(cause) => leave_out(&address, cause, log),
        }
    }
    if chains.is_empty() {
        return Err(Stop::error("no address completes a TLS handshake"));
    }
    Ok(chains)
}

fn leaf(chain: &Chain) -> Result<(&CertificateDer<'static>, X509Certificate<'_>), Stop> {
    let unreadable = || Stop::error("the server's certificate cannot be read");
    let own = chain.first().ok_or_else(unreadable)?;
    let (_, parsed) = x509_parser::parse_x509_certificate(own).map_err(|_| unreadable())?;
    Ok((own, parsed))
}

/// The present, or the nearest time at which the certificate was valid: its dates have a
/// requirement of their own.
fn while_valid(certificate: &X509Certificate) -> UnixTime {
    let validity = certificate.validity();
    let seconds = Timestamp::now()
        .as_second()
        .min(validity.not_after.timestamp())
        .max(validity.not_before.timestamp());
    UnixTime::since_unix_epoch(Duration::from_secs(seconds.try_into().unwrap_or(0)))
}
