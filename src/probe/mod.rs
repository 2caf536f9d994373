//! Checks of the transport that no EPP command can make, each at every address of the server.

mod addresses;
mod certificate;
mod handshake;
mod observation;
mod service;

use crate::scenario::{Probe, Scope};
use crate::session::{Client, Stop};
use observation::Observation;

pub async fn run(
    probe: Probe,
    client: &mut Client,
    scope: &Scope,
) -> Result<Vec<Observation>, Stop> {
    // Idle connections could use up the server's limit, and a refusal would be misread.
    client.release().await;
    client.pools.close_idle(&mut client.log).await;
    let (context, log) = (&client.context, &mut client.log);
    let target = &context.target;
    match probe {
        Probe::Dns => Ok(service::dns(target).await),
        Probe::Port => service::port(target).await,
        Probe::Reachable => service::reachable(target).await,
        Probe::Greetings => service::greetings(context, log).await,
        Probe::Logins => service::logins(&client.pools),
        Probe::SameInfo => service::same_info(client, scope).await,
        Probe::PlainTcp => handshake::plain_tcp(context, log).await,
        Probe::RequiredTls => handshake::required_tls(target, log).await,
        Probe::OldTls => handshake::old_tls(target, log).await,
        Probe::RecommendedCiphers => handshake::recommended_ciphers(target, log).await,
        Probe::WeakCiphers => handshake::weak_ciphers(target, log).await,
        Probe::Certificate => certificate::dates_and_name(target, log).await,
        Probe::Chain => certificate::own_chain(target, log).await,
        Probe::PublicCa => certificate::public_chain(target, log).await,
    }
}
