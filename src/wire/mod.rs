//! RFC 5734: data units over one TCP or TLS connection.

mod certificate_flaw;
mod codec;
mod endpoint;
mod error;
pub mod hello;
pub mod keys;
mod keys_encrypted;
pub mod tls;
mod trust;

pub use certificate_flaw::CertificateFlaw;
pub use codec::{FrameCodec, FrameError, data_unit};
pub use endpoint::{Address, Endpoint, Pacing, Security};
pub use error::{ConnectError, ReadError};

pub const NO_HTTPS: &str =
    "EPP over HTTPS is not supported: eppspec needs the server's port for EPP over TCP (RFC 5734)";
