//! Which versions and cipher suites a server takes.

use rustls::ProtocolVersion;

use super::Observation;
use crate::rules::Frame;
use crate::script::steps::Script;
use crate::session::stop::Stop;
use crate::wire::hello::{Hello, OTHER_SUITES, RECOMMENDED_SUITES, Version, WEAK_SUITES};
use crate::wire::{Address, Connection, Endpoint, Pacing};

impl Script<'_> {
    pub(super) async fn probe_required_tls(&mut self) -> Result<(), Stop> {
        let suites = [RECOMMENDED_SUITES, OTHER_SUITES].concat();
        for address in self.tls_addresses().await? {
            let accepted = self.offer(&address, Version::Tls12, &suites).await?;
            let subject = format!("TLS 1.2 at {address}");
            self.observe(outcome("rst.tls.required-version", subject, accepted, true));
        }
        Ok(())
    }

    pub(super) async fn probe_old_tls(&mut self) -> Result<(), Stop> {
        let suites = [OTHER_SUITES, WEAK_SUITES].concat();
        for address in self.tls_addresses().await? {
            for version in [Version::Tls11, Version::Tls10, Version::Ssl30] {
                let accepted = self.offer(&address, version, &suites).await?;
                let subject = format!("{version} at {address}");
                self.observe(outcome("rst.tls.old-versions", subject, accepted, false));
            }
        }
        Ok(())
    }

    pub(super) async fn probe_recommended_ciphers(&mut self) -> Result<(), Stop> {
        let latest = format!("{:?}", ProtocolVersion::TLSv1_3);
        for address in self.tls_addresses().await? {
            // RFC 9325 recommends the suites of TLS 1.3 too.
            let accepted = self
                .offer(&address, Version::Tls12, RECOMMENDED_SUITES)
                .await?
                || (self.handshake(&address).await).is_ok_and(|made| made.version == latest);
            let subject = format!("the recommended cipher suites at {address}");
            self.observe(outcome("rst.tls.ciphers", subject, accepted, true));
        }
        Ok(())
    }

    pub(super) async fn probe_weak_ciphers(&mut self) -> Result<(), Stop> {
        for address in self.tls_addresses().await? {
            let accepted = self.offer(&address, Version::Tls12, WEAK_SUITES).await?;
            let subject = format!("null, export, DES, RC4 and anonymous suites at {address}");
            self.observe(outcome("tls.no-weak-mode", subject, accepted, false));
        }
        Ok(())
    }

    pub(super) async fn probe_plain_tcp(&mut self) -> Result<(), Stop> {
        let engine = self.supply.engine.clone();
        let hello = engine.request("hello", engine.scope())?;
        let limit = engine.target.limits.connect_timeout;
        for address in self.tls_addresses().await? {
            let subject = format!("a hello without TLS at {address}");
            let endpoint = Endpoint {
                address,
                tls: None,
                connect_timeout: limit,
            };
            let mut connection = Connection::open(&endpoint)
                .await
                .map_err(|error| Stop::Error(error.to_string()))?;
            connection.write(&hello.bytes, &Pacing::Whole, limit).await;
            let answer = connection.read(limit).await;
            let accepted = answer.is_ok_and(|bytes| Frame::new(bytes).is_greeting());
            self.observe(outcome("tls.required", subject, accepted, false));
        }
        Ok(())
    }

    /// The addresses at which some handshake starts. Elsewhere a refusal would prove nothing.
    async fn tls_addresses(&mut self) -> Result<Vec<Address>, Stop> {
        let suites = [RECOMMENDED_SUITES, OTHER_SUITES].concat();
        let mut alive = Vec::new();
        'addresses: for address in self.addresses().await? {
            let Err(error) = self.handshake(&address).await else {
                alive.push(address);
                continue;
            };
            for version in [Version::Tls12, Version::Tls11, Version::Tls10] {
                match self.offer(&address, version, &suites).await {
                    Ok(false) => {}
                    Ok(true) => {
                        alive.push(address);
                        continue 'addresses;
                    }
                    Err(_) => break,
                }
            }
            self.note(&format!("{address} is left out"), error);
        }
        if alive.is_empty() {
            return Err(Stop::Error("no address of the server speaks TLS".into()));
        }
        Ok(alive)
    }

    async fn offer(
        &self,
        address: &Address,
        version: Version,
        suites: &[u16],
    ) -> Result<bool, Stop> {
        let target = &self.engine().target;
        let hello = Hello {
            version,
            suites,
            name: &target.transport.server_name,
        };
        hello
            .is_accepted(address, target.limits.connect_timeout)
            .await
            .map_err(|error| Stop::Error(format!("{address}: {error}")))
    }
}

fn outcome(rule: &'static str, subject: String, accepted: bool, wanted: bool) -> Observation {
    let word = |accepted| if accepted { "accepted" } else { "refused" };
    Observation {
        rule,
        subject,
        holds: accepted == wanted,
        expected: word(wanted),
        actual: word(accepted).into(),
        rst_error: None,
    }
}
