//! Certificates and private keys from users' files.

use std::path::Path;

use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer, PrivatePkcs8KeyDer};

use super::keys_encrypted::{self as encrypted, Locked};
use crate::input::{InputError, read_bytes, read_text};

const ENCRYPTED_KEY: &str = "ENCRYPTED PRIVATE KEY-----";

enum Contents {
    Der(Vec<u8>),
    Pkcs12(Vec<u8>),
    Pem(String),
}

fn read(path: &Path) -> Result<Contents, InputError> {
    let bytes = read_bytes(path)?;
    let is_binary = bytes.starts_with(&[0x30]) && !bytes.is_ascii();
    if is_binary && is_pkcs12(&bytes) {
        return Ok(Contents::Pkcs12(bytes));
    }
    if is_binary {
        return Ok(Contents::Der(bytes));
    }
    // The text around the blocks may be in any code page, and a pasted block may be indented.
    let text = read_text(path).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned());
    let lines = text
        .lines()
        .map(|line| line.trim_start_matches('\u{feff}').trim());
    Ok(Contents::Pem(lines.flat_map(|line| [line, "\n"]).collect()))
}

/// A PFX is a sequence that starts with the version 3 (RFC 7292 section 4).
fn is_pkcs12(der: &[u8]) -> bool {
    let header = match der.get(1) {
        Some(long @ 0x80..) => 2 + usize::from(long - 0x80),
        _ => 2,
    };
    der.get(header..)
        .is_some_and(|body| body.starts_with(&[2, 1, 3]))
}

/// The password is for a PKCS#12 file.
pub fn certificates(
    path: &Path,
    password: Option<&str>,
) -> Result<Vec<CertificateDer<'static>>, InputError> {
    let mut certificates: Vec<CertificateDer> = match read(path)? {
        Contents::Der(bytes) => vec![bytes.into()],
        Contents::Pkcs12(bytes) => {
            let contents = open_pkcs12(path, &bytes, password)?;
            contents.certificates.into_iter().map(Into::into).collect()
        }
        Contents::Pem(text) => CertificateDer::pem_slice_iter(text.as_bytes())
            .collect::<Result<_, _>>()
            .map_err(|_| {
                InputError::new(path.display(), "has a damaged or encrypted PEM block")
                    .remedy("copy each block whole, and keep an encrypted key in a file of its own")
            })?,
    };
    certificates.retain(|certificate| x509_parser::parse_x509_certificate(certificate).is_ok());
    if certificates.is_empty() {
        return Err(InputError::new(path.display(), "holds no certificate")
            .remedy("give a PEM file with a `BEGIN CERTIFICATE` block, or a DER or PKCS#12 file"));
    }
    Ok(certificates)
}

pub fn private_key(
    path: &Path,
    password: Option<&str>,
) -> Result<PrivateKeyDer<'static>, InputError> {
    let key = match read(path)? {
        Contents::Pkcs12(bytes) => {
            let contents = open_pkcs12(path, &bytes, password)?;
            let first = contents.private_keys.first();
            first.map(|key| PrivatePkcs8KeyDer::from(key.to_vec()).into())
        }
        Contents::Der(bytes) => match PrivateKeyDer::try_from(bytes.as_slice()) {
            Ok(key) => Some(key.clone_key()),
            Err(_) => decrypt(path, &bytes, password)?,
        },
        Contents::Pem(text) => pem_key(path, &text, password)?,
    };
    key.ok_or_else(|| {
        InputError::new(path.display(), "holds no private key").remedy(
            "set `key` to a PKCS#8, PKCS#1 or SEC1 key, as PEM or DER, or to a PKCS#12 file",
        )
    })
}

fn pem_key(
    path: &Path,
    text: &str,
    password: Option<&str>,
) -> Result<Option<PrivateKeyDer<'static>>, InputError> {
    if text.contains("Proc-Type: 4,ENCRYPTED") {
        let cause = "is encrypted in OpenSSL's old PEM format";
        return Err(InputError::new(path.display(), cause).remedy(conversion(path)));
    }
    if !text.contains(ENCRYPTED_KEY) {
        return Ok(PrivateKeyDer::from_pem_slice(text.as_bytes()).ok());
    }
    // The PEM reader passes over labels that it does not know.
    let relabelled = text.replace(ENCRYPTED_KEY, "PRIVATE KEY-----");
    match PrivatePkcs8KeyDer::from_pem_slice(relabelled.as_bytes()) {
        Ok(block) => decrypt(path, block.secret_pkcs8_der(), password),
        Err(_) => Ok(None),
    }
}

fn decrypt(
    path: &Path,
    der: &[u8],
    password: Option<&str>,
) -> Result<Option<PrivateKeyDer<'static>>, InputError> {
    match encrypted::decrypt(der, password.unwrap_or_default()) {
        Ok(key) => Ok(Some(key)),
        Err(Locked::NoKey) => Ok(None),
        Err(Locked::Password) => Err(wrong_password(path, password)),
        Err(Locked::Scheme) => {
            let cause = "is encrypted with something other than PBKDF2 and AES-CBC or triple DES";
            Err(InputError::new(path.display(), cause).remedy(conversion(path)))
        }
    }
}

fn conversion(path: &Path) -> String {
    format!(
        "convert it: openssl pkcs8 -topk8 -v2 aes-256-cbc -in {} -out converted.key",
        path.display()
    )
}

fn open_pkcs12(
    path: &Path,
    bytes: &[u8],
    password: Option<&str>,
) -> Result<bergshamra_pkcs12::Pkcs12Contents, InputError> {
    bergshamra_pkcs12::parse_pkcs12(bytes, password.unwrap_or_default()).map_err(|error| {
        if error.to_string().contains("MAC verification failed") {
            return wrong_password(path, password);
        }
        let cause =
            "is a PKCS#12 file that is damaged, or encrypted with something other than AES-256";
        InputError::new(path.display(), cause).remedy(format!(
            "convert it: openssl pkcs12 -legacy -aes256 -in {} -out converted.pem",
            path.display()
        ))
    })
}

fn wrong_password(path: &Path, password: Option<&str>) -> InputError {
    match password {
        Some(_) => InputError::new(path.display(), "does not open with this password")
            .remedy("give the password that the key was saved with"),
        None => InputError::new(path.display(), "is encrypted")
            .remedy("name its password with `key_password_env` or `key_password_file`"),
    }
}
