//! Whether the service is there, and the same, at each address.

use std::net::IpAddr;
use std::sync::Arc;

use super::addresses::{addresses, handshake, leave_out, resolve};
use super::observation::{Observation, Observed};
use crate::rules::ids;
use crate::scenario::Scope;
use crate::session::{Answer, Client, Connection, Context, Log, Pools, Stop};
use crate::target::{Role, Target};
use crate::wire::{Address, Endpoint, hello};
use crate::xml::{Element, ns};

pub async fn dns(target: &Target) -> Vec<Observation> {
    let host = &target.transport.address.host;
    let found = resolve(target).await;
    let resolves = match &found {
        Ok(_) if host.parse::<IpAddr>().is_ok() => Err("it is an address, not a name"),
        found => found.as_ref().map(drop).map_err(String::as_str),
    };
    let subject = format!("the look-up of {host}");
    let name = Observation::new(
        ids::RST_DNS_RECORDS,
        subject,
        "the server has no host name that resolves in the DNS",
        "a host name that resolves",
        resolves,
    );
    let mut seen = vec![name.with_rst_code("EPP_DNS_RESOLUTION_ERROR")];
    let Ok(found) = found else { return seen };
    for (rule, version, is_v6, code) in [
        (ids::RST_DNS_RECORDS, "IPv4", false, "EPP_MISSING_A_RECORDS"),
        (ids::RST_DNS_IPV6, "IPv6", true, "EPP_MISSING_AAAA_RECORDS"),
    ] {
        let has_version = |address: &&Address| address.host.contains(':') == is_v6;
        let count = found.iter().filter(has_version).count();
        let subject = format!("{version} addresses of {host}");
        let deed = format!("the server's host name has no {version} address");
        seen.push(at_least_one(rule, subject, &deed, count).with_rst_code(code));
    }
    seen
}

pub async fn port(target: &Target) -> Observed {
    let observe = |Address { host, port }| {
        let subject = format!("the port at {host}");
        let (rule, deed) = (
            ids::RST_PORT_STANDARD,
            "the server listens on another port than 700",
        );
        Observation::of_value(
            rule,
            subject,
            deed,
            "port 700",
            format!("port {port}"),
            port == 700,
        )
    };
    Ok(addresses(target).await?.into_iter().map(observe).collect())
}

pub async fn reachable(target: &Target) -> Observed {
    let (mut seen, mut reached) = (Vec::new(), 0);
    for address in addresses(target).await? {
        let tcp = hello::connect(&address, target.limits.connect_timeout)
            .await
            .map(drop);
        let is_open = tcp.is_ok();
        reached += usize::from(is_open);
        let subject = format!("TCP to {address}");
        seen.push(Observation::new(
            ids::RST_PORT_REACHABLE,
            subject,
            "the server took no TCP connection at one of its addresses",
            "connected",
            tcp,
        ));
        if is_open && target.transport.trust.is_some() {
            let tls = handshake(target, &address).await.map(drop);
            let subject = format!("TLS to {address}");
            seen.push(Observation::new(
                ids::RST_TLS_HANDSHAKE,
                subject,
                "the server completed no TLS handshake at one of its addresses",
                "connected",
                tls,
            ));
        }
    }
    let subject = "addresses that take a connection".into();
    let deed = "the server took no connection at any of its addresses";
    seen.push(at_least_one(
        ids::RST_SESSION_REACHABLE,
        subject,
        deed,
        reached,
    ));
    Ok(seen)
}

/// The logins are those that the run began with: a refused password is not tried again.
pub fn logins(pools: &Pools) -> Observed {
    let mut seen = Vec::new();
    for pool in pools.iter() {
        let login = match (pool.refused_login.get(), pool.failure.get()) {
            (None, Some(cause)) => return Err(Stop::error(cause)),
            (refusal, _) => refusal.map_or(Ok(()), Err),
        };
        let subject = format!("the login of {}", pool.registrar.id);
        seen.push(Observation::new(
            ids::RST_SESSION_LOGIN,
            subject,
            "the server refused a login with a registrar's own credentials",
            "accepted",
            login,
        ));
    }
    Ok(seen)
}

pub async fn greetings(context: &Arc<Context>, log: &mut Log) -> Observed {
    let mut seen = Vec::new();
    for address in addresses(&context.target).await? {
        if let Some((connection, Answer { reply, .. })) = open_at(context, &address, log).await {
            connection.close(log).await;
            let greeting = reply.frame().filter(|frame| frame.is_greeting());
            let greeting = greeting.map(drop).ok_or("no greeting");
            let subject = format!("a connection to {address}");
            seen.push(Observation::new(
                ids::CORE_GREETING_ON_CONNECT,
                subject,
                "the server sent no greeting at one of its addresses",
                "a greeting",
                greeting,
            ));
        }
    }
    unless_unreachable(seen)
}

/// Reads the objects in the variable `objects`, each a template and a name.
pub async fn same_info(client: &mut Client, scope: &Scope) -> Observed {
    let (context, pools) = (client.context.clone(), client.pools.clone());
    let mut queries = Vec::new();
    for object in context
        .library
        .templates
        .expression("objects", scope)?
        .try_iter()?
    {
        let [template, name] = ["template", "name"].map(|key| object.get_attr(key));
        let (template, name) = (template?.to_string(), name?.to_string());
        let mut scope = scope.clone();
        scope.set("name", name.as_str());
        let data = object_data(&client.ask(Role::Main, &template, &scope).await?);
        let data =
            data.ok_or_else(|| Stop::Error(format!("{name} cannot be read after its create")))?;
        queries.push((template, name, scope, data));
    }
    let (pool, log) = (pools.of(Role::Main)?, &mut client.log);
    pool.close_idle(log).await;

    let mut seen = Vec::new();
    for address in addresses(&context.target).await? {
        let Some((mut connection, _)) = open_at(&context, &address, log).await else {
            continue;
        };
        // A refused login shows below, as an address that gives no data.
        let _ = pool.log_in(&mut connection, log).await;
        for (template, name, scope, wanted) in &queries {
            let answer = connection
                .ask(&context.request(template, Role::Main, scope.clone())?, log)
                .await?;
            let same = match object_data(&answer) {
                Some(data) if data == *wanted => Ok(()),
                Some(_) => Err("other data".into()),
                None => Err(format!("no data ({})", answer.reply.message())),
            };
            let subject = format!("info for {name} at {address}");
            seen.push(Observation::new(
                ids::RST_PORT_CONSISTENT,
                subject,
                "the server showed an object differently at one of its addresses",
                "the same data",
                same,
            ));
        }
        connection.close(log).await;
    }
    unless_unreachable(seen)
}

async fn open_at(
    context: &Arc<Context>,
    address: &Address,
    log: &mut Log,
) -> Option<(Connection, Answer)> {
    let endpoint = Endpoint {
        address: address.clone(),
        ..context.target.endpoint(&context.target.main)
    };
    let opened = Connection::open(context, Role::Main, &endpoint, log).await;
    opened.map_err(|cause| leave_out(address, cause, log)).ok()
}

fn at_least_one(rule: &'static str, subject: String, deed: &str, count: usize) -> Observation {
    Observation::of_value(rule, subject, deed, "at least 1", count, count > 0)
}

fn unless_unreachable(seen: Vec<Observation>) -> Observed {
    match seen.is_empty() {
        true => Err(Stop::error("no address of the server takes a connection")),
        false => Ok(seen),
    }
}

/// What a successful info holds, whatever its prefixes and the order of repeated elements.
fn object_data(answer: &Answer) -> Option<Vec<String>> {
    let data = answer.reply.find(ns::EPP, "resData")?;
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
