//! One client connection. Every wait has a timeout.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use futures_util::FutureExt;
use rustls::ClientConfig;
use rustls_pki_types::{CertificateDer, ServerName};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsConnector;
use tokio_util::codec::Decoder;

use super::{ConnectError, FrameCodec, ReadError};

const EPP_PORT: u16 = 700;
const READ_BYTES: usize = 16 * 1024;

/// Long enough for each piece to leave in a segment of its own.
const PAUSE_BETWEEN_PIECES: Duration = Duration::from_millis(5);

/// `HOST` or `HOST:PORT`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub host: String,
    pub port: u16,
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let wrong = || format!("`{text}` is not HOST or HOST:PORT (IPv6 goes in brackets)");
        let (host, port) = match text.rsplit_once(':') {
            Some((host, port)) if !text.ends_with(']') => {
                (host, port.parse().map_err(|_| wrong())?)
            }
            _ => (text, EPP_PORT),
        };
        let host = match host
            .strip_prefix('[')
            .and_then(|host| host.strip_suffix(']'))
        {
            Some(bracketed) => bracketed,
            None if host.contains(':') => return Err(wrong()),
            None => host,
        };
        if port == 0 || ServerName::try_from(host).is_err() {
            return Err(wrong());
        }
        Ok(Self {
            host: host.to_owned(),
            port,
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.host.contains(':') {
            write!(f, "[{}]:{}", self.host, self.port)
        } else {
            write!(f, "{}:{}", self.host, self.port)
        }
    }
}

/// Where and how to connect.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub address: Address,
    pub tls: Option<(Arc<ClientConfig>, ServerName<'static>)>,
    pub connect_timeout: Duration,
}

/// What the TLS handshake settled on.
#[derive(Clone, Debug)]
pub struct Security {
    pub version: String,
    pub cipher: String,
    pub certificates: Vec<CertificateDer<'static>>,
}

/// How the bytes of one write reach the server.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Pacing {
    #[default]
    Whole,
    /// Pieces of these sizes; the last size repeats.
    Pieces(Vec<std::num::NonZeroUsize>),
}

trait Stream: AsyncRead + AsyncWrite + Send + Sync + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Stream for T {}

pub struct Connection {
    stream: Box<dyn Stream>,
    received: BytesMut,
    security: Option<Security>,
}

impl Connection {
    pub async fn open(endpoint: &Endpoint) -> Result<Self, ConnectError> {
        let Endpoint {
            address,
            tls,
            connect_timeout: limit,
        } = endpoint;
        let tcp = timeout(
            *limit,
            TcpStream::connect((address.host.as_str(), address.port)),
        )
        .await
        .map_err(|_| ConnectError::TcpTimeout(*limit))?
        .map_err(ConnectError::Tcp)?;
        tcp.set_nodelay(true).map_err(ConnectError::Tcp)?;
        let Some((config, name)) = tls.clone() else {
            return Ok(Self::new(tcp, None));
        };

        let stream = timeout(*limit, TlsConnector::from(config).connect(name, tcp))
            .await
            .map_err(|_| ConnectError::HandshakeTimeout(*limit))?
            .map_err(ConnectError::Handshake)?;
        let (_, session) = stream.get_ref();
        let security = Security {
            version: session
                .protocol_version()
                .map(|v| format!("{v:?}"))
                .unwrap_or_default(),
            cipher: session
                .negotiated_cipher_suite()
                .map(|c| format!("{:?}", c.suite()))
                .unwrap_or_default(),
            certificates: session.peer_certificates().unwrap_or_default().to_vec(),
        };
        Ok(Self::new(stream, Some(security)))
    }

    fn new(stream: impl Stream + 'static, security: Option<Security>) -> Self {
        Self {
            stream: Box::new(stream),
            received: BytesMut::new(),
            security,
        }
    }

    pub fn security(&self) -> Option<&Security> {
        self.security.as_ref()
    }

    /// Writes bytes as they are; see [`data_unit`](super::data_unit) for the header.
    ///
    /// A failed write is not reported: the server may have answered before it hung up, and the
    /// next [`read`](Self::read) tells which.
    pub async fn write(&mut self, bytes: &[u8], pacing: &Pacing, limit: Duration) {
        let mut sizes = match pacing {
            Pacing::Whole => [].iter(),
            Pacing::Pieces(sizes) => sizes.iter(),
        };
        let (mut rest, mut size) = (bytes, bytes.len());
        loop {
            size = sizes.next().map_or(size, |size| size.get());
            let (piece, after) = rest.split_at(size.min(rest.len()));
            let write = async {
                self.stream.write_all(piece).await?;
                self.stream.flush().await
            };
            if !matches!(timeout(limit, write).await, Ok(Ok(()))) || after.is_empty() {
                return;
            }
            rest = after;
            sleep(PAUSE_BETWEEN_PIECES).await;
        }
    }

    /// Reads one whole document within the limit, however slowly its bytes come.
    pub async fn read(&mut self, limit: Duration) -> Result<Vec<u8>, ReadError> {
        let result = timeout(limit, self.next_document()).await;
        match result.unwrap_or(Err(ReadError::Silent(limit))) {
            Err(ReadError::Closed | ReadError::Silent(_)) if !self.received.is_empty() => {
                Err(ReadError::Framing(FrameCodec::cut(&self.received)))
            }
            result => result,
        }
    }

    async fn next_document(&mut self) -> Result<Vec<u8>, ReadError> {
        loop {
            if let Some(document) = FrameCodec
                .decode(&mut self.received)
                .map_err(ReadError::Framing)?
            {
                return Ok(document);
            }
            self.fill().await?;
        }
    }

    async fn fill(&mut self) -> Result<(), ReadError> {
        self.received.reserve(READ_BYTES);
        match self.stream.read_buf(&mut self.received).await? {
            0 => Err(ReadError::Closed),
            _ => Ok(()),
        }
    }

    /// Bytes that came after the last document and that nobody has asked for.
    pub fn unread(&self) -> &[u8] {
        &self.received
    }

    /// Whether the server has neither hung up nor spoken since the last document. Does not wait.
    pub fn is_quiet(&mut self) -> bool {
        self.received.is_empty() && self.fill().now_or_never().is_none()
    }

    /// Hangs up, and waits for the server to do so too, so that its count of connections is right.
    pub async fn close(mut self, limit: Duration) {
        let close = async {
            self.stream.shutdown().await?;
            tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await
        };
        let _ = timeout(limit, close).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_take_the_epp_port_by_default() {
        for (text, shown) in [
            ("epp.example", "epp.example:700"),
            (" 127.0.0.1:7700 ", "127.0.0.1:7700"),
            ("[::1]", "[::1]:700"),
            ("[::1]:7", "[::1]:7"),
        ] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), shown);
        }
        for text in [
            "",
            "::1",
            "a.example:0",
            "a.example:x",
            "tls://a.example:700",
            "a b",
        ] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }
}
