//! The client certificate that `[tls]` or a `[[registrar]]` names.

use std::path::PathBuf;

use super::file::Origin;
use super::secret;
use crate::input::{InputError, Spanned};
use crate::wire::keys;
use crate::wire::tls::Identity;

#[derive(Clone, Copy)]
pub(super) struct IdentityKeys<'a> {
    pub certificate: Option<&'a Spanned<PathBuf>>,
    pub key: Option<&'a Spanned<PathBuf>>,
    pub password_env: Option<&'a Spanned<String>>,
    pub password_file: Option<&'a Spanned<PathBuf>>,
}

impl IdentityKeys<'_> {
    /// The files and the password are each taken from `shared` unless named here.
    pub fn or(self, shared: Self) -> Self {
        let has_files = self.certificate.is_some() || self.key.is_some();
        let has_password = self.password_env.is_some() || self.password_file.is_some();
        let files = if has_files { self } else { shared };
        Self {
            certificate: files.certificate,
            key: files.key,
            ..if has_password { self } else { shared }
        }
    }

    pub fn read(self, origin: Origin) -> Result<Option<Identity>, InputError> {
        let (certificate, key) = match (self.certificate, self.key) {
            (Some(certificate), key) => (certificate, key.unwrap_or(certificate)),
            (None, Some(key)) => {
                return Err(origin
                    .source
                    .error(key.span(), "there is a key but no certificate")
                    .remedy("add `certificate` beside it"));
            }
            (None, None) => return Ok(None),
        };
        let password = self.password(origin)?;
        let password = password.as_deref();
        let private_key = origin.load(key, |path| keys::private_key(path, password))?;
        let chain = origin.load(certificate, |path| keys::certificates(path, password))?;
        Identity::new(chain, private_key)
            .map(Some)
            .map_err(|cause| {
                origin
                    .source
                    .error(key.span(), &cause)
                    .remedy(cause.remedy())
            })
    }

    pub fn password(self, origin: Origin) -> Result<Option<String>, InputError> {
        match (self.password_env, self.password_file) {
            (None, None) => Ok(None),
            (Some(variable), None) => secret::from_variable(variable, origin).map(Some),
            (None, Some(file)) => secret::from_file(file, origin).map(Some),
            (Some(_), Some(file)) => Err(origin
                .source
                .error(file.span(), "the key's password has two sources")
                .remedy("keep one of `key_password_env` and `key_password_file`")),
        }
    }
}
