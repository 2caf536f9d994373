//! Why a certificate was not accepted, in plain words.

use rustls::{CertificateError, Error, OtherError};

const REISSUE: &str = "issue it as version 3 with a subjectAltName";

pub struct CertificateFlaw {
    /// Follows "the certificate", as in "has expired".
    pub fault: String,
    pub remedy: &'static str,
}

impl CertificateFlaw {
    pub fn of(error: &Error) -> Self {
        use CertificateError as Flaw;
        use webpki::Error as Detail;

        let unexplained = |cause: String| Self {
            fault: format!("cannot be verified ({})", in_words(&cause)),
            remedy: "replace it",
        };
        let Error::InvalidCertificate(flaw) = error else {
            return unexplained(error.to_string());
        };
        let detail = match flaw {
            Flaw::Other(OtherError(other)) => other.downcast_ref::<Detail>(),
            _ => None,
        };
        let (fault, remedy) = match (flaw, detail) {
            (Flaw::UnknownIssuer | Flaw::BadSignature, _) => (
                "is not from a trusted authority",
                "set tls.ca to the certificate of the authority that signed the server's",
            ),
            (_, Some(Detail::CaUsedAsEndEntity)) => (
                "is marked as an authority (CA:TRUE), as a self-signed one often is",
                "set tls.ca to a copy of it",
            ),
            (_, Some(Detail::EndEntityUsedAsCa)) => (
                "was issued by a certificate that is not marked as an authority",
                "have an authority issue it",
            ),
            (_, Some(Detail::UnsupportedCertVersion)) => ("is X.509 version 1", REISSUE),
            (Flaw::NotValidForNameContext { presented, .. }, _) if presented.is_empty() => {
                ("names no host", REISSUE)
            }
            (Flaw::NotValidForNameContext { presented, .. }, _) => {
                // They come as `DnsName("a.example")` or `IpAddress(192.0.2.1)`.
                let names = presented.iter().map(|name| {
                    let inner = name.split_once('(').map_or(&**name, |(_, inner)| inner);
                    inner.trim_matches([')', '"'])
                });
                return Self {
                    fault: format!("is for another name ({})", Vec::from_iter(names).join(", ")),
                    remedy: "set tls.server_name to a name in the server's certificate",
                };
            }
            (Flaw::Expired | Flaw::ExpiredContext { .. }, _) => ("has expired", "renew it"),
            (Flaw::NotValidYet | Flaw::NotValidYetContext { .. }, _) => {
                ("is not valid yet", "check this machine's clock")
            }
            (Flaw::InvalidPurpose | Flaw::InvalidPurposeContext { .. }, _) => (
                "is not meant for a TLS server",
                "issue it with the extended key usage serverAuth",
            ),
            (_, Some(detail)) => return unexplained(format!("{detail:?}")),
            _ => return unexplained(format!("{flaw:?}")),
        };
        Self {
            fault: fault.to_owned(),
            remedy,
        }
    }
}

/// The TLS library names many causes by an identifier, such as `PathLenConstraintViolated`, and
/// follows some with their data.
fn in_words(cause: &str) -> String {
    let name = cause.split(['(', '{']).next().unwrap_or_default().trim();
    let mut words = String::new();
    for letter in name.trim_end_matches("Context").chars() {
        if letter.is_ascii_uppercase() && words.ends_with(|last: char| last.is_alphanumeric()) {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn no_flaw_is_shown_by_its_identifier() {
        let other = |detail: webpki::Error| CertificateError::Other(OtherError(Arc::new(detail)));
        let misnamed = CertificateError::NotValidForNameContext {
            expected: "a.example".try_into().unwrap(),
            presented: vec!["DnsName(\"b.example\")".into()],
        };
        for (flaw, words) in [
            (
                other(webpki::Error::CaUsedAsEndEntity),
                "is marked as an authority (CA:TRUE), as a self-signed one often is",
            ),
            (
                other(webpki::Error::NameConstraintViolation),
                "cannot be verified (name constraint violation)",
            ),
            (
                CertificateError::BadEncoding,
                "cannot be verified (bad encoding)",
            ),
            (misnamed, "is for another name (b.example)"),
        ] {
            assert_eq!(CertificateFlaw::of(&flaw.into()).fault, words);
        }
    }
}
