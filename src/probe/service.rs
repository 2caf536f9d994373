//! Whether the service is there, and the same, at each address.

use std::net::IpAddr;

use minijinja::value::Serde;

use super::Observation;
use crate::script::steps::Script;
use crate::session::connection::Link;
use crate::session::reply::Answer;
use crate::session::stop::Stop;
use crate::target::Role;
use crate::wire::{Address, hello};
use crate::xml::{Element, ns};

const EPP_PORT: u16 = 700;

impl Script<'_> {
    pub(super) async fn probe_dns(&mut self) -> Result<(), Stop> {
        let host = self.engine().target.transport.address.host.clone();
        let found = self.resolve().await;
        let is_name = host.parse::<IpAddr>().is_err();
        self.observe(Observation {
            rule: "rst.dns.records",
            subject: format!("the look-up of {host}"),
            holds: is_name && found.is_ok(),
            expected: "a host name that resolves",
            actual: match &found {
                Ok(_) if is_name => "it resolves".into(),
                Ok(_) => "it is an address, not a name".into(),
                Err(cause) => cause.clone(),
            },
            rst_error: Some("EPP_DNS_RESOLUTION_ERROR"),
        });
        let Ok(found) = found else {
            return Ok(());
        };
        for (rule, version, is_v6, code) in [
            ("rst.dns.records", "IPv4", false, "EPP_MISSING_A_RECORDS"),
            ("rst.dns.ipv6", "IPv6", true, "EPP_MISSING_AAAA_RECORDS"),
        ] {
            let has_version = |address: &&Address| address.host.contains(':') == is_v6;
            let count = found.iter().filter(has_version).count();
            self.observe(Observation {
                rule,
                subject: format!("{version} addresses of {host}"),
                holds: count > 0,
                expected: "at least 1",
                actual: count.to_string(),
                rst_error: Some(code),
            });
        }
        Ok(())
    }

    pub(super) async fn probe_port(&mut self) -> Result<(), Stop> {
        for address in self.addresses().await? {
            self.observe(Observation {
                rule: "rst.port.standard",
                subject: format!("the port at {}", address.host),
                holds: address.port == EPP_PORT,
                expected: "700",
                actual: address.port.to_string(),
                rst_error: None,
            });
        }
        Ok(())
    }

    pub(super) async fn probe_reachable(&mut self) -> Result<(), Stop> {
        let engine = self.supply.engine.clone();
        let mut reached = 0;
        for address in self.addresses().await? {
            let connected = hello::connect(&address, engine.target.limits.connect_timeout).await;
            let failure = connected.err();
            let is_open = failure.is_none();
            self.observe(attempt("rst.port.reachable", "TCP", &address, failure));
            reached += usize::from(is_open);
            if is_open && engine.target.transport.trust.is_some() {
                let failure = self.handshake(&address).await.err();
                self.observe(attempt("rst.tls.handshake", "TLS", &address, failure));
            }
        }
        self.observe(Observation {
            rule: "rst.session.reachable",
            subject: "addresses that take a connection".into(),
            holds: reached > 0,
            expected: "at least 1",
            actual: reached.to_string(),
            rst_error: None,
        });
        Ok(())
    }

    /// The logins are those that the run began with: a refused password is not tried again.
    pub(super) fn probe_logins(&mut self) -> Result<(), Stop> {
        let engine = self.supply.engine.clone();
        let pools = [Role::Main, Role::Other].map(|role| engine.pool(role));
        for pool in pools.into_iter().flatten() {
            let refusal = pool.refused_login();
            if let (None, Some(cause)) = (refusal, pool.failure()) {
                return Err(Stop::Error(cause.to_owned()));
            }
            self.observe(Observation {
                rule: "rst.session.login",
                subject: format!("the login of {}", pool.registrar().id),
                holds: refusal.is_none(),
                expected: "accepted",
                actual: refusal.unwrap_or("accepted").to_owned(),
                rst_error: None,
            });
            if refusal.is_some() {
                return Err(Stop::Derailed);
            }
        }
        Ok(())
    }

    pub(super) async fn probe_greetings(&mut self) -> Result<(), Stop> {
        let mut has_connected = false;
        for address in self.addresses().await? {
            let Some((link, answer)) = self.open_at(&address).await else {
                continue;
            };
            link.close().await;
            has_connected = true;
            let is_greeting = answer
                .reply
                .frame()
                .is_some_and(|frame| frame.is_greeting());
            self.observe(Observation {
                rule: "core.greeting.on-connect",
                subject: format!("a connection to {address}"),
                holds: is_greeting,
                expected: "a greeting",
                actual: if is_greeting {
                    "a greeting"
                } else {
                    "no greeting"
                }
                .into(),
                rst_error: None,
            });
        }
        has_connected.then_some(()).ok_or_else(unreachable)
    }

    /// Reads the objects in the variable `objects`, each a template and a name.
    pub(super) async fn probe_same_info(&mut self) -> Result<(), Stop> {
        let objects = self.templates().expression("objects", &self.scope)?;
        let mut queries = Vec::new();
        for object in objects.try_iter()? {
            let [template, name] = ["template", "name"].map(|key| object.get_attr(key));
            let (template, name) = (template?.to_string(), name?.to_string());
            let mut scope = self.scope.clone();
            scope.set("name", name.as_str());
            let answer = self.actor.ask(Role::Main, &template, &scope).await?;
            let data = object_data(&answer)
                .ok_or_else(|| Stop::Error(format!("{name} cannot be read after its create")))?;
            queries.push((template, name, scope, data));
        }
        let engine = self.supply.engine.clone();
        let pool = engine.pool(Role::Main)?;
        pool.close(&engine, &mut self.actor.log).await;

        let mut has_connected = false;
        for address in self.addresses().await? {
            let Some((mut link, _)) = self.open_at(&address).await else {
                continue;
            };
            has_connected = true;
            let mut scope = self.scope.clone();
            scope.set("greeting", Serde(&*link.greeting));
            let login = engine.request("login", scope)?;
            link.ask(&engine, &login, &mut self.actor.log).await;
            for (template, name, scope, wanted) in &queries {
                let request = engine.request(template, scope.clone())?;
                let answer = link.ask(&engine, &request, &mut self.actor.log).await;
                let data = object_data(&answer);
                self.observe(Observation {
                    rule: "rst.port.consistent",
                    subject: format!("info for {name} at {address}"),
                    holds: data.as_ref() == Some(wanted),
                    expected: "the same data",
                    actual: match data {
                        Some(data) if data == *wanted => "the same data".into(),
                        Some(_) => "other data".into(),
                        None => format!("no data ({})", answer.reply.message()),
                    },
                    rst_error: None,
                });
            }
            pool.retire(&engine, link, &mut self.actor.log).await;
        }
        has_connected.then_some(()).ok_or_else(unreachable)
    }

    /// An address that cannot be reached has a requirement of its own.
    async fn open_at(&mut self, address: &Address) -> Option<(Link, Answer)> {
        let engine = self.supply.engine.clone();
        let opened =
            Link::open_at(&engine, &engine.target.main, address, &mut self.actor.log).await;
        opened
            .map_err(|error| self.note(&format!("{address} is left out"), error))
            .ok()
    }
}

fn unreachable() -> Stop {
    Stop::Error("no address of the server takes a connection".into())
}

fn attempt(
    rule: &'static str,
    layer: &str,
    address: &Address,
    failure: Option<impl ToString>,
) -> Observation {
    Observation {
        rule,
        subject: format!("{layer} to {address}"),
        holds: failure.is_none(),
        expected: "connected",
        actual: failure.map_or_else(|| "connected".into(), |error| error.to_string()),
        rst_error: None,
    }
}

/// What a successful info holds, whatever its prefixes and the order of repeated elements.
fn object_data(answer: &Answer) -> Option<Vec<String>> {
    let data = answer.reply.document()?.root().find(ns::EPP, "resData")?;
    let describe = |element: &Element| {
        let attributes = ["s", "type", "ip", "x"].map(|name| element.attribute(name));
        format!("{} {attributes:?} {}", element.name(), element.token())
    };
    let leaves = data
        .descendants()
        .filter(|each| each.elements().next().is_none());
    let mut values: Vec<_> = leaves.map(describe).collect();
    values.sort();
    answer.reply.succeeded().then_some(values)
}
