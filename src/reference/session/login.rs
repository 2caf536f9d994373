//! The extensions of a login: RFC 8807's, and the token that a registry may ask for.

use super::command::Command;
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::settings::{LOGIN_TOKEN, Settings};
use crate::reference::switches::Variant;
use crate::xml::ns;

/// Stands in `<pw>` or `<newPW>` when the value is in the extension.
const PLACEHOLDER: &str = "[LOGIN-SECURITY]";

pub struct Credentials {
    pub password: String,
    pub new_password: Option<String>,
    /// Whether the token is right, or none is needed.
    pub has_token: bool,
}

pub fn credentials(command: &Command<'_>, settings: &Settings) -> Result<Credentials, Refusal> {
    let wanted_token = settings.policy.login_token.as_ref();
    let (mut security, mut token) = (None, None);
    for extension in &command.extensions {
        match extension.namespace() {
            ns::LOGINSEC => security = Some(*extension),
            LOGIN_TOKEN if wanted_token.is_some() => token = Some(extension.token()),
            _ => {
                return Err(Code::UnimplementedExtension
                    .because("does not extend a login")
                    .naming(extension));
            }
        }
    }
    let value = |name| match command.action.token_of(name) {
        Some(sent) if sent == PLACEHOLDER => security
            .and_then(|security| security.token_of(name))
            .map(Some)
            .ok_or_else(|| Code::Missing.because(format!("the extension has no <{name}>"))),
        sent => Ok(sent),
    };
    let is_plain = command.action.required("pw")?.token() != PLACEHOLDER;
    if is_plain && settings.policy.has(Variant::LoginSecurity) {
        return Err(
            Code::Authentication.because("the password belongs in the login security extension")
        );
    }
    Ok(Credentials {
        password: value("pw")?.unwrap_or_default(),
        new_password: value("newPW")?,
        has_token: token.as_ref() == wanted_token,
    })
}
