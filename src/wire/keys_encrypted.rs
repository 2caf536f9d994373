//! Encrypted PKCS#8 keys: PBES2 of RFC 8018, with the ciphers that OpenSSL chooses.

use std::num::NonZeroU32;

use aws_lc_rs::cipher::{self, DecryptionContext, PaddedBlockDecryptingKey, UnboundCipherKey};
use aws_lc_rs::pbkdf2;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit};
use rustls_pki_types::PrivateKeyDer;
use yasna::{ASN1Error, ASN1ErrorKind, ASN1Result, BERReader};

const PBES2: &str = "1.2.840.113549.1.5.13";
const PBKDF2: &str = "1.2.840.113549.1.5.12";

/// Far above any tool's default. A damaged count could otherwise take hours.
const MAX_ITERATIONS: u32 = 10_000_000;

/// Why no key came out.
pub enum Locked {
    NoKey,
    Scheme,
    Password,
}

struct Derivation {
    salt: Vec<u8>,
    iterations: NonZeroU32,
    hash: pbkdf2::Algorithm,
}

enum Cipher {
    Aes(&'static cipher::Algorithm, usize),
    TripleDes,
}

pub fn decrypt(der: &[u8], password: &str) -> Result<PrivateKeyDer<'static>, Locked> {
    let (scheme, ciphertext) = yasna::parse_der(der, |info| {
        info.read_sequence(|info| Ok((info.next().read_der()?, info.next().read_bytes()?)))
    })
    .map_err(|_| Locked::NoKey)?;
    let (derivation, (cipher, iv)) =
        yasna::parse_der(&scheme, read_scheme).map_err(|_| Locked::Scheme)?;

    let Derivation {
        salt,
        iterations,
        hash,
    } = derivation;
    let mut key = vec![0; cipher.key_bytes()];
    pbkdf2::derive(hash, iterations, &salt, password.as_bytes(), &mut key);
    // One wrong password in 256 gives good padding, so the result must look like a key too.
    cipher
        .decrypt(&key, &iv, ciphertext)
        .and_then(|plain| PrivateKeyDer::try_from(plain).ok())
        .ok_or(Locked::Password)
}

fn read_scheme(reader: BERReader) -> ASN1Result<(Derivation, (Cipher, Vec<u8>))> {
    parameters_of(PBES2, reader, |parameters| {
        parameters.read_sequence(|parts| {
            let derivation = parameters_of(PBKDF2, parts.next(), read_derivation)?;
            Ok((derivation, read_cipher(parts.next())?))
        })
    })
}

fn parameters_of<T>(
    algorithm: &str,
    reader: BERReader,
    read: impl FnOnce(BERReader) -> ASN1Result<T>,
) -> ASN1Result<T> {
    reader.read_sequence(|identifier| {
        if identifier.next().read_oid()?.to_string() != algorithm {
            return Err(unknown());
        }
        read(identifier.next())
    })
}

fn read_derivation(reader: BERReader) -> ASN1Result<Derivation> {
    reader.read_sequence(|fields| {
        let salt = fields.next().read_bytes()?;
        let iterations = NonZeroU32::new(fields.next().read_u32()?)
            .filter(|count| count.get() <= MAX_ITERATIONS)
            .ok_or_else(unknown)?;
        let _key_length = fields.read_optional(|length| length.read_u32())?;
        let hash = fields.read_optional(read_hash)?;
        Ok(Derivation {
            salt,
            iterations,
            hash: hash.unwrap_or(pbkdf2::PBKDF2_HMAC_SHA1),
        })
    })
}

fn read_hash(reader: BERReader) -> ASN1Result<pbkdf2::Algorithm> {
    reader.read_sequence(|identifier| {
        let hash = match identifier.next().read_oid()?.to_string().as_str() {
            "1.2.840.113549.2.7" => pbkdf2::PBKDF2_HMAC_SHA1,
            "1.2.840.113549.2.9" => pbkdf2::PBKDF2_HMAC_SHA256,
            "1.2.840.113549.2.10" => pbkdf2::PBKDF2_HMAC_SHA384,
            "1.2.840.113549.2.11" => pbkdf2::PBKDF2_HMAC_SHA512,
            _ => return Err(unknown()),
        };
        identifier.read_optional(|parameters| parameters.read_null())?;
        Ok(hash)
    })
}

fn read_cipher(reader: BERReader) -> ASN1Result<(Cipher, Vec<u8>)> {
    reader.read_sequence(|identifier| {
        let cipher = match identifier.next().read_oid()?.to_string().as_str() {
            "2.16.840.1.101.3.4.1.2" => Cipher::Aes(&cipher::AES_128, 16),
            "2.16.840.1.101.3.4.1.22" => Cipher::Aes(&cipher::AES_192, 24),
            "2.16.840.1.101.3.4.1.42" => Cipher::Aes(&cipher::AES_256, 32),
            "1.2.840.113549.3.7" => Cipher::TripleDes,
            _ => return Err(unknown()),
        };
        Ok((cipher, identifier.next().read_bytes()?))
    })
}

fn unknown() -> ASN1Error {
    ASN1Error::new(ASN1ErrorKind::Invalid)
}

impl Cipher {
    fn key_bytes(&self) -> usize {
        match self {
            Self::Aes(_, bytes) => *bytes,
            Self::TripleDes => 24,
        }
    }

    fn decrypt(&self, key: &[u8], iv: &[u8], mut text: Vec<u8>) -> Option<Vec<u8>> {
        let Self::Aes(algorithm, _) = self else {
            let decryptor = cbc::Decryptor::<des::TdesEde3>::new_from_slices(key, iv).ok()?;
            return decryptor.decrypt_padded_vec::<Pkcs7>(&text).ok();
        };
        let key = UnboundCipherKey::new(algorithm, key).ok()?;
        let context = DecryptionContext::Iv128(iv.try_into().ok()?);
        let plain = PaddedBlockDecryptingKey::cbc_pkcs7(key)
            .ok()?
            .decrypt(&mut text, context);
        Some(plain.ok()?.to_vec())
    }
}
