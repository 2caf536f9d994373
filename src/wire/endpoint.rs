//! Where and how a client connects and writes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use rustls::ClientConfig;
use rustls_pki_types::{CertificateDer, ServerName};

use super::NO_HTTPS;

const EPP_PORT: u16 = 700;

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
        let scheme = text
            .split_once("://")
            .map(|(scheme, _)| scheme.to_lowercase());
        if matches!(scheme.as_deref(), Some("http" | "https")) {
            return Err(format!("this is a web address, and {NO_HTTPS}"));
        }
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
        let web = "HTTPS://a.example/epp".parse::<Address>().unwrap_err();
        assert!(web.contains("EPP over HTTPS is not supported"), "{web}");
    }
}
