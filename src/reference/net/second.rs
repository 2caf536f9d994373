//! A second address for the same service, as a host name with two records has.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use tokio::net::TcpSocket;

use super::pki::Acceptor;
use crate::reference::registry::Registry;
use crate::reference::switches::Fault;

const BACKLOG: u32 = 128;

/// Always on loopback, whatever the first address is.
pub struct SecondPort {
    socket: TcpSocket,
    pub address: SocketAddr,
}

impl SecondPort {
    pub fn reserve() -> io::Result<Self> {
        let socket = TcpSocket::new_v4()?;
        socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
        let address = socket.local_addr()?;
        Ok(Self { socket, address })
    }

    /// Listens at once, so that no client can come too early.
    pub fn serve(
        self,
        tls: Option<Acceptor>,
        registry: Arc<Registry>,
    ) -> io::Result<impl Future<Output = ()>> {
        let faults = &registry.settings.faults;
        let tls = tls.filter(|_| !faults.has(Fault::SecondAddressPlain));
        let listening =
            if faults.has(Fault::SecondAddressDead) || faults.has(Fault::PublishedAddressDead) {
                Err(self.socket)
            } else {
                Ok(self.socket.listen(BACKLOG)?)
            };
        Ok(async move {
            match listening {
                Ok(listener) => super::serve(listener, tls, registry).await,
                // Held, so that no other program gets the port.
                Err(_reserved) => std::future::pending().await,
            }
        })
    }
}
