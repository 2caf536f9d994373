//! A TCP or TLS connection that writes only what the guard has permitted. Every wait has a timeout.

use std::time::Duration;

use bytes::BytesMut;
use futures_util::FutureExt;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsConnector;
use tokio_util::codec::Decoder;

use super::guard::{AFTER_INCOMPLETE_UNIT, Permitted};
use super::stop::Stop;
use crate::wire::{ConnectError, Endpoint, FrameCodec, Pacing, ReadError, Security};

const READ_BYTES: usize = 16 * 1024;

/// Long enough for each piece to leave in a segment of its own.
const PAUSE_BETWEEN_PIECES: Duration = Duration::from_millis(5);

trait Stream: AsyncRead + AsyncWrite + Send + Sync + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Stream for T {}

pub struct Socket {
    stream: Box<dyn Stream>,
    received: BytesMut,
    security: Option<Security>,
    /// The server would join any further bytes to those of an incomplete data unit.
    is_inside_unit: bool,
}

impl Socket {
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
            is_inside_unit: false,
        }
    }

    pub fn security(&self) -> Option<&Security> {
        self.security.as_ref()
    }

    /// A failed write is not reported: the server may have answered before it hung up, and the
    /// next [`read`](Self::read) tells which.
    pub async fn write(
        &mut self,
        permitted: &Permitted<'_>,
        pacing: &Pacing,
        limit: Duration,
    ) -> Result<(), Stop> {
        if self.is_inside_unit {
            return Err(Stop::error(AFTER_INCOMPLETE_UNIT));
        }
        let requests = permitted.requests();
        self.is_inside_unit = requests.iter().any(|request| !request.is_whole());
        let parts: Vec<_> = requests.iter().map(|request| request.bytes()).collect();
        self.write_bytes(&parts.concat(), pacing, limit).await;
        Ok(())
    }

    /// For tests of the reference registry.
    #[cfg(test)]
    pub async fn write_unguarded(&mut self, bytes: &[u8], limit: Duration) {
        self.write_bytes(bytes, &Pacing::Whole, limit).await;
    }

    async fn write_bytes(&mut self, bytes: &[u8], pacing: &Pacing, limit: Duration) {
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
        !self.is_inside_unit && self.received.is_empty() && self.fill().now_or_never().is_none()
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
