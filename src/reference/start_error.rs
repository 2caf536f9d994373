//! Why a registry does not start.

use std::net::SocketAddr;

use crate::input::InputError;

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        address: SocketAddr,
        cause: std::io::Error,
    },
    #[error("cannot make credentials: {0}")]
    Credentials(String),
}
