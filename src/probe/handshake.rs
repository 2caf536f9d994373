//! Which versions and cipher suites a server takes.

use rustls::ProtocolVersion;

use super::addresses::{addresses, handshake, leave_out};
use super::observation::{Observation, Observed};
use crate::rules::{Frame, ids};
use crate::session::{Context, Log, Socket, Stop};
use crate::target::{Role, Target};
use crate::wire::hello::{Hello, OTHER_SUITES, RECOMMENDED_SUITES, Version, WEAK_SUITES};
use crate::wire::{Address, Endpoint, Pacing};

pub async fn required_tls(target: &Target, log: &mut Log) -> Observed {
    let suites = [RECOMMENDED_SUITES, OTHER_SUITES].concat();
    let mut seen = Vec::new();
    for address in tls_addresses(target, log).await? {
        let accepted = offer(target, &address, Version::Tls12, &suites).await?;
        let rule = ids::RST_TLS_REQUIRED_VERSION;
        seen.push(outcome(rule, "TLS 1.2", &address, accepted, true));
    }
    Ok(seen)
}

pub async fn old_tls(target: &Target, log: &mut Log) -> Observed {
    let suites = [OTHER_SUITES, WEAK_SUITES].concat();
    let mut seen = Vec::new();
    for address in tls_addresses(target, log).await? {
        for version in [Version::Tls11, Version::Tls10, Version::Ssl30] {
            let accepted = offer(target, &address, version, &suites).await?;
            seen.push(outcome(
                ids::RST_TLS_OLD_VERSIONS,
                &version.to_string(),
                &address,
                accepted,
                false,
            ));
        }
    }
    Ok(seen)
}

pub async fn recommended_ciphers(target: &Target, log: &mut Log) -> Observed {
    let latest = format!("{:?}", ProtocolVersion::TLSv1_3);
    let mut seen = Vec::new();
    for address in tls_addresses(target, log).await? {
        // RFC 9325 recommends the suites of TLS 1.3 too.
        let accepted = offer(target, &address, Version::Tls12, RECOMMENDED_SUITES).await?
            || (handshake(target, &address).await).is_ok_and(|made| made.version == latest);
        let offered = "the recommended cipher suites";
        seen.push(outcome(
            ids::RST_TLS_CIPHERS,
            offered,
            &address,
            accepted,
            true,
        ));
    }
    Ok(seen)
}

pub async fn weak_ciphers(target: &Target, log: &mut Log) -> Observed {
    let mut seen = Vec::new();
    for address in tls_addresses(target, log).await? {
        let accepted = offer(target, &address, Version::Tls12, WEAK_SUITES).await?;
        let offered = "null, export, DES, RC4 or anonymous cipher suites";
        seen.push(outcome(
            ids::TLS_NO_WEAK_MODE,
            offered,
            &address,
            accepted,
            false,
        ));
    }
    Ok(seen)
}

pub async fn plain_tcp(context: &Context, log: &mut Log) -> Observed {
    let hello = [&context.request("hello", Role::Main, context.scope())?];
    let permitted = context.guard().permit(Role::Main, &hello)?;
    let limit = context.target.limits.connect_timeout;
    let mut seen = Vec::new();
    for address in tls_addresses(&context.target, log).await? {
        let offered = "a hello without TLS";
        let endpoint = Endpoint {
            address: address.clone(),
            tls: None,
            connect_timeout: limit,
        };
        let mut socket = Socket::open(&endpoint).await.map_err(Stop::error)?;
        socket.write(&permitted, &Pacing::Whole, limit).await?;
        let answer = socket.read(limit).await;
        let accepted = answer.is_ok_and(|bytes| Frame::new(bytes).is_greeting());
        seen.push(outcome(
            ids::TLS_REQUIRED,
            offered,
            &address,
            accepted,
            false,
        ));
    }
    Ok(seen)
}

/// The addresses at which some handshake starts. Elsewhere a refusal would prove nothing.
async fn tls_addresses(target: &Target, log: &mut Log) -> Result<Vec<Address>, Stop> {
    let suites = [RECOMMENDED_SUITES, OTHER_SUITES].concat();
    let mut alive = Vec::new();
    for address in addresses(target).await? {
        let mut failure = handshake(target, &address).await.err();
        for version in [Version::Tls12, Version::Tls11, Version::Tls10] {
            if failure.is_some() {
                match offer(target, &address, version, &suites).await {
                    Ok(accepted) => failure = failure.filter(|_| !accepted),
                    Err(_) => break,
                }
            }
        }
        match failure {
            Some(cause) => leave_out(&address, cause, log),
            None => alive.push(address),
        }
    }
    if alive.is_empty() {
        return Err(Stop::error("no address of the server speaks TLS"));
    }
    Ok(alive)
}

async fn offer(
    target: &Target,
    address: &Address,
    version: Version,
    suites: &[u16],
) -> Result<bool, Stop> {
    let hello = Hello {
        version,
        suites,
        name: &target.transport.server_name,
    };
    let accepted = hello
        .is_accepted(address, target.limits.connect_timeout)
        .await;
    accepted.map_err(|error| Stop::Error(format!("{address}: {error}")))
}

fn outcome(
    rule: &'static str,
    offered: &str,
    address: &Address,
    accepted: bool,
    wanted: bool,
) -> Observation {
    let word = |accepted| if accepted { "accepted" } else { "refused" };
    Observation::of_value(
        rule,
        format!("{offered} at {address}"),
        &format!("the server {} {offered}", word(accepted)),
        word(wanted),
        word(accepted),
        accepted == wanted,
    )
}
