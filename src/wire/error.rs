//! What can go wrong on a connection, in words that name the cause.

use std::io;
use std::time::Duration;

use super::{FrameError, tls};

#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error("cannot connect: {0}; check the address and that the server is running")]
    Tcp(io::Error),
    #[error(
        "no TCP connection within {0:?}; check the address, and that a firewall admits this machine"
    )]
    TcpTimeout(Duration),
    #[error("TLS handshake failed: {}", tls::explain(.0))]
    Handshake(io::Error),
    #[error(
        "no TLS handshake within {0:?}; if the server speaks plain TCP, set tls.enabled = false"
    )]
    HandshakeTimeout(Duration),
}

/// Why no document arrived.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("the server closed the connection")]
    Closed,
    #[error("nothing arrived within {0:?}")]
    Silent(Duration),
    #[error("TLS failed: {}", tls::explain(.0))]
    Tls(io::Error),
    #[error(transparent)]
    Framing(FrameError),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        // A reset, and a close without close_notify, are how many servers hang up.
        match error.get_ref() {
            Some(inner) if inner.is::<rustls::Error>() => Self::Tls(error),
            _ => Self::Closed,
        }
    }
}
