//! Certificates and private keys from users' files.

use std::path::Path;

use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};

use crate::input::{InputError, read_bytes, read_text};

/// Every DER certificate and key starts with this tag.
const DER_SEQUENCE: u8 = 0x30;

enum Contents {
    Der(Vec<u8>),
    Pem(String),
}

fn read(path: &Path) -> Result<Contents, InputError> {
    let bytes = read_bytes(path)?;
    match bytes.first() {
        Some(&DER_SEQUENCE) => Ok(Contents::Der(bytes)),
        _ => read_text(path).map(Contents::Pem),
    }
}

pub fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, InputError> {
    let certificates = match read(path)? {
        Contents::Der(bytes) => vec![CertificateDer::from(bytes)],
        Contents::Pem(text) => CertificateDer::pem_slice_iter(text.as_bytes())
            .collect::<Result<_, _>>()
            .map_err(|error| InputError::new(path.display(), format!("broken PEM: {error}")))?,
    };
    if certificates.is_empty() {
        return Err(InputError::new(path.display(), "holds no certificate")
            .remedy("give a PEM file with a `BEGIN CERTIFICATE` block, or a DER file"));
    }
    Ok(certificates)
}

pub fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>, InputError> {
    let key = match read(path)? {
        Contents::Der(bytes) => PrivateKeyDer::try_from(bytes).ok(),
        Contents::Pem(text) => PrivateKeyDer::from_pem_slice(text.as_bytes()).ok(),
    };
    key.ok_or_else(|| {
        InputError::new(path.display(), "holds no unencrypted private key")
            .remedy("give a PKCS#8, PKCS#1 or SEC1 key, as PEM or DER")
    })
}
