//! The target, its zones and its registrars as scenarios and templates see them.

use std::sync::Arc;

use minijinja::value::{Enumerator, Object, Serde};
use minijinja::{Value, context};
use rustls_pki_types::CertificateDer;

use super::Scope;
use crate::target::{Environment, Registrar, Role, Target, Zone};

/// A zone that templates read by its facts and functions read as a [`Zone`].
#[derive(Debug)]
pub struct ZoneValue {
    pub zone: Zone,
    facts: Value,
}

impl ZoneValue {
    pub fn wrap(zone: &Zone) -> Value {
        Value::from_object(Self {
            zone: zone.clone(),
            facts: Serde(zone).into(),
        })
    }
}

impl Object for ZoneValue {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match key.as_str()? {
            "next" => Some(self.zone.next.iter().map(Self::wrap).collect()),
            "simultaneous" => Some(self.zone.simultaneous.iter().map(Self::wrap).collect()),
            fact => self.facts.get_attr(fact).ok(),
        }
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(self.facts.try_iter().into_iter().flatten().collect())
    }
}

/// The variables `target` and `registrars`, which are known before anything is sent.
pub fn target_scope(target: &Target) -> Scope {
    let (main, other) = (&target.main, target.other.as_ref());
    let facts = context! {
        edition => target.edition.to_string(),
        launch_namespace => target.edition.launch_namespace(),
        objects => Serde(&target.objects),
        fees => Serde(&target.fees),
        rst => Serde(&target.rst),
        names_per_check => target.limits.names_per_check.get(),
        command_bytes => target.limits.command_bytes.get(),
        zones => target.zones.iter().map(ZoneValue::wrap).collect::<Value>(),
        tls => target.transport.trust.is_some(),
        password_has_letters => main.password.contains(|c: char| c.is_ascii_alphabetic()),
        is_test => target.environment == Environment::Test,
        has_certificate => main.tls.as_ref().is_some_and(|tls| tls.client_auth_cert_resolver.has_certs()),
        has_other_certificate => other.and_then(certificate).is_some_and(|other| Some(other) != certificate(main)),
        has_other_registrar => other.is_some(),
        has_clearinghouse => target.clearinghouse.is_some(),
        has_set_status => target.hooks.set_status.is_some(),
        has_find_application => target.hooks.find_application.is_some(),
        has_set_phase => target.hooks.set_phase.is_some(),
    };
    let registrars = context! {
        main => main.id.as_str(),
        other => other.map(|other| other.id.as_str()),
        main_sponsor => main.sponsor_id.as_str(),
        main_contact => main.contact.as_deref(),
        other_contact => other.and_then(|other| other.contact.as_deref()),
        other_sponsor => other.map(|other| other.sponsor_id.as_str()),
    };
    let mut scope = Scope::default();
    scope.set("target", facts);
    scope.set("registrars", registrars);
    scope
}

/// The variable `registrar`.
pub fn registrar_value(role: Role, registrar: &Registrar) -> Value {
    context! {
        role => role.to_string(),
        id => registrar.id.as_str(),
        sponsor_id => registrar.sponsor_id.as_str(),
        password => registrar.password.as_str(),
        login_security => registrar.login_security,
        objects => Serde(&registrar.objects),
        extensions => Serde(&registrar.extensions),
    }
}

/// The certificate that a registrar shows to the server.
fn certificate(registrar: &Registrar) -> Option<CertificateDer<'static>> {
    let identity = crate::wire::tls::identity(registrar.tls.as_ref()?)?;
    identity.cert.first().cloned()
}
