//! What a probe saw, beside what a requirement asks for.

use crate::rules::{RuleId, ids};
use crate::session::{Log, Stop, finding};

pub type Observed = Result<Vec<Observation>, Stop>;

pub struct Observation {
    rule: &'static str,
    /// The title of its step.
    subject: String,
    /// What the server did, if the requirement does not hold. It names no address.
    deed: String,
    expected: &'static str,
    actual: String,
    holds: bool,
    /// ICANN's code, where the rule alone does not decide it.
    rst_code: Option<&'static str>,
}

impl Observation {
    /// `seen` is `Ok` if the requirement holds.
    pub fn new(
        rule: &'static str,
        subject: String,
        deed: &str,
        expected: &'static str,
        seen: Result<(), impl ToString>,
    ) -> Self {
        let holds = seen.is_ok();
        let actual = seen
            .err()
            .map_or_else(|| expected.to_owned(), |other| other.to_string());
        Self {
            rule,
            subject,
            deed: deed.to_owned(),
            expected,
            actual,
            holds,
            rst_code: None,
        }
    }

    /// For a value that is worth showing whether or not the requirement holds.
    pub fn of_value(
        rule: &'static str,
        subject: String,
        deed: &str,
        expected: &'static str,
        actual: impl ToString,
        holds: bool,
    ) -> Self {
        Self {
            holds,
            ..Self::new(rule, subject, deed, expected, Err(actual))
        }
    }

    pub fn with_rst_code(self, code: &'static str) -> Self {
        Self {
            rst_code: Some(code),
            ..self
        }
    }

    /// Gives the requirement if it held. Addresses vary, so the step stays out of snapshots.
    pub fn record(self, log: &mut Log) -> Result<Option<RuleId>, Stop> {
        let entry = log.remark(&self.subject, &self.actual);
        if self.holds {
            return Ok(Some(self.rule.into()));
        }
        let codes = Vec::from_iter(self.rst_code.map(str::to_owned));
        log.add_rst_finding(
            entry,
            finding(self.rule, self.deed, self.expected, self.actual),
            codes,
        );
        // Without a login, no later step has meaning.
        (self.rule != ids::RST_SESSION_LOGIN)
            .then_some(None)
            .ok_or(Stop::Failed)
    }
}
