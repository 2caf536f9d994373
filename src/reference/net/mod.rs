//! RFC 5734: the listener, TLS and data units; and the operator's control port.

mod connection;
pub mod control;
pub mod pki;
pub mod second;

use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::faults::handshake::{self, Opening};
use super::registry::Registry;
use connection::converse;
use pki::Acceptor;

/// The pause after a failed accept, which most often means that no file descriptor is free.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

pub async fn serve(listener: TcpListener, tls: Option<Acceptor>, registry: Arc<Registry>) {
    accept_each(listener, |stream| {
        connect(stream, tls.clone(), registry.clone())
    })
    .await;
}

/// Gives each connection a task. They all end when this future is dropped.
async fn accept_each<F>(listener: TcpListener, handle: impl Fn(TcpStream) -> F)
where
    F: Future<Output = ()> + Send + 'static,
{
    let mut connections = JoinSet::new();
    loop {
        match listener.accept().await {
            Ok((stream, _)) => drop(connections.spawn(handle(stream))),
            Err(_) => tokio::time::sleep(ACCEPT_PAUSE).await,
        }
        while connections.try_join_next().is_some() {}
    }
}

async fn connect(mut stream: TcpStream, tls: Option<Acceptor>, registry: Arc<Registry>) {
    if stream.set_nodelay(true).is_err() {
        return;
    }
    let Some(tls) = tls else {
        return converse(stream, registry, None).await;
    };
    match handshake::open(&registry.settings.faults, &mut stream).await {
        Opening::Tls => {}
        Opening::Plain => return converse(stream, registry, None).await,
        Opening::Answered => return,
    }
    if let Ok(Ok((stream, owner))) =
        timeout(registry.settings.policy.idle_timeout, tls.accept(stream)).await
    {
        converse(stream, registry, owner).await;
    }
}
