//! Checks of the transport that no EPP command can make, each at every address of the server.

mod certificate;
mod handshake;
mod service;

use std::collections::BTreeSet;

use crate::scenario::Probe;
use crate::script::steps::Script;
use crate::session::connection::finding;
use crate::session::log::Entry;
use crate::session::stop::Stop;
use crate::target::Role;
use crate::wire::Address;

pub use certificate::{shown_certificate, stranger};

impl Script<'_> {
    pub async fn probe(&mut self, probe: Probe) -> Result<(), Stop> {
        // Idle connections could use up the server's limit, and a refusal would be misread.
        let engine = self.supply.engine.clone();
        self.actor.let_go().await;
        for role in [Role::Main, Role::Other] {
            if let Ok(pool) = engine.pool(role) {
                pool.close(&engine, &mut self.actor.log).await;
            }
        }
        match probe {
            Probe::Dns => self.probe_dns().await,
            Probe::Port => self.probe_port().await,
            Probe::Reachable => self.probe_reachable().await,
            Probe::Greetings => self.probe_greetings().await,
            Probe::Logins => self.probe_logins(),
            Probe::SameInfo => self.probe_same_info().await,
            Probe::PlainTcp => self.probe_plain_tcp().await,
            Probe::RequiredTls => self.probe_required_tls().await,
            Probe::OldTls => self.probe_old_tls().await,
            Probe::RecommendedCiphers => self.probe_recommended_ciphers().await,
            Probe::WeakCiphers => self.probe_weak_ciphers().await,
            Probe::Certificate => self.probe_certificate().await,
            Probe::Chain => self.probe_chain().await,
            Probe::PublicCa => self.probe_public_ca().await,
        }
    }

    /// `rst.addresses`, or else all that the host's name resolves to.
    async fn addresses(&self) -> Result<Vec<Address>, Stop> {
        let target = &self.engine().target;
        if !target.rst.addresses.is_empty() {
            return Ok(target.rst.addresses.clone());
        }
        self.resolve().await.map_err(Stop::Error)
    }

    async fn resolve(&self) -> Result<Vec<Address>, String> {
        let target = &self.engine().target;
        let Address { host, port } = &target.transport.address;
        let lookup = tokio::net::lookup_host((host.as_str(), *port));
        let found = tokio::time::timeout(target.limits.connect_timeout, lookup)
            .await
            .map_err(|_| format!("the look-up of {host} timed out"))?
            .map_err(|error| format!("{host} cannot be looked up: {error}"))?;
        let addresses = BTreeSet::from_iter(found).into_iter().map(|found| Address {
            host: found.ip().to_string(),
            port: found.port(),
        });
        Ok(addresses.collect())
    }

    /// Puts an observation in the transcript, and holds it to a requirement.
    fn observe(&mut self, observation: Observation) {
        let Observation {
            rule,
            subject,
            holds,
            expected,
            actual,
            rst_error,
        } = observation;
        let entry = self.note(&subject, &actual);
        if holds {
            self.upheld.insert(rule.into());
            return;
        }
        let message = format!("{subject}: {actual}");
        let log = &mut self.actor.log;
        log.add_finding(entry, finding(rule, message, expected, actual));
        log.label_finding(entry, Vec::from_iter(rst_error.map(str::to_owned)));
    }

    /// Addresses differ from run to run, so these steps stay out of snapshots.
    fn note(&mut self, subject: &str, remark: impl ToString) -> Entry {
        self.actor.log.remark(subject, remark)
    }
}

struct Observation {
    rule: &'static str,
    subject: String,
    holds: bool,
    expected: &'static str,
    actual: String,
    /// ICANN's code, where the rule alone does not decide it.
    rst_error: Option<&'static str>,
}
