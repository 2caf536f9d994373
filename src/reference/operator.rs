//! What the registry's operator can do and EPP cannot.

use std::sync::Arc;

use super::launch::{self, OperatorError};
use super::objects::Name;
use super::registry::Registry;
use super::switches::Fault;
use super::zone::{Phase, Standing};

#[derive(Clone)]
pub struct Operator(pub(super) Arc<Registry>);

impl Operator {
    /// Sets the launch status of an application or, without one, of a pending registration.
    /// In the 2011 edition `status` may be two statuses with a comma between them.
    pub fn set_status(
        &self,
        domain: &str,
        application: Option<&str>,
        status: &str,
        status_name: Option<&str>,
    ) -> Result<(), OperatorError> {
        let settings = &self.0.settings;
        let name = name(domain)?;
        let statuses = status
            .split(',')
            .map(|word| word.trim().parse())
            .collect::<Result<_, _>>()
            .map_err(|_| OperatorError::Failed(format!("`{status}` is not a launch status")))?;
        let next = Standing::of(statuses, given(status_name), settings.edition)
            .ok_or_else(|| OperatorError::NotAllowed(format!("{status} cannot be combined")))?;
        launch::set_status(
            &mut self.0.store(),
            settings,
            &name,
            given(application),
            next,
        )
    }

    /// Makes an allocation token that applies to this name alone, once.
    pub fn issue_token(&self, domain: &str) -> Result<String, OperatorError> {
        Ok(self.0.store().tokens.issue(name(domain)?))
    }

    /// Moves a zone to one of its phases.
    pub fn set_phase(
        &self,
        zone: &str,
        phase: &str,
        sub_phase: Option<&str>,
    ) -> Result<(), OperatorError> {
        if self.0.settings.faults.has(Fault::PhaseChangeIgnored) {
            return Ok(());
        }
        let mut store = self.0.store();
        let found = store
            .zones
            .iter_mut()
            .find(|found| found.name.eq_ignore_ascii_case(zone));
        let found =
            found.ok_or_else(|| OperatorError::Failed(format!("there is no zone `{zone}`")))?;
        if !found.enter(&Phase::new(phase, given(sub_phase))) {
            return Err(OperatorError::NotAllowed(format!(
                "{zone} has no such phase"
            )));
        }
        Ok(())
    }
}

fn name(domain: &str) -> Result<Name, OperatorError> {
    Name::parse(domain)
        .ok_or_else(|| OperatorError::Failed(format!("`{domain}` is not a domain name")))
}

/// A hook's placeholder without a value arrives as empty text.
fn given(value: Option<&str>) -> Option<&str> {
    value.filter(|value| !value.is_empty())
}
