//! Faults in what a server takes before TLS is up. rustls has none of them, so they are acted.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::reference::switches::{Fault, Faults};

const HANDSHAKE: u8 = 22;
const RC4_WITH_SHA: [u8; 2] = [0x00, 0x05];
const AES_CBC_WITH_SHA: [u8; 2] = [0x00, 0x2f];
const TLS_1_2: [u8; 2] = [3, 3];

/// Where a ClientHello's record has the version, and the length of the session id.
const VERSION_AT: usize = 9;
const SESSION_AT: usize = 43;

pub enum Opening {
    Tls,
    Plain,
    /// A ServerHello went out that nothing follows.
    Answered,
}

pub async fn open(faults: &Faults, stream: &mut TcpStream) -> Opening {
    let acted = [
        Fault::PlainTcpAccepted,
        Fault::OldTlsAccepted,
        Fault::WeakCipherAccepted,
    ];
    let mut start = [0; 512];
    if !acted.iter().any(|fault| faults.has(*fault)) || stream.peek(&mut start).await.is_err() {
        return Opening::Tls;
    }
    if start[0] != HANDSHAKE && faults.has(Fault::PlainTcpAccepted) {
        return Opening::Plain;
    }
    let version = [start[VERSION_AT], start[VERSION_AT + 1]];
    let suite = if version < TLS_1_2 && faults.has(Fault::OldTlsAccepted) {
        AES_CBC_WITH_SHA
    } else if offers(&start, RC4_WITH_SHA) == Some(true) && faults.has(Fault::WeakCipherAccepted) {
        RC4_WITH_SHA
    } else {
        return Opening::Tls;
    };
    // Closing with the hello unread would reset the connection. If the peer is gone, so be it.
    let _ = stream.read(&mut start).await;
    let _ = stream.write_all(&server_hello(version, suite)).await;
    Opening::Answered
}

fn offers(record: &[u8], suite: [u8; 2]) -> Option<bool> {
    let (session_length, rest) = record.get(SESSION_AT..)?.split_first()?;
    let (length, rest) = rest
        .get(usize::from(*session_length)..)?
        .split_first_chunk()?;
    let suites = rest.get(..usize::from(u16::from_be_bytes(*length)))?;
    Some(suites.as_chunks().0.contains(&suite))
}

/// With a random of zeros, no session id and no compression.
fn server_hello(version: [u8; 2], suite: [u8; 2]) -> Vec<u8> {
    let header = [HANDSHAKE, version[0], version[1], 0, 42, 2, 0, 0, 38];
    [&header[..], &version, &[0; 33], &suite, &[0]].concat()
}
