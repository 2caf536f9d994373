//! A bare ClientHello, to learn whether a server takes what rustls cannot offer.

use std::time::Duration;

use bytes::BufMut;
use rustls_pki_types::ServerName;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::{Address, ConnectError};

const ALERT: u8 = 21;
const HANDSHAKE: u8 = 22;
const WARNING: u8 = 1;
const CLIENT_HELLO: u8 = 1;
const SERVER_HELLO: u8 = 2;

/// Says that the client knows secure renegotiation, without which some servers refuse any hello.
const RENEGOTIATION_SIGNAL: u16 = 0x00ff;

/// ECDHE with AES-GCM: RFC 9325 section 4.2.
pub const RECOMMENDED_SUITES: &[u16] = &[0xc02b, 0xc02c, 0xc02f, 0xc030];

/// ChaCha20, DHE and RSA with GCM, then the CBC suites, which are all that TLS 1.1 has.
pub const OTHER_SUITES: &[u16] = &[
    0xcca8, 0xcca9, 0x009e, 0x009f, 0x009c, 0x009d, 0xc023, 0xc024, 0xc027, 0xc028, 0x003c, 0x003d,
    0xc009, 0xc00a, 0xc013, 0xc014, 0x0033, 0x0039, 0x0032, 0x0038, 0x002f, 0x0035, 0xc008, 0xc012,
    0x0016, 0x0013, 0x000a,
];

/// No encryption, export strength, single DES, RC4, or no authentication.
pub const WEAK_SUITES: &[u16] = &[
    0x0001, 0x0002, 0x003b, 0xc006, 0xc010, 0x0003, 0x0006, 0x0008, 0x0014, 0x0009, 0x0015, 0x0004,
    0x0005, 0xc007, 0xc011, 0x0018, 0x0034, 0x003a, 0xc018, 0xc019,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Version {
    #[strum(to_string = "SSL 3.0")]
    Ssl30 = 0x0300,
    #[strum(to_string = "TLS 1.0")]
    Tls10 = 0x0301,
    #[strum(to_string = "TLS 1.1")]
    Tls11 = 0x0302,
    #[strum(to_string = "TLS 1.2")]
    Tls12 = 0x0303,
}

pub struct Hello<'a> {
    pub version: Version,
    pub suites: &'a [u16],
    pub name: &'a ServerName<'a>,
}

impl Hello<'_> {
    /// Whether the server answers with a ServerHello of this very version. The handshake is
    /// never finished.
    pub async fn is_accepted(
        &self,
        address: &Address,
        limit: Duration,
    ) -> Result<bool, ConnectError> {
        let mut stream = connect(address, limit).await?;
        let exchange = async {
            stream.write_all(&self.record()).await?;
            chosen_version(&mut stream).await
        };
        let chosen = timeout(limit, exchange).await;
        Ok(matches!(chosen, Ok(Ok(Some(version))) if version == self.version as u16))
    }

    fn record(&self) -> Vec<u8> {
        let mut body = Vec::new();
        body.put_u16(self.version as u16);
        body.extend(std::iter::repeat_with(|| fastrand::u8(..)).take(32));
        // No session to resume.
        body.put_u8(0);
        body.extend(numbers(&[self.suites, &[RENEGOTIATION_SIGNAL]].concat()));
        // One compression method: none.
        body.extend([1, 0]);
        if self.version != Version::Ssl30 {
            body.extend(sized(&self.extensions()));
        }
        // The message's length has three bytes, of which the first is zero here.
        let message = [&[CLIENT_HELLO, 0][..], &sized(&body)].concat();
        let mut record = vec![HANDSHAKE];
        record.put_u16((self.version as u16).min(Version::Tls10 as u16));
        record.extend(sized(&message));
        record
    }

    fn extensions(&self) -> Vec<u8> {
        let mut all = Vec::new();
        let mut add = |kind: u16, content: &[u8]| {
            all.put_u16(kind);
            all.extend(sized(content));
        };
        if let ServerName::DnsName(name) = self.name {
            let entry = [&[0][..], &sized(name.as_ref().as_bytes())].concat();
            add(0, &sized(&entry));
        }
        // The groups X25519, P-256, P-384 and P-521, with uncompressed points.
        add(10, &numbers(&[29, 23, 24, 25]));
        add(11, &[1, 0]);
        // The extended master secret, which servers in FIPS mode insist on.
        add(23, &[]);
        if self.version == Version::Tls12 {
            let signatures = [
                0x0403, 0x0503, 0x0603, 0x0807, 0x0804, 0x0805, 0x0806, 0x0401, 0x0501, 0x0601,
            ];
            add(13, &numbers(&signatures));
        }
        all
    }
}

pub async fn connect(address: &Address, limit: Duration) -> Result<TcpStream, ConnectError> {
    let connect = TcpStream::connect((address.host.as_str(), address.port));
    timeout(limit, connect)
        .await
        .map_err(|_| ConnectError::TcpTimeout(limit))?
        .map_err(ConnectError::Tcp)
}

/// The version in the ServerHello, which may come in several records and after a warning.
async fn chosen_version(stream: &mut TcpStream) -> std::io::Result<Option<u16>> {
    let mut message = Vec::new();
    loop {
        let kind = stream.read_u8().await?;
        if kind != HANDSHAKE && kind != ALERT {
            return Ok(None);
        }
        let _record_version = stream.read_u16().await?;
        let mut content = vec![0; stream.read_u16().await?.into()];
        stream.read_exact(&mut content).await?;
        match (kind, content.first()) {
            (HANDSHAKE, _) => message.extend(content),
            (_, Some(&WARNING)) => {}
            _ => return Ok(None),
        }
        if let [kind, _, _, _, major, minor, ..] = message[..] {
            return Ok((kind == SERVER_HELLO).then_some(u16::from_be_bytes([major, minor])));
        }
    }
}

/// Behind two bytes of length. Nothing here comes near their limit.
fn sized(content: &[u8]) -> Vec<u8> {
    let length = u16::try_from(content.len()).unwrap_or(u16::MAX);
    [&length.to_be_bytes(), content].concat()
}

fn numbers(values: &[u16]) -> Vec<u8> {
    sized(&Vec::from_iter(
        values.iter().flat_map(|value| value.to_be_bytes()),
    ))
}
