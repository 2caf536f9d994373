//! Decides what may be sent. The target is someone's system, so this holds whatever a scenario or
//! a template says.

use super::effect::Effect;
use super::own_messages::OwnMessages;
use super::request::Request;
use super::stop::Stop;
use crate::target::{Environment, Registrar, Role, Target};
use crate::xml::value;

pub const NO_OTHER_REGISTRAR: &str = "it needs a second `[[registrar]]`";

pub(super) const AFTER_INCOMPLETE_UNIT: &str = "nothing is sent after an incomplete data unit";

/// Stands in `<pw>` when the password is in the extension (RFC 8807).
pub(super) const LOGIN_SECURITY: &str = "[LOGIN-SECURITY]";

/// Requests that may be written together. Only the guard can make one.
pub struct Permitted<'a>(&'a [&'a Request]);

impl<'a> Permitted<'a> {
    pub fn requests(&self) -> &'a [&'a Request] {
        self.0
    }
}

pub struct Guard<'a> {
    pub(super) target: &'a Target,
    pub(super) messages: &'a OwnMessages,
}

impl Guard<'_> {
    pub fn permit<'r>(
        &self,
        role: Role,
        requests: &'r [&'r Request],
    ) -> Result<Permitted<'r>, Stop> {
        // The server would read the next request as the rest of this one.
        if requests
            .iter()
            .rev()
            .skip(1)
            .any(|request| !request.is_whole())
        {
            return Err(Stop::error(AFTER_INCOMPLETE_UNIT));
        }
        for request in requests {
            self.forecast(role, request)?;
            for effect in request.effects() {
                if let Effect::Acknowledgement(id) = effect
                    && !self.target.poll.acknowledge_foreign
                {
                    self.messages.permit(role, id.as_deref())?;
                }
            }
        }
        Ok(Permitted(requests))
    }

    /// The part of [`permit`](Self::permit) that can be decided before a run.
    pub fn forecast(&self, role: Role, request: &Request) -> Result<(), Stop> {
        if request.effects().contains(&Effect::PasswordChange) {
            return Err(Stop::Error(
                "eppspec never changes a password, and this command might".into(),
            ));
        }
        if request.may_write() {
            return self.permit_change();
        }
        let may_fail = |effect: &Effect| match (effect, self.target.registrar(role)) {
            (Effect::Login { ids, passwords }, Some(registrar)) => {
                !request.is_valid() || !are_credentials_of(registrar, ids, passwords)
            }
            (effect, _) => *effect != Effect::Query,
        };
        if self.target.environment != Environment::Test && request.effects().iter().any(may_fail) {
            return Err(Stop::NotTested(
                "failed logins could lock the account, so it needs `environment = \"test\"` and no --read-only".into(),
            ));
        }
        Ok(())
    }

    /// For a transform, and for a hook.
    pub fn permit_change(&self) -> Result<(), Stop> {
        match self.target.environment {
            Environment::Test => Ok(()),
            Environment::Production => Err(Stop::NotTested(Environment::HELD_BACK.into())),
        }
    }
}

fn are_credentials_of(registrar: &Registrar, ids: &[String], passwords: &[String]) -> bool {
    let password = value::collapse(&registrar.password);
    ids == [registrar.id.as_str()]
        && (passwords == [&*password] || passwords == [LOGIN_SECURITY, &password])
}
